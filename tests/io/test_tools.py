"""Files as other tools write them."""

import gzip
import io
import json
import sys

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from coterie import InputError
from coterie.io import read_partition
from tests import public_data
from tests.io.samples import edges, lines, noticed, rows_of, same_edges

KARATE = nx.karate_club_graph()
MATRIX = nx.to_numpy_array(KARATE)
EVENTS = np.array([[1, 0, 1, 0, 0], [1, 1, 1, 0, 0], [0, 1, 0, 1, 1]])


def written(write, *arguments, **keywords):
    stream = io.BytesIO()
    write(stream, *arguments, **keywords)
    return stream.getvalue()


@pytest.fixture(params=[str, lambda i: f"n{i}x"], ids=["numbers", "words"])
def name(request):
    return request.param


@pytest.mark.parametrize("graph", [KARATE, nx.balanced_tree(2, 3), nx.petersen_graph()], ids=str)
def test_adjacency_lists(graph, name, load):
    graph = nx.relabel_nodes(nx.Graph(graph.edges), name)
    graph.add_node(name(99))
    for text in (
        written(lambda stream: nx.write_adjlist(graph, stream)),
        written(lambda stream: nx.write_multiline_adjlist(graph, stream)),
        "\n".join(nx.generate_adjlist(graph)),
        lines(([node, *graph[node]] for node in graph), ","),
        lines([f"{node}:", ", ".join(graph[node])] for node in graph),
    ):
        network = load(text)
        assert same_edges(network, graph.edges) and network.n == len(graph), text


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("graph", [KARATE, nx.path_graph(4), nx.complete_bipartite_graph(6, 5)])
def test_lgl_from_igraph(graph, weighted, name, load, tmp_path):
    rows = rows_of(graph, name, weighted)
    theirs = igraph.Graph.TupleList(rows, weights=weighted)
    theirs.write_lgl(str(tmp_path / "g"), weights="weight" if weighted else None)
    assert same_edges(load(gzip.compress((tmp_path / "g").read_bytes())), rows)


def test_sif(load):
    text = "Ann Lee\tbinds\tBo\tCy\nBo\tblocks\tCy\nCy\tbinds\tDi\nDi\tbinds\tBo\nEd\n"
    network = load(text)
    assert set(edges(network)) == {"Ann LeeBo", "Ann LeeCy", "BoCy", "CyDi", "BoDi"}
    assert network.n == 5 and noticed(network, "--layer")
    assert edges(load(text, layer="blocks")) == {"BoCy": 1}
    assert edges(load("1 x 2\n3 y 4\n", "g.sif")) == {"12": 1, "34": 1}


def test_gdf(load):
    network = load(
        "nodedef> name VARCHAR,label VARCHAR,age INTEGER\na,'Lee, Ann',3\nb,\"Bo\",\nc,O'Neil,4\n"
        "edgedef> node1,node2,directed BOOLEAN,weight DOUBLE default 2\na,b,true,0.5\nb,c,false\n"
    )
    assert edges(network) == {"ab": 0.5, "bc": 2, "cb": 2}
    assert network.attributes["label"] == {"a": "Lee, Ann", "b": "Bo", "c": "O'Neil"}
    assert network.attributes["age"] == {"a": 3, "c": 4}


def test_cytoscape_json(load):
    assert same_edges(load(json.dumps(nx.cytoscape_data(KARATE))), KARATE.edges(data="weight"))
    assert load(json.dumps(nx.cytoscape_data(nx.DiGraph([(1, 2)])))).directed
    nodes = [{"data": {"id": str(i), "name": name}} for i, name in enumerate("ab", 71)]
    links = [{"data": {"id": "9", "source": "71", "target": "72"}}]
    for data in ({"elements": {"nodes": nodes, "edges": links}}, {"elements": nodes + links}):
        assert edges(load(json.dumps(data))) == {"ab": 1}


@pytest.mark.parametrize(
    "top",
    [
        "%MatrixMarket matrix coordinate real symmetric\n% 4 4 2\n",
        "%%MatrixMarket matrix coordinate real symmetric\n% 2 4 4\n",
        "%%MatrixMarket matrix coordinate real symmetric\n% 4 4 2\n4 4 2\n",
        "4 4 2\n",
    ],
)
def test_matrix_market_from_network_repository(top, load):
    network = load(top + "2 2 1\n3 1 5\n")
    assert (network.n, edges(network), network.directed) == (4, {"22": 1, "13": 5}, False)


def two_mode_edges(network):
    """Each edge by the names of its row and its column."""
    side = network.attributes["bipartite"]
    ends = zip(network.tails, network.heads, network.weights, strict=True)
    pairs = ((sorted((network.names[u], network.names[v]), key=side.get), w) for u, v, w in ends)
    assert sorted(side.values()) == [0] * 3 + [1] * 5 and not network.directed
    return {tuple(pair): w for pair, w in pairs}


def expected_edges(matrix, rows, columns):
    return {(rows[i], columns[j]): w for (i, j), w in np.ndenumerate(matrix) if w}


@pytest.mark.parametrize("matrix", [EVENTS, EVENTS * [2, 1, 5, 3, 1]], ids=["binary", "counts"])
@pytest.mark.parametrize("columns", [list("vwxyz"), [str(year) for year in range(2001, 2006)]])
def test_two_mode_tables(matrix, columns, load):
    frame = pd.DataFrame(matrix, ["ann", "bob", "cy"], columns)
    for text in (
        frame.to_csv(),
        frame.to_csv(index_label="person", sep="\t"),
        frame.to_csv(index_label=False, sep=" "),
        frame.mask(frame == 0).to_csv(),
        written(frame.to_excel),
    ):
        assert two_mode_edges(load(text)) == expected_edges(matrix, frame.index, columns), text


def test_the_sides_of_a_two_mode_graph_stay_apart(load):
    def numbered(first):
        return ([f"{side}{first + i}" for i in range(5)] for side in "LR")

    for content, first, options in [
        (pd.DataFrame(EVENTS).to_csv(), 0, {}),
        (lines(EVENTS), 1, {"format": "two-mode"}),
        (written(scipy.io.mmwrite, sparse.coo_array(EVENTS)), 1, {}),
        (written(scipy.io.mmwrite, EVENTS), 1, {}),
        (written(sparse.save_npz, sparse.csr_array(EVENTS)), 0, {}),
    ]:
        assert two_mode_edges(load(content, **options)) == expected_edges(EVENTS, *numbered(first))
    network = load(pd.DataFrame(EVENTS, list("abc"), list("aefgh")).to_csv())
    assert ("a (row)", "a (column)") in two_mode_edges(network)
    for text in ("% bip unweighted\n1 1\n1 2\n", "*Vertices 3 1\n*Edges\n1 2\n1 3\n"):
        assert list(load(text).attributes["bipartite"].values()) == [0, 1, 1]


def test_arrays(load):
    weighted, stored = list(KARATE.edges(data="weight")), sparse.csr_array(MATRIX)
    parts = {
        f"adj_{part}": getattr(stored, part) for part in ("data", "indices", "indptr", "shape")
    }
    for content in (
        written(np.save, MATRIX),
        written(np.savez, labels=np.ones((34, 2)), A=MATRIX),
        written(np.savez_compressed, **parts, names=np.array([{}], object)),
        written(sparse.save_npz, stored),
    ):
        assert same_edges(load(content), weighted)
    for variables in (
        {"local_info": np.ones((34, 7)), "A": stored},
        {"Problem": {"title": "karate", "A": stored, "aux": {"x": 1}}},
    ):
        network = load(written(scipy.io.savemat, variables))
        assert same_edges(network, [(u + 1, v + 1, w) for u, v, w in weighted])
    assert same_edges(load(written(np.save, np.array(KARATE.edges).T)), KARATE.edges)
    with pytest.raises(InputError, match="--format edges"):
        load(listed := written(np.save, np.array(weighted)))
    assert same_edges(load(listed, format="edges"), weighted)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (written(np.save, np.array([[{}]], object)), r"\.npy file cannot be read"),
        (written(np.save, MATRIX)[:200], r"\.npy file cannot be read"),
        (written(scipy.io.savemat, {"title": "x"}), r"\.mat file holds no matrix"),
        (written(np.save, np.full((2, 2), np.nan)), "NaN"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (written(pd.DataFrame(EVENTS).to_excel)[:-30], "damaged"),
        (written(pd.DataFrame({"a": ["x"], "b": ["=A2"]}).to_excel), "C2 has no saved value"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_faulty_binary_files(content, message, load):
    with pytest.raises(InputError, match=message):
        load(content)


def test_workbooks(load, saved, monkeypatch):
    book = openpyxl.Workbook()
    for title, rows in {
        "Nodes": [["node", "community"], ["Lee, Ann", 1], [7, 1.0], ["007", 2]],
        "Edges": [[], [None, "Source", "Target", "Weight"], [None, "Lee, Ann", 7.0, 1.234]],
        "Other": [[7, "007"]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    path = saved(content := written(book.save), "book.xlsx")
    network = load(content, node_table=str(path))
    assert edges(network) == {"7Lee, Ann": 1.234} and noticed(network, "--layer")
    assert read_partition(path, network) == [["Lee, Ann", "7"], ["007"]]
    assert edges(load(content, layer="other")) == {"7007": 1}
    assert same_edges(load(written(pd.DataFrame(MATRIX).to_excel)), KARATE.edges(data="weight"))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"coterie\[excel\]"):
        load(content)


@pytest.mark.parametrize("text", ["4\n3 0 1\n0 2\n0\n", "4 3 0 1 0 2 0\n", "4\n3\n0\n1\n0\n2\n0\n"])
def test_cplib(text, load):
    network = load(text, format="cplib")
    assert (edges(network), network.notices) == ({"12": 3, "14": 1, "24": 2}, ())
    assert network.names == list("1234") and not network.directed
    with pytest.raises(InputError, match="--format cplib"):
        load(text)
    with pytest.raises(InputError, match="call for 6 weights, and 7 follow"):
        load(text + "1", format="cplib")


def test_a_public_cplib_file(load):
    text = public_data.path("cplib", "CPn35-1.txt").read_text()
    with pytest.raises(InputError, match="--format cplib"):
        load(text)
    network = load(text.replace("-", ""), format="cplib")
    assert network.weights.sum() == sum(abs(int(word)) for word in text.split()[1:])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\nann,1,0,1\nbob,?,1,0\ncy,0,1,1\n", "line 3: '.' is no entry"),
        (",a,b,c,note\nann,1,0,1,new\nbob,1,1,0,\ncy,0,1,1,old\n", "line 2: 'new' is no entry"),
        (",a,b,c,d\nann,1,0,1,0\nbob,1,1,0,1\nTotal,2,1,1,1\n", "remove the totals"),
        (",a,b,a\nann,1,0,1\nbob,1,1,0\n", "repeats the name 'a'"),
    ],
)
def test_a_faulty_two_mode_table_is_no_edge_list(text, message, load):
    with pytest.raises(InputError, match=message):
        load(text)
