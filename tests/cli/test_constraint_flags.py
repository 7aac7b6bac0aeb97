import csv
import json
from pathlib import Path

import networkx as nx
import pytest


@pytest.fixture(autouse=True)
def bowtie(command):
    Path("g.txt").write_text("a b\nb c\nc a\nc d\nd e\ne f\nf d\n")


def solved(command, line):
    done = command(f"{line} --json")
    assert done.code == 0, done.err
    return json.loads(done.out)


def test_the_optimum_is_the_best_of_the_partitions_that_the_flags_allow(command):
    flags = "--together c,d --apart a,f --apart a,c --min-size 2 --min-communities 2 --connected"
    result = solved(command, f"partition g.txt {flags} --max-size 3")
    only = [["a", "b"], ["c", "d"], ["e", "f"]]
    assert (result["status"], sorted(result["communities"])) == ("optimal", only)
    assert result["value"] == pytest.approx(
        nx.community.modularity(nx.read_edgelist("g.txt"), only)
    )
    assert result["problem"]["apart"] == [["a", "f"], ["a", "c"]]


def test_any_name_can_be_given_in_a_flag_a_file_and_a_batch(command):
    names = ["Lee, B.", 'say "x"', "C++;é", " 50%2B", "#tag", "k=1"]
    Path("graphs").mkdir()
    nx.write_graphml(nx.path_graph(names), "graphs/g.graphml")
    Path("links.csv").write_text('# known\n"#tag";k=1\n\n"C++;é";" 50%2B"\n', encoding="utf-16")
    flags = """--apart '"Lee, B.", "say ""x\"""' --together-file links.csv --time-limit 0"""
    single = solved(command, f"partition graphs/g.graphml {flags}")["problem"]
    solved(command, f"batch graphs -o t.jsonl --workers 1 {flags}")
    for problem in (single, json.loads(Path("t.jsonl").read_text())["problem"]):
        assert sorted(map(sorted, problem["apart"])) == [names[:2]]
        assert sorted(map(sorted, problem["together"])) == [sorted(names[2:4]), names[4:]]


def test_what_may_not_be_meant_gets_a_notice(command):
    Path("links.csv").write_text("a,b\n#c,d\n")
    done = command("export g.txt --together-file links.csv --apart a")
    assert "line 2 for a comment" in done.err
    assert "constrains nothing" in done.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("partition g.txt --together a,z", "together has nodes not in the graph: 'z'"),
        ("partition g.txt --apart-file links.txt", "apart has nodes not in the graph: 'z'"),
        ("partition g.txt --apart-file none.txt", "none.txt: no such file"),
        ("partition g.txt --apart-file links.txt -o links.txt", "overwrite"),
        ("partition g.txt --apart 'a,\"b'", "CSV row"),
        ("partition g.txt --together ''", "CSV row"),
        ("partition g.txt --min-size 0", "min_size must be"),
        ("community g.txt -k 2 --containing z", "not in the graph"),
        ("curve g.txt --excluding a --excluding z", "not in the graph"),
        ("export g.txt -k 2 --connected", "does not apply"),
        ("formulations g.txt --containing a", "does not apply"),
        ("batch . -o t.jsonl --containing a", "needs a size"),
        ("batch . -o t.jsonl --apart a,a", "twice"),
        ("batch . -o t.jsonl -k 2 --apart a,b", "does not apply"),
        ("batch . -o t.jsonl --problem modularity,apart=a,b", "join nodes with +"),
    ],
)
def test_a_bad_constraint_is_named(command, line, message):
    Path("links.txt").write_text("a b\nc z\n")
    done = command(line)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


IMPOSSIBLE = "partition g.txt --together a,b --apart a,b"
NO_TIME = "partition g.txt --apart a,b,c --min-size 2 --heuristic none --method heuristic"


@pytest.mark.parametrize(("line", "status"), [(IMPOSSIBLE, "infeasible"), (NO_TIME, "unknown")])
def test_no_solution_is_a_result_in_every_output(command, line, status):
    done = command(f"{line} -o r.json --plot p.svg --mark permanence --plot-history h.svg")
    assert (done.code, done.out.split()[:2]) == (0, ["status", status])
    assert ("reason" in done.out) == (status == "infeasible")
    assert json.loads(Path("r.json").read_text())["status"] == status
    for picture in ("p.svg", "h.svg"):
        assert all(word in Path(picture).read_text() for word in ("no solution", status))
    for suffix in ("csv", "graphml", "gexf"):
        assert command(f"{line} -o r.{suffix}").code == 0
    assert Path("r.csv").read_text() == "node,community\n"
    for graph in (nx.read_graphml("r.graphml"), nx.read_gexf("r.gexf")):
        assert (len(graph), nx.get_node_attributes(graph, "community")) == (6, {})


def test_a_curve_shows_its_infeasible_sizes(command):
    done = command("curve g.txt --containing a --containing c --excluding f -o c.csv --plot c.svg")
    rows = list(csv.DictReader(Path("c.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["infeasible", *["optimal"] * 4, "infeasible"]
    assert [row["persistence"] for row in rows[:3]] == ["", "0.25", "0.75"]
    assert (done.code, "2 infeasible" in done.out) == (0, True)
    assert "infeasible" in Path("c.svg").read_text()


def test_batch_flags_go_to_the_problems_that_they_fit(command):
    problems = "--problem modularity --problem community --problem community,k=2"
    flags = "-k 3 --containing b,a --connected --pattern g.txt --time-limit 0 --workers 1"
    solved(command, f"batch . -o t.jsonl {problems} {flags}")
    lines = map(json.loads, Path("t.jsonl").read_text().splitlines())
    assert {line["task"]["problem"] for line in lines} == {
        "modularity,connected=true",
        "community,containing=a+b,k=3",
        "community,containing=a+b,k=2",
    }
