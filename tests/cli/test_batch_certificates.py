"""A batch keeps its certificates, and verify takes the whole of it."""

import json
from pathlib import Path

import networkx as nx
import pytest

BATCH = "batch graphs -o t.jsonl --workers 1"


@pytest.fixture(autouse=True)
def graphs(command):
    Path("graphs").mkdir()
    for n in (6, 7):
        nx.write_edgelist(nx.cycle_graph(n), f"graphs/ring{n}.edges", data=False)


def test_certificates_are_added_kept_and_checked(command):
    batch = f"{BATCH} --problem modularity,apart=0+1 --problem community,k=50%"
    assert command(batch).code == 0
    assert "4 of 4 results pass, 0 certified" in command("verify t.jsonl").out
    before = Path("t.jsonl").read_text()
    assert command(f"{batch} --certificates proofs --time-limit 0").code == 0
    assert Path("t.jsonl").read_text() == before  # a failed try loses no proof
    for _ in range(2):
        assert command(f"{batch} --certificates proofs").code == 0
        assert len(Path("t.jsonl").read_text().splitlines()) == 8
    Path("graphs").rename("moved")
    assert "is gone" in command("verify t.jsonl").err
    verify = "verify t.jsonl --certificates proofs --graphs moved"
    assert "4 of 4 results pass, 4 certified" in command(verify).out

    first, second, third, _ = sorted(Path("proofs").iterdir())
    first.replace(second)
    third.write_text("null")
    done = command(f"{verify} --json")
    assert (done.code, sum(row["passed"] for row in json.loads(done.out)["results"])) == (1, 1)
    for reason in ("no certificate", "another problem", "not a Coterie certificate"):
        assert reason in done.err

    Path("t.jsonl").write_text(before.replace("k=50%", "k=2"))
    assert "another problem than its line" in command("verify t.jsonl --graphs moved").err


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (f"{BATCH} --certificates proofs --problem permanence", "no certificate"),
        (f"{BATCH} --certificates proofs --method heuristic", "needs an exact solve"),
        (f"{BATCH} --certificates graphs", "read as graphs"),
        (f"{BATCH} --certificates graphs/ring6.edges", "cannot make the folder"),
        ("verify t.jsonl", "cannot read"),
        ("verify t.jsonl --certificates proofs", "not a folder"),
        ("verify t.jsonl --directed", "no reading flag"),
        ("verify karate r.json --certificates graphs", "for a batch"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_written(command, line, reason):
    done = command(line)
    assert (done.code, reason in done.err) == (2, True), done.err
    assert [path.name for path in Path().iterdir()] == ["graphs"]
