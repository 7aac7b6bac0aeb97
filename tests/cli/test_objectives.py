"""The Potts, signed and bipartite objectives, and profiles, through each command."""

import json
from pathlib import Path

import pytest

import coterie
from tests import oracle

EDGES = "a b 2\nb c 1\nc a 1\nc d -2\nd e 1\ne f 3\nf d 1\na f -1\n"
PROBLEMS = {
    "cpm,resolution=0.5": {"objective": "cpm", "resolution": 0.5},
    "correlation": {"objective": "correlation"},
    "modularity,null_model=signed": {"objective": "modularity", "null_model": "signed"},
}


@pytest.fixture(autouse=True)
def files(command):
    Path("graphs").mkdir()
    Path("graphs/signed.edges").write_text(EDGES)
    Path("path.txt").write_text("a b\nb c\nc d\nd e\ne f\n")


@pytest.mark.parametrize("keywords", PROBLEMS.values(), ids=PROBLEMS)
def test_partition_and_score_agree_with_brute_force(command, keywords):
    best = oracle.best_partition_value(coterie.read_graph("graphs/signed.edges"), **keywords)
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in keywords.items())
    done = command(f"partition graphs/signed.edges {flags} -o best.csv --plot best.png --json")
    assert json.loads(done.out)["value"] == pytest.approx(best)
    scores = command(f"score graphs/signed.edges best.csv {flags}")
    assert scores.code == 0 and f"{float(best):.6f}" in scores.out


def test_a_batch_of_them_is_ground_truth(command):
    entries = coterie.truth.solve_batch("graphs", "truth.jsonl", PROBLEMS, workers=1)
    G = coterie.read_graph("graphs/signed.edges")
    expected = [float(oracle.best_partition_value(G, **k)) for k in PROBLEMS.values()]
    assert [entry.result.value for entry in entries] == pytest.approx(expected)
    methods = {"right": lambda G: [set("abc"), set("def")], "whole": lambda G: [set(G)]}
    rows = coterie.truth.compare(methods, "truth.jsonl", "correlation").rows
    assert [(row.method, row.value) for row in rows] == [("right", 9), ("whole", 6)]


def test_a_batch_takes_the_bipartite_null_model(command):
    problem = "modularity,null_model=bipartite"
    (entry,) = coterie.truth.solve_batch(".", "truth.jsonl", problem, pattern="path.txt", workers=1)
    assert (entry.status, entry.result.value) == ("optimal", pytest.approx(8 / 25))


def test_other_objectives_name_those_that_take_negative_weights(command):
    done = command("partition graphs/signed.edges")
    assert done.code == 2 and all(name in done.err for name in ("cpm", "correlation", "signed"))


def test_a_profile_is_stored_plotted_and_verified(command):
    done = command("profile path.txt --objective cpm --low 0 --high 1.5 -o p.json --plot p.png")
    assert done.code == 0 and Path("p.png").stat().st_size > 1000
    profile = coterie.Profile.from_json(Path("p.json").read_text())
    assert [str(at) for at in profile.breakpoints] == ["1/9", "1/3", "1"]
    assert command("verify path.txt p.json").code == 0
