import json
import os

import networkx as nx
import pytest

import coterie
from coterie import InputError
from coterie.io import ReadOptions
from coterie.truth import read_batch, solve_batch
from coterie.truth.batch.journal import open_journal
from coterie.truth.batch.question import Question
from coterie.truth.generators.files import write_generated
from tests.portable import posix_only


def solve(folder, *problems, **options):
    """Run a batch, and return the files that this run solved."""
    solved = []
    solve_batch(
        folder,
        folder / "out.jsonl",
        problems or "modularity",
        workers=1,
        report=lambda entry, done, total: solved.append(entry.path.name),
        **options,
    )
    return sorted(solved)


def test_each_problem_is_solved_on_each_graph(rings):
    (rings / "README.md").write_text("not a graph")
    problems = ["modularity, max-communities=2", "community,k=50%"]
    entries = solve_batch(rings, rings / "out.jsonl", problems, workers=2)
    values = {(e.name, e.problem): str(e.result.exact_value) for e in entries if e.proved}
    assert values == {
        ("ring6", "modularity,max_communities=2"): "1/6",
        ("ring7", "modularity,max_communities=2"): "10/49",
        ("ring8", "modularity,max_communities=2"): "1/4",
        ("ring6", "community,k=50%"): "1/2",
        ("ring7", "community,k=50%"): "3/5",
        ("ring8", "community,k=50%"): "3/5",
    }
    stored = read_batch(rings / "out.jsonl")
    assert len(stored) == 6
    assert all(entry in entries for entry in stored)
    line = (rings / "out.jsonl").read_text().splitlines()[0]
    assert coterie.Result.from_json(line).status == "optimal"


def test_a_bad_file_or_a_time_out_costs_only_itself(rings):
    (rings / "binary.edges").write_bytes(bytes(100))
    (rings / "negative.edges").write_text("a b -1\n")
    (rings / "small.edges").write_text("a b\n")
    nx.write_edgelist(nx.gnp_random_graph(150, 0.3, 0), rings / "hard.edges", data=False)
    out = rings / "out.jsonl"
    (hard,) = solve_batch(rings, out, "community,k=60", pattern="hard*", time_limit=0)
    assert (hard.status, hard.result.method["stopped"]) == ("feasible", "time limit")
    entries = {e.name: e for e in solve_batch(rings, out, "community,k=3", pattern="[!h]*")}
    assert [name for name, e in entries.items() if e.proved] == ["ring6", "ring7", "ring8"]
    assert len(entries) == 6
    assert "binary data" in entries["binary"].error
    assert "k is 3" in entries["small"].error


@posix_only
def test_a_dangling_link_or_a_pipe_costs_only_itself(rings):
    (rings / "dangling.edges").symlink_to("nowhere")
    os.mkfifo(rings / "pipe.edges")
    entries = solve_batch(rings, rings / "out.jsonl", workers=1)
    assert [entry.status for entry in entries] == ["error"] * 2 + ["optimal"] * 3


def test_the_folder_is_stored_so_that_every_system_finds_it(rings, tmp_path):
    (elsewhere := tmp_path / "a" / "b").mkdir(parents=True)
    (entry,) = solve_batch(rings, elsewhere / "out.jsonl", pattern="ring6*")
    assert (entry.task.folder, entry.path.exists()) == ("../../graphs", True)


def test_the_graphs_may_be_on_another_drive(rings, tmp_path, monkeypatch):
    def no_way(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    with monkeypatch.context() as patch:
        patch.setattr("coterie.truth.batch.run.os.path.relpath", no_way)
        solve_batch(rings, tmp_path / "out.jsonl", pattern="ring6*")
    assert read_batch(tmp_path / "out.jsonl")[0].path.samefile(rings / "ring6.edges")


def test_only_what_changed_is_done_again(rings):
    assert len(solve(rings)) == 3
    assert solve(rings) == solve(rings, "modularity,resolution=1.0", seed=5, retry=True) == []
    (rings / "ring7.edges").write_text("a b\nb c\n")
    assert solve(rings) == ["ring7.edges"]
    assert [e.result.graph["nodes"] for e in read_batch(rings / "out.jsonl")] == [6, 3, 8]
    assert solve(rings, "modularity", "modularity,resolution=2", pattern="*6*") == ["ring6.edges"]
    assert solve(rings, reading=ReadOptions(directed=True), pattern="*6*") == ["ring6.edges"]


def test_unproved_results_are_redone_on_request_or_with_new_options(rings):
    quick = {"pattern": "*8*", "method": "heuristic"}
    assert solve(rings, **quick) == ["ring8.edges"]
    assert solve(rings, **quick) == []
    assert solve(rings, **quick, retry=True) == ["ring8.edges"]
    assert solve(rings, pattern="*8*", time_limit=float("inf")) == ["ring8.edges"]
    assert [entry.status for entry in read_batch(rings / "out.jsonl")] == ["optimal"]


def test_blocks_come_from_the_table_beside_the_graph(tmp_path):
    write_generated(tmp_path, "g", "intersecting", 0, nodes=8, p_in=1, p_out=0.5)
    assert solve(tmp_path, "modularity,blocks=blocks") == ["g.edges"]
    (entry,) = read_batch(tmp_path / "out.jsonl")
    assert entry.result.problem["blocks"] == {str(i): str(i // 4) for i in range(8)}
    (tmp_path / "g.blocks").write_text("".join(f"{i} {i % 2}\n" for i in range(8)))
    assert solve(tmp_path, "modularity,blocks=blocks") == ["g.edges"]


def test_a_file_cut_anywhere_resumes(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.edges").write_text("")  # an error needs no worker, so this is quick
    solve(tmp_path)
    out = tmp_path / "out.jsonl"
    whole = out.read_bytes()
    end = whole.index(b"\n")
    for cut in (0, 1, 9, 40, end - 1, end, end + 1, end + 2, len(whole) - 2, len(whole) - 1):
        out.write_bytes(whole[:cut])
        kept = whole[: cut + 1].count(b"\n")
        assert len(read_batch(out)) == kept
        assert len(solve(tmp_path)) == 2 - kept
        assert out.read_bytes() == whole


def test_a_malformed_scheduler_address_is_bad_input(rings):
    with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
        solve_batch(rings, rings / "out.jsonl", scheduler="unknown://127.0.0.1:0")


def test_a_second_run_is_refused(rings):
    with open_journal(rings / "out.jsonl"), pytest.raises(InputError, match="another batch"):
        solve(rings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("my notes", "line 1 is not of a Coterie batch file"),
        ("[1]", "no format_version"),
        (json.dumps({"format_version": 1, "status": "optimal"}), "not a batch line"),
        (json.dumps({"format_version": 99}), "upgrade"),
    ],
)
def test_other_files_are_left_alone(rings, text, message):
    (rings / "out.jsonl").write_text(text)
    with pytest.raises(InputError, match=message):
        solve(rings)
    assert (rings / "out.jsonl").read_text() == text


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ("modularty", {}, "did you mean 'modularity'"),
        ("modularity,cohesion=firm", {}, "unknown cohesion"),
        ("modularity,null_model=dag", {}, "needs blocks"),
        ("modularity,k=3", {}, "does not apply"),
        ("modularity,weak", {}, "name=value"),
        ("community", {}, "needs a size"),
        ("community,k=0%", {}, "k must be"),
        ("community,k=150%", {}, "k must be"),
        ("modularity", {"heuristic": "milan"}, "unknown modularity heuristic"),
        ("modularity", {"start": [{1}]}, "does not apply to solve_batch"),
        ("modularity", {"pattern": "*.gml"}, "no file like"),
        ("modularity", {"scheduler": "tcp://127.0.0.1:1"}, "not both"),
    ],
)
def test_a_hopeless_request_is_refused_before_anything_is_written(rings, problem, options, message):
    with pytest.raises(InputError, match=message):
        solve(rings, problem, **options)
    assert not (rings / "out.jsonl").exists()


@pytest.mark.parametrize(
    "text",
    [
        "modularity,blocks=year",
        "modularity,blocks=2,null_model=dag",
        "persistence",
        "community,k=9",
    ],
)
def test_questions_read_back(text):
    Question.parse(text).check()
    assert str(Question.parse(text)) == text


@pytest.mark.parametrize(
    ("text", "canonical"),
    [
        ("modularity,together=d + c;10+9;c+d,connected=False", "modularity,together=9+10;c+d"),
        ("permanence,min-size=50,connected=TRUE", "permanence,connected=true,min_size=50"),
        ("community,k=25%,excluding=5%+a b+%2b+%2B", "community,excluding=%2B+5%25+a%20b,k=25%"),
        (
            "modularity,null_model=dag,blocks=a+b,apart=1+0",
            "modularity,apart=0+1,blocks=a+b,null_model=dag",
        ),
        (
            "modularity,null_model=configuration,cohesion=weak",
            "modularity,cohesion=weak,null_model=configuration",
        ),
    ],
)
def test_a_question_has_one_spelling(text, canonical):
    Question.parse(text).check()
    assert str(Question.parse(text)) == str(Question.parse(canonical)) == canonical


def test_a_missing_node_costs_one_line_and_constraints_resume(tmp_path):
    (tmp_path / "has.txt").write_text("a b\nb c\nc a\nc d\n")
    (tmp_path / "lacks.txt").write_text("a b\nb c\n")
    assert len(solve(tmp_path, "modularity,apart=a+b;c+d")) == 2
    has, lacks = read_batch(tmp_path / "out.jsonl")
    assert (has.status, has.result.problem["apart"]) == ("optimal", [["a", "b"], ["c", "d"]])
    assert lacks.error == "apart has nodes not in the graph: 'd'"
    assert solve(tmp_path, "modularity,apart=d+c;b+a") == []
