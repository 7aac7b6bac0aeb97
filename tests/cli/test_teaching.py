import json
from pathlib import Path

import highspy
import pytest


@pytest.fixture(autouse=True)
def bowtie(command):
    Path("g.txt").write_text("a b\nb c\nc a\nc d\nd e\ne f\nf d\n")


@pytest.mark.parametrize(
    ("flags", "optimum"),
    [("-o m.lp", 5 / 14), ("-k 3 -o m.mps", -3 / 4), ("--objective persistence -o m.lp", 12 / 7)],
)
def test_the_bare_solver_reads_an_export_to_the_same_optimum(command, flags, optimum):
    assert command(f"export g.txt {flags}").code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(flags.split()[-1])
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum)


def test_mathematics_is_printed(command):
    assert r"\sum" in command("export g.txt --formulation slots --cohesion weak --format md").out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o m.doc", "type of export"),
        ("--formulation cutting-planes", "is an algorithm"),
        ("--objective community", "-k"),
        ("-k 3 --objective persistence", "k does not apply"),
        ("--format latex -o m.mps", "does not fit"),
        ("-k 3 --cohesion weak", "does not apply"),
    ],
)
def test_a_bad_export_is_named(command, flags, message):
    done = command(f"export g.txt {flags}")
    assert done.code == 2
    assert message in done.err


def test_formulations_are_listed_and_compared(command):
    assert "clique-partitioning" in command("formulations").out
    rows = json.loads(command("formulations g.txt -k 3 --json").out)
    assert [(row["formulation"], row["value"]) for row in rows] == [
        ("dinkelbach", 0.75),
        ("p1", 0.75),
        ("rooted-flow", 0.75),
    ]
    assert "relaxation" in command("formulations g.txt --formulation clique-partitioning").out


def test_an_export_is_described_in_json(command):
    printed = json.loads(command("export g.txt --format edges --to md --json").out)
    assert (printed["formulation"], printed["file"]) == ("clique-partitioning", None)
    written = json.loads(command("export g.txt -o m.md --json").out)
    assert written == printed | {"file": "m.md", "text": None}
    assert Path("m.md").read_text() == printed["text"]
