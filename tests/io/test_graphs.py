import io
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest

import coterie
from coterie import InputError
from coterie.graph.convert import as_network
from coterie.io import ReadOptions, builtin, load_graph, read_graph
from tests.io.samples import SAMPLES, noticed


@pytest.mark.parametrize("name", builtin.BUILT_IN)
def test_built_in_graphs(name):
    function, weighted = builtin.BUILT_IN[name]
    expected = as_network(getattr(nx, function)(), "weight" if weighted else None)
    network = load_graph(name).network
    assert network.fingerprint == expected.fingerprint
    assert network.weighted == name.endswith("_weighted")


def test_a_file_wins_over_a_name_and_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "karate").write_text("a b\n")
    (tmp_path / "lesmis").mkdir()
    assert (load_graph("karate").network.n, load_graph("lesmis").network.n) == (2, 77)


def test_catalogue(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(builtin, "catalogue_folder", lambda: tmp_path)
    saved("a b\n", "tiny-1.5.edges")
    assert load_graph("tiny-1.5").network.m == 1


def test_missing_files(tmp_path):
    for name, message in [
        ("karat", "did you mean karate"),
        ("karate.gml", "karate.gml: no such file$"),
        (tmp_path, "is a folder"),
        (nx.Graph(), "expected a path"),
    ]:
        with pytest.raises(InputError, match=message):
            load_graph(name)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAMPLES["gml"][1].encode())))
    assert load_graph("-").network.n == 7


def test_read_graph(saved, caplog):
    path = saved(SAMPLES["gml"][1])
    assert as_network(read_graph(path)).fingerprint == load_graph(path).network.fingerprint
    assert len(caplog.messages) == 1 and "'value'" in caplog.text
    assert not nx.is_weighted(read_graph(path, weight=None))
    assert read_graph(saved("a b 1 5\n"), weight=4, directed=True).succ["a"]["b"] == {"weight": 5}
    for options, message in [({"delimeter": ","}, "did you mean"), ({"directed": "no"}, "bool")]:
        with pytest.raises(InputError, match=message):
            read_graph(path, **options)


def test_joining_a_node_table(saved):
    table = saved("Id;Label;Year\na;Ann;1\nb;Bo;\nc;Cy;2\n", "nodes.csv")
    network = load_graph(saved("a b\n"), ReadOptions(node_table=str(table), names="Label")).network
    assert network.names == ["Ann", "Bo", "Cy"] and noticed(network, "added 1 node")
    assert network.attributes["Year"] == {"Ann": "1", "Cy": "2"}


def test_an_edge_list_needs_neither_networkx_nor_numba(saved):
    script = (
        "import sys, coterie.io; assert 'numpy' not in sys.modules;"
        "coterie.io.load_graph(sys.argv[1]); assert not {'networkx', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, saved("a b\n")], check=True)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_weights_reach_the_objective(scale, saved):
    rows = [(u, v, 2 * scale) for u, v in ("ab", "bc", "ac", "de", "ef", "df")]
    text = "".join(f"{u} {v} {w}\n" for u, v, w in [*rows, ("c", "d", scale)])
    value = coterie.score(read_graph(saved(text)), [set("abc"), set("def")], "modularity")
    assert value == pytest.approx(Fraction(11, 26))


def test_a_loop_reaches_the_objective(saved):
    graph = read_graph(saved("1 1\n1 2\n1 3\n1 4\n2 4\n3 5\n"))
    assert coterie.score(graph, [set("124"), set("35")], "modularity") == pytest.approx(5 / 24)


@pytest.mark.parametrize("objective", ["modularity", "persistence", "null-adjusted"])
@pytest.mark.parametrize("text", ["a b 0\n", "*Vertices 2\n*Edges\n", "graph [ node [ id 1 ] ]"])
def test_a_file_without_edges_cannot_be_solved(text, objective, saved):
    with pytest.raises(InputError, match="no edge"):
        coterie.best_partition(read_graph(saved(text)), objective)
