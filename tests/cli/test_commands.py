import csv
import json
from pathlib import Path

import pytest

from coterie.problems import policy


def test_partition(command):
    done = command("partition karate")
    assert done.code == 0
    assert "optimal" in done.out
    assert "0.419790 = 1277/3042" in done.out


def test_json_is_all_that_is_printed(command):
    done = command("community karate -k 5 --json --progress -o out.json")
    result = json.loads(done.out)
    assert (result["exact_value"], result["communities"]) == ("3/5", [["4", "5", "6", "10", "16"]])
    assert json.loads(Path("out.json").read_text()) == result
    assert json.loads(command("info karate --json").out) == result["graph"]
    assert json.loads(command("community karate -k 5 -o -").out)["value"] == 0.6
    assert (
        json.loads(command("score karate out.json --objective community --json").out)["value"]
        == 0.6
    )


def test_a_list_of_alternatives_that_was_cut_short_says_so(command, monkeypatch):
    Path("g.txt").write_text("a b\nb c\n")
    whole = command("partition g.txt --alternatives 9")
    assert "stopped" not in whole.out and "cut short" not in whole.err
    next_search = policy.next_search
    monkeypatch.setattr(policy, "next_search", lambda last: last.clock.halt() or next_search(last))
    done = command("partition g.txt --alternatives 9")
    assert (done.code, done.out.split()[:2]) == (0, ["status", "optimal"])
    assert "stopped       time limit" in done.out
    assert "note: the list of alternatives was cut short: time limit" in done.err


def test_progress_on_a_terminal_takes_no_escape_code(command, monkeypatch):
    monkeypatch.setattr("coterie.problems.progress._QUIET_START", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "30")
    *_, drawn, _, cleared, rest = command("partition karate").err.split("\r")
    assert (len(drawn), cleared, rest) == (29, " " * 29, "")
    assert " s  " in drawn and "\x1b" not in drawn


def test_curve(command):
    done = command("curve karate -k 4-6,19 -o curve.csv --plot curve.png")
    rows = {row["k"]: row for row in csv.DictReader(Path("curve.csv").read_text().splitlines())}
    assert (done.code, list(rows)) == (0, ["4", "5", "6", "19"])
    assert (rows["5"]["peak"], rows["19"]["persistence"]) == ("1", "0.8")
    command("curve karate -k 5 -o curve.json")
    again = command("curve karate -k 5 --start curve.json --heuristic none --method heuristic")
    assert "0.600000" in again.out
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["out.json", "out.csv", "out.graphml", "out.gexf"])
def test_what_we_write_can_be_scored_and_started_from(command, name):
    command(f"partition karate --cohesion almost-strong -o {name}")
    scores = json.loads(command(f"score karate {name} --json --nodes").out)
    assert scores["value"] == pytest.approx(0.402038, abs=1e-6)
    assert scores["cohesion"]["almost-strong"] == 3
    assert len(scores["nodes"]) == 34
    assert "breaks the strong condition" in command(f"score karate {name} --nodes").out
    started = command(f"partition karate --start {name} --heuristic none --time-limit 0 --json")
    assert json.loads(started.out)["value"] == scores["value"]


def test_blocks_come_from_an_attribute_or_a_table(command):
    Path("g.txt").write_text("a b\nb c\nc a\nc d\nd e\ne f\nf d\n")
    Path("t.csv").write_text(
        "id,year\n" + "".join(f"{v},{i % 2}\n" for i, v in enumerate("abcdef"))
    )
    table = json.loads(command("partition g.txt --directed --blocks t.csv --json").out)
    joined = command("partition g.txt --directed --node-table t.csv --blocks year --json")
    assert table["problem"]["null_model"] == "block-corrected"
    assert json.loads(joined.out)["problem"] == table["problem"]


def test_score_keeps_the_users_labels(command):
    Path("g.txt").write_text("a b\nb c\nc d\n")
    Path("p.csv").write_text("node,community\na,2\nb,2\nc,NA\nd,NA\n")
    done = command("score g.txt p.csv")
    assert "community 2: node 'b' breaks the strong condition" in done.out
    assert "not for a missing value" in done.err
    assert "Mr. Hi" in command("score karate club").out


def test_batch_takes_the_flags_of_a_single_solve(command):
    Path("graphs").mkdir()
    Path("graphs/g.txt").write_text("a b\nb c\nc a\nc d\n")
    flags = "--objective modularity --objective community -k 3 --cohesion weak --workers 1 --json"
    assert json.loads(command(f"batch graphs -o t.jsonl {flags}").out) == {"optimal": 2}
    problems = [json.loads(line)["problem"] for line in Path("t.jsonl").read_text().splitlines()]
    assert {(p.get("k"), p.get("cohesion")) for p in problems} == {(3, None), (None, "weak")}
    assert command("compare t.jsonl networkx.community:louvain_communities").code == 0


def test_verify(command):
    command("partition karate -o result.json --certificate proof.json")
    assert "floating-point" in command("verify karate result.json").out
    assert "is certified" in command("verify karate proof.json").out
    assert "is certified" in command("verify karate result.json --certificate proof.json").out
    assert "is certified" in command("verify karate result.json proof.json").out
    assert "without its weights" in command("verify karate_weighted result.json").out
    wrong = command("verify lesmis proof.json")
    assert wrong.code == 1
    assert "another graph" in wrong.out + wrong.err


def test_names_stay_text_on_the_terminal(command):
    Path("g.csv").write_text('source,target\n[red],<b>\n<b>,=1+1\n=1+1,"\x1b[2J"\n')
    out = command("partition g.csv --plot g.svg").out
    assert all(name in out for name in ("[red]", "<b>", "=1+1", r"\x1b[2J"))
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("community karate -k 0", "k must be"),
        ("community karate -k 35", "largest component"),
        ("community karate", "-k"),
        ("curve karate -k 9-3", "rising ranges"),
        ("partition karate --colour red", "--colour"),
        ("partition karate --objective size", "unknown objective"),
        ("partition karate --solver nope", "nope"),
        ("partition karate --blocks year", "neither a file nor a node attribute"),
        ("partition karate --mark strong", "--plot"),
        ("partition karate --format gml", "built-in graph"),
        ("batch . -o t.jsonl --solver nope", "nope"),
        ("compare catalogue mymethod", "module:function"),
        ("generate planted --p-in 0 --p-out 0 --no-connected -o d", "no edge"),
        ("partition missing.gml", "no such file"),
        ("partition karate -o nowhere/out.json", "cannot write"),
        ("partition karate -o out.xyz", "format"),
        ("partition karate --plot out.xyz", "picture type"),
        ("partition karate --plot out.png --mark red", "unknown mark"),
        ("partition karate --certificate nowhere/proof.json", "cannot write"),
        ("partition karate -o a.json --certificate a.json", "overwrite"),
        ("partition g.csv -o g.csv", "overwrite the graph"),
        ("score karate g.csv", "not in the graph"),
        ("verify karate g.csv", "JSON"),
    ],
)
def test_bad_input_gets_one_message_and_code_2_before_any_solving(
    command, monkeypatch, line, message
):
    monkeypatch.delattr("coterie.problems.rehearsal.in_thread")
    Path("g.csv").write_text("a,b\nb,c\n")
    done = command(line)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
    assert [path.name for path in Path().iterdir()] == ["g.csv"]


def test_a_file_that_fails_at_the_end_does_not_cost_the_result(command, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    done = command("partition karate -o out.json")
    assert done.code == 1
    assert "0.419790" in done.out
    assert "No space left" in done.err


def test_scores_are_written(command):
    printed = command("score karate club --json -o s.json").out
    assert Path("s.json").read_text() == printed == command("score karate club -o -").out
    command("score karate club -o s.csv")
    rows = csv.DictReader(Path("s.csv").read_text().splitlines())
    assert [(row["community"], row["size"]) for row in rows] == [
        ("Mr. Hi", "17"),
        ("Officer", "17"),
    ]
    command("score karate club --nodes -o s.csv")
    assert len(Path("s.csv").read_text().splitlines()) == 1 + 34
    assert "overwrite the partition" in command("score karate s.csv -o s.csv").err
    assert "file type for scores" in command("score karate club -o s.gexf").err


def test_generated_files_are_listed_in_json(command):
    graphs = json.loads(command("generate caveman --count 2 --seed 4 -o g --json").out)["graphs"]
    assert [graph["seed"] for graph in graphs] == [4, 5]
    assert {Path(graph["file"]) for graph in graphs} == set(Path("g").glob("*.edges"))
