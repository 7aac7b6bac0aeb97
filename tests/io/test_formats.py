import bz2
import gzip
import json
import lzma

import networkx as nx
import numpy as np
import pytest
import scipy.io

from coterie import InputError
from coterie.graph.convert import as_network
from coterie.io import ReadOptions, load_graph
from coterie.io.options import FORMATS
from tests import public_data
from tests.io.samples import EDGES, NODES, SAMPLES, edges, noticed

SAVED_AS = {
    "utf-8": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n{text}\n\n".encode(),
    "fenced": lambda text: f"```text\n{text}```\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("title", SAMPLES)
def test_every_format_is_recognised_however_it_was_saved(title, saved):
    kind, text = SAMPLES[title]
    for way, save in SAVED_AS.items():
        reading = load_graph(saved(save(text), "misnamed.txt"))
        network = reading.network
        assert reading.understood["format"] == kind, way
        assert (network.names, edges(network), network.directed) == (list(NODES), EDGES, False), way


@pytest.mark.parametrize("title", SAMPLES)
def test_negative_weights_are_read_or_ignored(title, load):
    kind, text = SAMPLES[title]
    text = text.replace("2.5", "-2.5")
    assert edges(load(text, format=kind)) == {e: -w if w == 2.5 else w for e, w in EDGES.items()}
    assert edges(load(text, unweighted=True)) == dict.fromkeys(EDGES, 1)


def test_the_samples_cover_every_format():
    unfit = {"two-mode", "sif", "cplib"}  # they cannot hold this graph
    assert {kind for kind, _ in SAMPLES.values()} == set(FORMATS) - unfit


def _write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, _write_json]
)
def test_what_networkx_writes(write, kind, tmp_path):
    graph = kind()
    graph.add_weighted_edges_from(
        [("007", "7", 1e-9), ("7", "NA", 1e9), ("Zoë & Co", "7", 0.1), ("NA", "NA", 3)]
    )
    graph.add_node("<b>")
    write(graph, tmp_path / "graph")
    assert load_graph(tmp_path / "graph").network.fingerprint == as_network(graph).fingerprint


@pytest.mark.parametrize("symmetric", [True, False])
def test_what_scipy_and_numpy_write(symmetric, tmp_path):
    matrix = np.random.default_rng(0).integers(0, 3, (6, 6)) / 2
    matrix = matrix + matrix.T if symmetric else matrix
    scipy.io.mmwrite(tmp_path / "dense.mtx", matrix)
    scipy.io.mmwrite(tmp_path / "sparse.mtx", scipy.sparse.coo_array(matrix))
    np.savetxt(tmp_path / "plain.txt", matrix)
    expected = as_network(matrix)
    for path in tmp_path.iterdir():
        network = load_graph(path).network
        assert network.directed != symmetric
        for part in ("tails", "heads", "weights"):
            assert np.array_equal(getattr(network, part), getattr(expected, part)), path.name


@pytest.mark.parametrize(
    ("name", "nodes", "loops", "arcs", "simple_edges", "weighted"),
    [
        ("karate.gml", 34, 0, None, 78, False),
        ("football_dup.gml", 115, 0, None, 613, False),
        ("polblogs.gml", 1490, 3, 19022, 16715, False),
        ("netscience.gml", 1589, 0, None, 2742, True),
        ("Korea1.net", 39, 0, None, 69, False),
        ("USAir97.net", 332, 0, None, 2126, True),
        ("s838.net", 512, 0, None, 819, False),
        ("strike.paj", 24, 0, None, 38, False),
        ("jazz.net", 198, 0, None, 2742, False),
        ("airlines.graphml", 235, 0, None, 1297, False),
        ("celegans.gexf", 306, 0, 2345, 2148, False),
        ("soc-dolphins.mtx", 62, 0, None, 159, False),
        ("out.arenas-email", 1133, 0, None, 5451, False),
        ("CA-GrQc.txt", 5242, 12, None, 14484, False),
        ("jazz.graph", 198, 0, None, 2742, False),
        ("asoiaf-book1-edges.csv", 187, 0, None, 684, True),
        ("Zachary.DAT", 34, 0, None, 78, False),
        ("class555_matrix.csv", 24, 0, 77, 58, False),
    ],
)
def test_public_files_by_content_alone(name, nodes, loops, arcs, simple_edges, weighted, load):
    content = gzip.compress(public_data.path("formats", name).read_bytes(), 1)
    network = load(content)
    assert (network.n, network.m) == (nodes, loops + (arcs or simple_edges))
    assert (network.directed, network.weighted) == (arcs is not None, weighted)
    if arcs:
        assert load(content, directed=False).m == loops + simple_edges


@pytest.mark.parametrize("name", ["karate", "lesmis_weighted", "cora", "usair97"])
def test_public_edge_lists_agree_with_networkx(name):
    network = load_graph(public_data.path("graphs", f"{name}.edges")).network
    assert network.fingerprint == as_network(public_data.graph(name)).fingerprint


def test_gml_labels_name_the_nodes_only_if_they_are_distinct(load):
    text = 'graph [ node [ id 0 label "A&amp;M" year 1 ] node [ id 1 label "{}" ] {} ]'
    repeated = "edge [ source 0 target 1 ] edge [ source 1 target 0 ]"
    network = load(text.format("b", repeated))
    assert edges(network) == {"A&Mb": 1} and network.attributes["year"] == {"A&M": 1}
    assert load(text.format("b", repeated), names="id").names == ["0", "1"]
    network = load(text.format("A&M", repeated))
    assert network.names == ["0", "1"] and noticed(network, "named by their ids")


@pytest.mark.parametrize(
    ("text", "nodes", "expected", "directed"),
    [
        ("*Vertices 4\n*Edges\n1 2\n2 3\n", 4, {"12": 1, "23": 1}, False),
        ("*Vertices\n*Edges\n1 2\n2 4\n", 4, {"12": 1, "24": 1}, False),
        ("*Vertices 3\n*Arcs\n1 2 c Blue\n*Edges\n2 3 4\n", 3, {"12": 1, "23": 4, "32": 4}, True),
        ("*Vertices 3\n*Arcslist\n1 2 3\n2\n", 3, {"12": 1, "13": 1}, True),
        ("*Vertices 3 1\n*Matrix\n1 2\n", 3, {"12": 1, "13": 2}, False),
        ("dl n=3 format=nodelist1\nlabels embedded:\ndata:\na b c\n", 3, {"ab": 1, "ac": 1}, True),
        ("3 2 11\n9 2 5\n9 1 5 3 1\n9 2 1\n", 3, {"12": 5, "23": 1}, False),
        ("a,b,c\n0,1,0\n0,0,1\n0,0,0\n", 3, {"ab": 1, "bc": 1}, True),
        (",a,b,c\na,,1,0\nb,,,1\nc,,,\n", 3, {"ab": 1, "bc": 1}, False),
        (",a,b\na,1,2\nb,2,NA\n", 2, {"aa": 1, "ab": 2}, False),
        ('"","V1","V2"\n"1",0,1\n"2",1,0\n', 2, {"V1V2": 1}, False),
        ("0 1 1\n1 0 0\n1 0 0\n", 3, {"01": 1, "02": 1}, False),
        ("1 2 3\n2 3 1\n3 1 2\n", 3, {"12": 3, "23": 1, "13": 2}, False),
        ("0 1\n2 0\n", 3, {"01": 1, "02": 1}, False),
        ("% bip unweighted\n1 1\n1 2\n", 3, {"L1R1": 1, "L1R2": 1}, False),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}',
            *(2, {"ab": 1}, False),
        ),
        ('{"nodes": [], "edges": [{"source": [0, 1], "target": "x"}]}', 2, {"(0, 1)x": 1}, False),
    ],
)
def test_dialects(text, nodes, expected, directed, load):
    network = load(text)
    assert (network.n, edges(network), network.directed) == (nodes, expected, directed)


@pytest.mark.parametrize(
    "text",
    [
        "dl n=2 nm=2\nlevel labels:\nkin\nwork\ndata:\n0 1 1 0\n0 5 5 0\n",
        "*Network kin\n*Vertices 2\n*Edges\n1 2\n*Network work\n*Vertices 2\n*Edges\n1 2 5\n",
        '*Vertices 2\n*Edges :1 "kin"\n1 2\n*Edges :2 "work"\n1 2 5\n',
    ],
)
def test_one_of_several_layers(text, load):
    assert edges(load(text)) == {"12": 1} and noticed(load(text), "--layer")
    assert edges(load(text, layer="WORK")) == edges(load(text, layer="2")) == {"12": 5}
    with pytest.raises(InputError, match="'kin', 'work'"):
        load(text, layer="3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: the node id '1' is used twice"),
        ("graph [\nnode [ id 1 ", "line 2: a . is never closed"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is not a node number from 1 to 2"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n", "calls for 2 entries"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 3 1\n1 2\n", "square, not 2 by 3"),
        ("dl n=2\ndata:\n0 1 1\n", "calls for 4 entries"),
        ("<graphml>\n<graph>\n</graphml>", "line 3: not valid XML"),
        ('{"nodes": [],\n"edges": [}', "line 2: not valid JSON"),
        ('{"format_version": 1, "communities": []}', "looks like a result"),
        ("<!DOCTYPE html>\n<html>", "a web page"),
        ("digraph G {\n a -> b\n}", "Graphviz"),
        ("Id,Label\na,Ann\nb,Bo\n", "--node-table"),
        (SAMPLES["matrix"][1].replace("\n3,", "\nx,"), "not an adjacency matrix"),
        (SAMPLES["matrix"][1].rsplit("\n", 3)[0], "not an adjacency matrix"),
    ],
)
def test_faulty_files_are_explained(text, message, load):
    with pytest.raises(InputError, match=message):
        load(text)


def test_unknown_format_lists_the_choices(saved):
    with pytest.raises(InputError, match="did you mean 'graphml'"):
        load_graph(saved("a b\n"), ReadOptions(format="grapml"))
