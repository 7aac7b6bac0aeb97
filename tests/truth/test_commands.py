from dataclasses import fields

import networkx as nx
import pytest

import coterie
from coterie.cli import run
from coterie.cli.generate import FamilyFlags
from coterie.truth import generate
from coterie.truth.generators import FAMILIES, defaults


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "unused")  # undoes the command's change to sys.path


def command(line):
    return run(line.split())


def test_three_commands_give_the_share(capsys):
    assert command("generate caveman --caves 3 --count 4 -o graphs") == 0
    assert command("batch graphs -o truth.jsonl --workers 1") == 0
    assert command("compare truth.jsonl networkx:connected_components") == 0
    out = capsys.readouterr().out
    assert "truth.jsonl: 4 optimal" in out
    assert "finds the optimum on 0% of 4 graphs" in out


def test_generated_files_hold_the_graph_and_its_labels(tmp_path):
    assert command("generate intersecting --nodes 12 --seed 7 --count 2 -o g") == 0
    assert len(list((tmp_path / "g").iterdir())) == 6
    expected = nx.relabel_nodes(generate("intersecting", 8, nodes=12), str)
    for attribute, suffix in (("community", "labels"), ("block", "blocks")):
        stem = "g/intersecting_nodes12_008"
        G = coterie.read_graph(f"{stem}.edges", node_table=f"{stem}.{suffix}")
        assert set(G.edges) == set(expected.edges)
        assert dict(G.nodes(attribute)) == {v: str(x) for v, x in expected.nodes(attribute)}


def test_every_parameter_has_a_flag():
    parameters = {name for family in FAMILIES for name in defaults(family)}
    assert {field.name for field in fields(FamilyFlags)} == parameters


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("generate caveman --mu 0.1 -o g", "unknown caveman flag '--mu'"),
        ("generate lfr --mu 2 -o g", "mu must be"),
        ("generate lfr --count 0 -o g", "--count"),
        ("generate lfr --name ../x -o g", "plain file name"),
        ("batch nowhere -o out.jsonl", "cannot list the folder"),
        ("compare nothing.jsonl .", "cannot read nothing.jsonl"),
        ("compare catalogue nowhere", "no such file or folder"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, capsys, arguments, message):
    assert command(arguments) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
