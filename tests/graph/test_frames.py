"""pandas tables in, and pandas tables out."""

import copy
import dataclasses
import io
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import coterie
from coterie.graph.convert import as_network

pytestmark = pytest.mark.filterwarnings("error::coterie.CoterieWarning")

TRIANGLES = [{0, 1, 2}, {3, 4, 5}]


def same(table, G, weight="weight"):
    return as_network(table, weight).fingerprint == as_network(G).fingerprint


def through_csv(table, **options):
    return pd.read_csv(io.StringIO(table.to_csv()), **options)


@pytest.fixture
def G(E):
    return nx.Graph([(u, v, {"weight": w}) for w, (u, v) in enumerate(E, 2)])


@pytest.mark.parametrize("columns", [None, ["source", "target"], ["From", "To"], ["a", "b"]])
@pytest.mark.parametrize("dtype", [int, float, "Int64", "category", object])
def test_a_table_of_edges(E, columns, dtype):
    table = pd.DataFrame(E, columns=columns).astype(dtype)
    assert coterie.score(table, TRIANGLES) == 5 / 14 and same(table, nx.Graph(E))


def test_the_columns_of_an_edge_table_are_found(G):
    table = nx.to_pandas_edgelist(G)
    assert same(table.assign(time=range(7))[["time", "weight", "target", "source"]], G)
    assert same(through_csv(table.set_axis(["a", "b", "weight"], axis=1)), G)
    assert same(table.set_axis([0, 1, 2], axis=1), G, 2)
    assert same(table.drop(columns="weight"), G, table["weight"].sort_values(ascending=False))
    assert same(table.drop(columns="weight"), G, table["weight"].tolist())


def test_an_unused_column_of_numbers_warns(lettered):
    table = pd.DataFrame([(u, v, 3) for u, v in lettered.edges])
    with pytest.warns(coterie.CoterieWarning, match="weight=2"):
        assert same(table, lettered)


def test_repeated_rows(G):
    assert same(nx.to_pandas_edgelist(G.to_directed()), G)
    table = nx.to_pandas_edgelist(G)
    with pytest.warns(coterie.CoterieWarning, match="counting each edge once"):
        assert same(pd.concat([table, table[:2]]), G)
    G[0][1]["weight"] += 10
    with pytest.warns(coterie.CoterieWarning, match="adding up"):
        assert same(pd.concat([table, table[:1].assign(weight=10)]), G)


def test_a_correlation_matrix_in_long_form():
    C = abs(np.corrcoef(np.random.default_rng(0).random((9, 20))))
    table = pd.DataFrame(C).stack().rename("weight").reset_index()
    assert same(table, (C + C.T) / 2)


@pytest.mark.parametrize("dtype", [float, int, "Int64", object, pd.SparseDtype(float, 0)])
def test_an_adjacency_table_is_aligned_by_its_labels(G, dtype):
    for graph in (G, nx.relabel_nodes(G, dict(enumerate(["source", "target", *"wxyz"])))):
        table = nx.to_pandas_adjacency(graph).astype(dtype)
        assert same(table, graph) and same(table.iloc[:, ::-1], graph)
        assert same(through_csv(table.iloc[::-1], index_col=0), graph)


def test_small_and_boolean_adjacency_tables(lettered):
    assert same(nx.to_pandas_adjacency(lettered) > 0, lettered)
    for n in (2, 3):
        assert same(nx.to_pandas_adjacency(nx.path_graph(n)), nx.path_graph(n))


SQUARE = pd.DataFrame(1 - np.eye(4), index=[*"abcd"], columns=[*"abcd"])
PAIRS = pd.DataFrame({"source": [1, 2], "target": [2, 3], "weight": [1, 2]})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame([(0, 1), (1, 2)]), "2 edges or an adjacency matrix"),
        (pd.DataFrame([(0, 1, 5), (1, 2, 3), (0, 2, 1)]), "3 edges or an adjacency matrix"),
        (pd.DataFrame([(20, 0, 1), (40, 1, 2)]), "cannot tell the nodes"),
        (pd.DataFrame([("a", "pp", "b")]), "cannot tell the nodes"),
        (pd.DataFrame({"x": [0.5, 0.25, 1], "y": [1, 2, 3]}), "cannot tell the nodes"),
        (pd.DataFrame(), "cannot tell the nodes"),
        (SQUARE.reset_index(), "set_index"),
        (SQUARE.reset_index(drop=True), "set_index"),
        (SQUARE[["a", "b"]], "cannot tell the nodes"),
        (SQUARE.rename(index={"a": "z"}), "same nodes"),
        (SQUARE.rename(columns={"a": "b"}), "several columns"),
        (SQUARE.replace(0, np.nan), r"\('a', 'a'\).*fillna"),
        (SQUARE.astype(str), "not numbers"),
        (PAIRS.set_index(["source", "target"]), "reset_index"),
        (PAIRS.assign(time=1).set_index("source"), "reset_index"),
        (PAIRS.assign(target=[2, None]), "row 1 .* column 'target'"),
        (PAIRS.assign(target=["2", "x"]), "both 2 and '2'"),
        (PAIRS.assign(target=[[2], [3]]), "must hold nodes"),
        (PAIRS.assign(weight=[1, np.nan]), r"\(2, 3\) has weight nan"),
    ],
)
def test_an_unclear_table_is_refused(table, message):
    with pytest.raises(coterie.InputError, match=message):
        as_network(table)


@pytest.mark.parametrize("names", ["abcdef", [(i, "x") for i in range(6)], [0, "0", 1.5, 3, 4, 5]])
def test_membership_and_its_frame(names):
    G = nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate(names)))
    result = coterie.best_partition(G)
    assert result.membership == {v: c for c in (0, 1) for v in result.communities[c]}
    frame = result.to_frame()
    assert list(frame.reset_index()) == ["node", "community"]
    assert frame["community"].to_dict() == result.membership
    assert coterie.score(G, frame) == coterie.score(G, result.membership) == 5 / 14


def test_one_community_or_none_as_a_frame(lettered):
    result = coterie.best_community(lettered, 3)
    assert result.membership == dict.fromkeys(result.communities[0], 0)
    assert coterie.score(lettered, result.membership, "community") == result.value
    assert dataclasses.replace(result, communities=[]).to_frame().shape == (0, 1)


def test_node_permanence_as_a_frame(lettered):
    nodes = coterie.node_permanence(lettered, [set("abc"), set("def")])
    frame = nodes.to_frame()
    assert frame.loc["c"].tolist() == pytest.approx([2 / 3, 2, 1, 3, 1, 0])
    assert frame.to_dict("index") == {v: dataclasses.asdict(node) for v, node in nodes.items()}
    for table in (pd.DataFrame(nodes).T, pd.DataFrame.from_dict(nodes, orient="index")):
        assert table.to_dict() == frame.to_dict()
    assert isinstance(nodes, dict) and len(set(nodes.values())) == 4
    assert pickle.loads(pickle.dumps(nodes)) == copy.deepcopy(nodes) == nodes


def test_a_curve_as_a_frame(lettered):
    curve = coterie.persistence_curve(lettered)
    frame = curve.to_frame()
    assert frame["value"].to_dict() == {k: result.value for k, result in curve.items()}
    assert frame.index[frame["peak"]].tolist() == curve.peaks == [3]
    assert frame.loc[6, "community"] == set(lettered)
    assert pd.DataFrame(curve.values())["value"].tolist() == frame["value"].tolist()


def test_pandas_is_needed_for_frames_only():
    code = """
import sys, networkx as nx, coterie
nodes = coterie.node_permanence(nx.path_graph(3), [0, 0, 1])
assert "pandas" not in sys.modules
sys.modules["pandas"] = None
nodes.to_frame()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stderr.endswith("to_frame needs pandas: pip install pandas\n")
