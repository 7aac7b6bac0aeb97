import csv
import json
import shutil

import networkx as nx
import pytest
from matplotlib.figure import Figure

import coterie
from coterie import CoterieError, InputError
from coterie.cli import run
from coterie.plots.comparison import plot_comparison
from coterie.truth import FalseOptimum, compare, solve_batch


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    (folder / "graphs").mkdir()
    for n in (8, 9, 12):
        nx.write_edgelist(nx.cycle_graph(n), folder / "graphs" / f"ring{n}.edges", data=False)
    problems = ["modularity", "community,k=50%", "modularity,max_communities=2"]
    solve_batch(folder / "graphs", folder / "truth.jsonl", problems, workers=1)
    return folder


@pytest.fixture
def truth(solved, tmp_path, monkeypatch):
    """A moved copy of the batch file and its graphs, in the working folder."""
    shutil.copytree(solved, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "truth.jsonl"


def arcs(length, shift=0):
    """The method that cuts a ring into arcs. Three is the best length for all these rings."""
    return lambda G: {node: (int(node) + shift) % len(G) // length for node in G}


def verdicts(comparison):
    return {row.graph: row.verdict for row in comparison.rows}


def rewrite(truth, **changes):
    """Add a line that overrides the modularity of ring12."""
    lines = map(json.loads, truth.read_text().splitlines())
    line = next(
        x for x in lines if (x["file"], x["task"]["problem"]) == ("ring12.edges", "modularity")
    )
    with truth.open("a") as file:
        print(json.dumps(line | changes), file=file)


HALVES = {
    "communities": [[str(i) for i in range(6)], [str(i) for i in range(6, 12)]],
    "value": 1 / 3,
    "exact_value": "1/3",
}


def test_ties_count_and_gaps_are_exact(truth):
    comparison = compare({"a": arcs(3), "b": arcs(3, shift=1), "fours": arcs(4)}, truth)
    summary = comparison.summary()
    assert summary["a"]["share"] == summary["b"]["share"] == 1
    assert min(summary["a"]["nmi"], summary["b"]["nmi"]) < 1
    for row in comparison.rows:
        G = coterie.read_graph(f"graphs/{row.graph}.edges")
        if row.method == "fours":
            nodes = sorted(G, key=int)
            value = nx.community.modularity(G, [nodes[i : i + 4] for i in range(0, len(G), 4)])
            assert row.gap == pytest.approx(row.reference - value)
    assert str(comparison).splitlines()[2] == "fours finds the optimum on 33% of 3 graphs (1)"


def test_unusable_answers_are_reported_and_count_against(truth):
    def flawed(G):
        if len(G) == 8:
            raise ZeroDivisionError("oops")
        return None if len(G) == 9 else [{"0"}]

    comparison = compare(flawed, truth)
    assert verdicts(comparison) == {"ring8": "failed", "ring9": "missing", "ring12": "infeasible"}
    assert comparison.summary()["flawed"]["share"] == 0
    assert "ZeroDivisionError: oops" in comparison.to_csv()
    limited = compare(arcs(3), truth, "modularity,max_communities=2")
    assert set(verdicts(limited).values()) == {"infeasible"}


def test_a_community_method_is_given_k(truth):
    comparison = compare(lambda G, k: {str(i) for i in range(k)}, truth, "community")
    assert set(verdicts(comparison).values()) == {"optimal"}


def test_files_and_batches_are_methods(truth, tmp_path):
    (mine := tmp_path / "mine").mkdir()
    (mine / "ring9.csv").write_text("".join(f"{i},{i // 3}\n" for i in range(9)))
    (mine / "ring12.json").write_text(json.dumps(HALVES["communities"]))
    shutil.copy(tmp_path / "graphs" / "ring9.edges", mine)
    expected = {"ring8": "missing", "ring9": "optimal", "ring12": "suboptimal"}
    assert verdicts(compare(mine, truth)) == expected
    assert set(verdicts(compare("graphs", truth)).values()) == {"missing"}
    assert compare(truth, truth).summary()["truth"]["nmi"] == 1


def test_similarity_to_planted_labels(truth, tmp_path):
    for n in (8, 9, 12):
        table = "".join(f"{i} {i // 2}\n" for i in range(n))
        (tmp_path / "graphs" / f"ring{n}.labels").write_text(table)
    assert compare(arcs(2), truth, planted=True).summary()["<lambda>"]["ari"] == 1
    assert compare(arcs(2), truth).summary()["<lambda>"]["ari"] < 1


def test_unproved_references_are_marked_and_not_counted(truth):
    rewrite(truth, **HALVES, status="feasible", bound=0.5)
    comparison = compare({"3": arcs(3), "6": arcs(6), "12": arcs(12)}, truth)
    unproved = [row.verdict for row in comparison.rows if not row.proved]
    assert unproved == ["improves", "matches", "below"]
    assert "100% of 2 graphs (2); no proved optimum for 1 more" in str(comparison)
    rewrite(truth, status="error", error="it crashed")
    assert verdicts(compare(arcs(3), truth))["ring12"] == "no reference"


@pytest.mark.parametrize("claim", [{"status": "optimal"}, {"status": "feasible", "bound": 0.4}])
def test_beating_a_supposed_optimum_or_bound_is_an_error(truth, claim):
    rewrite(truth, **HALVES, **claim)
    with pytest.raises(FalseOptimum, match="ring12") as raised:
        compare(arcs(3), truth)
    assert verdicts(raised.value.comparison)["ring12"] == "contradicts"


def test_the_truth_is_checked_against_its_graphs(truth, tmp_path):
    (tmp_path / "graphs").rename("moved")
    with pytest.raises(InputError, match="is gone"):
        compare(arcs(3), truth)
    assert len(compare(arcs(3), truth, graphs="moved").rows) == 3
    with pytest.raises(InputError, match="no problem 'persistence'"):
        compare(arcs(3), truth, "persistence")
    rewrite(truth, value=0.1)
    with pytest.raises(CoterieError, match="WRONG for ring12"):
        compare(arcs(3), truth, graphs="moved")
    (tmp_path / "moved" / "ring12.edges").write_text("0 1\n")
    with pytest.raises(InputError, match="has changed"):
        compare(arcs(3), truth, graphs="moved")


def test_the_plot_starts_at_the_share_that_is_optimal(truth):
    comparison = compare({"_$fours": arcs(4), "none": lambda G: None}, truth)
    ax = plot_comparison(comparison, Figure().subplots())
    fours, none = (line.get_ydata() for line in ax.lines)
    assert (fours[0], fours[-1], none[-1]) == (1 / 3, 1, 0)
    assert ax.get_legend().texts[0].get_text() == "_$fours: 1 optimal"


def test_the_command_exits_with_1_after_writing_everything(truth, tmp_path, capsys, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "unused")  # undoes the command's change to sys.path
    code = "def cut(G):\n    print('noise')\n    return {v: int(v) // 3 for v in G}\n"
    (tmp_path / "thirds.py").write_text(code)
    assert run(["compare", "truth.jsonl", "thirds:cut", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["summary"]["thirds:cut"]["optimal"] == 3
    assert run(["compare", "truth.jsonl", "thirds:absent"]) == 2
    rewrite(truth, **HALVES)
    assert run(["compare", "truth.jsonl", "thirds:cut", "-o", "r.csv", "--plot", "r.svg"]) == 1
    assert "THE GROUND TRUTH IS WRONG" in capsys.readouterr().err
    with open("r.csv") as file:
        assert [r["verdict"] for r in csv.DictReader(file)] == ["contradicts", "optimal", "optimal"]
    assert "<svg" in (tmp_path / "r.svg").read_text()


def test_answers_must_meet_the_stored_constraints(truth):
    problems = ["modularity,apart=0+1", "modularity,max_size=3,together=0+1+2+3"]
    solve_batch("graphs", "limited.jsonl", problems, pattern="ring9.*", workers=1)
    methods = {"breaks": arcs(3), "meets": arcs(3, shift=2)}
    rows = compare(methods, "limited.jsonl", "modularity,apart=1+0").rows
    assert [row.verdict for row in rows] == ["infeasible", "optimal"]
    assert "must be apart" in rows[0].note
    assert verdicts(compare(arcs(3), "limited.jsonl", problems[1])) == {"ring9": "no reference"}


@pytest.mark.parametrize(("status", "bound"), [("infeasible", None), ("unknown", 0.1)])
def test_a_solution_contradicts_a_claim_that_there_is_none(truth, status, bound):
    nothing = dict.fromkeys(("value", "exact_value", "gap"))
    rewrite(truth, status=status, bound=bound, communities=[], **nothing)
    with pytest.raises(FalseOptimum, match="ring12") as raised:
        compare(arcs(3), truth)
    assert verdicts(raised.value.comparison)["ring12"] == "contradicts"
