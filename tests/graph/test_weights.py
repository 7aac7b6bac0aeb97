"""Weights as a name, a function or a sequence, and the warnings about them."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import coterie
from coterie.cli import console
from coterie.graph.convert import as_network

pytestmark = pytest.mark.filterwarnings("error::coterie.CoterieWarning")

HEAVY_BRIDGE = [1, 1, 1, 1, 50, 1, 1]


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series, iter])
def test_a_sequence_follows_the_edges_of_igraph(E, kind):
    result = coterie.best_partition(igraph.Graph(E), weight=kind(HEAVY_BRIDGE))
    assert (result.status, round(result.value, 6)) == ("optimal", 0.063776)


def test_a_function_gives_the_weights():
    result = coterie.best_partition(nx.karate_club_graph(), weight=lambda u, v, d: d["weight"])
    assert (result.status, round(result.value, 6)) == ("optimal", 0.444904)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("view", [False, True])
def test_sequences_and_functions_follow_the_edges_of_networkx(kind, view):
    rng = np.random.default_rng(1)
    G = kind([(f"n{u}", f"n{v}") for u, v in rng.integers(20, size=(200, 2))])
    G = G.subgraph(list(G)[3:11]) if view else G
    weights, seen = range(1, G.size() + 1), []
    for w, (_, _, data) in zip(weights, G.edges(data=True), strict=True):
        data["x"] = w
    expected = as_network(G, "x").fingerprint
    assert as_network(G, weights).fingerprint == expected
    assert as_network(G, lambda *edge: seen.append(edge) or edge[2]["x"]).fingerprint == expected
    assert seen == list(G.edges(data=True))


def test_a_function_gets_names_and_data_from_every_container(lettered):
    nx.set_edge_attributes(lettered, 3, "weight")
    named = igraph.Graph.TupleList(lettered.edges(data="weight"), weights=True)
    for G in (lettered, named, nx.to_pandas_edgelist(lettered), nx.to_pandas_adjacency(lettered)):
        network = as_network(G, lambda u, v, d: d["weight"] + ({u, v} == {"c", "d"}))
        assert network.weights.tolist() == [3, 3, 3, 4, 3, 3, 3]


@pytest.mark.parametrize("key", [0, ("a", 1), b"w"])
def test_any_hashable_value_names_an_attribute(key):
    G = nx.path_graph(3)
    G[0][1][key] = 4
    assert as_network(G, key).weights.tolist() == [4, 1]


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        ([1, 2], "2 values, and the graph has 7 edges"),
        ([1] * 6 + ["x"], r"\(3, 5\) has weight 'x'"),
        ([1] * 6 + [np.inf], "must be finite"),
        (np.ma.masked_equal(HEAVY_BRIDGE, 50), r"\(2, 3\) has weight None"),
        (lambda u, v, d: d.get("w"), "has weight None"),
        ({(0, 1): 2}, "flat sequence"),
        (pd.Series({(0, v): 1 for v in range(7)}), "flat sequence"),
        (np.ones((7, 7)), "flat sequence"),
        (True, "name of an edge attribute"),
    ],
)
def test_unclear_weights_are_refused(E, weight, message):
    with pytest.raises(coterie.InputError, match=message):
        as_network(igraph.Graph(E), weight)


def test_a_name_that_no_edge_has_warns_at_the_callers_line(lettered, caplog):
    with pytest.warns(coterie.CoterieWarning, match="'cuont'") as caught:
        result = coterie.best_partition(lettered, weight="cuont")
    assert [warning.filename for warning in caught] == [__file__]
    assert result.value == 5 / 14 and "'cuont'" in caplog.text


@pytest.mark.parametrize("name", ["Weight", "WEIGHT ", "weights", "edge_weight", "value", "count"])
def test_an_unused_attribute_warns(lettered, name):
    nx.set_edge_attributes(lettered, 2, name)
    for G in (lettered, igraph.Graph.from_networkx(lettered), nx.to_pandas_edgelist(lettered)):
        with pytest.warns(coterie.CoterieWarning, match=f"weight={name!r}"):
            network = as_network(G)
        assert not network.weighted and name in network.notices[0]
        assert as_network(G, name).notices == as_network(G, None).notices == ()


def test_only_attributes_that_would_change_the_answer_warn(lettered):
    nx.set_edge_attributes(lettered, 1999, "year")
    nx.set_edge_attributes(lettered, 1, "Weight")
    nx.set_edge_attributes(lettered, "high", "value")
    lettered["a"]["b"].update(weight=2, count=5)
    assert as_network(lettered).notices == ()
    lettered["c"]["d"]["Weight"] = 9
    with pytest.warns(coterie.CoterieWarning, match="6 edge"):
        as_network(lettered)


def test_the_command_shows_a_warning_as_one_note(lettered, capsys):
    with console.session():
        as_network(lettered, "cuont")
        as_network(lettered, "cuont")
    assert (
        capsys.readouterr().err == "note: no edge has the attribute 'cuont', so every weight is 1\n"
    )


def test_reading_a_file_warns_too(lettered, tmp_path):
    nx.set_edge_attributes(lettered, 2, "calls")
    nx.write_graphml(lettered, tmp_path / "calls.graphml")
    (tmp_path / "arcs.txt").write_text("0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0\n")
    for name, message in (("calls.graphml", "'calls'"), ("arcs.txt", "directed")):
        with pytest.warns(coterie.CoterieWarning, match=message) as caught:
            coterie.read_graph(tmp_path / name)
        assert [warning.filename for warning in caught] == [__file__]
