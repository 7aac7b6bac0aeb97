import itertools

import pytest

from tests.io.samples import edges, noticed


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("a b/b a/a b/b c", {}, {"ab": 1, "bc": 1}),
        ("a b 1/a b 1/b c 1", {}, {"ab": 1, "bc": 1}),
        ("a b 2/b a 2/b c 3", {}, {"ab": 2, "bc": 3}),
        ("a a 2/a a 2/a b 3", {}, {"aa": 2, "ab": 3}),
        ("a b 2/b a 3/b c 1/c b 1", {}, {"ab": 5, "bc": 2}),
        ("a b 2/a b 3/b c 1/c b 1", {}, {"ab": 5, "bc": 1}),
        ("a b 0.1/a b 0.2/a b 0.3/a b 0.6", {}, {"ab": pytest.approx(1.2)}),
        ("a b/b a/b c", {"repeats": "sum"}, {"ab": 2, "bc": 1}),
        ("a b 2/b a 3", {"repeats": "max"}, {"ab": 3}),
        ("a b 2/b a 3", {"unweighted": True}, {"ab": 1}),
        ("a b/b a/a b", {"directed": True}, {"ab": 1, "ba": 1}),
    ],
)
def test_repeated_edges_in_any_order(rows, options, expected, load):
    networks = [load("\n".join(p), **options) for p in itertools.permutations(rows.split("/"))]
    assert edges(networks[0]) == expected and noticed(networks[0], "repeated")
    assert len({network.fingerprint for network in networks}) == 1


@pytest.mark.parametrize(
    ("text", "expected", "directed"),
    [
        ("# directed: true\nb a\n", {"ba": 1}, True),
        ("# directed: true\nb a\na b\n", {"ba": 1, "ab": 1}, True),
        ("# directed: false\nb a\n", {"ab": 1}, False),
        ("% asym unweighted\nb a\n", {"ba": 1}, True),
        ("# Directed graph: x\nb a\n", {"ba": 1}, True),
        ("# Directed graph: x\nb a\na b\n", {"ab": 1}, False),
        ("Source,Target,Type\nb,a,Directed\nb,c,Undirected\n", {"ba": 1, "bc": 1, "cb": 1}, True),
    ],
)
def test_declared_direction(text, expected, directed, load):
    network = load(text)
    assert (edges(network), network.directed) == (expected, directed)


def test_symmetrising_keeps_an_unweighted_graph_unweighted(load):
    network = load("# directed: true\na b\nb a\nc b\n", directed=False)
    assert edges(network) == {"ab": 1, "bc": 1} and not network.directed


def test_half_of_a_symmetric_matrix_stands_for_both_arcs(load):
    text = "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n"
    assert edges(load(text, directed=True)) == {"12": 1, "21": 1, "22": 1}


def test_an_edge_of_weight_zero_goes_and_its_nodes_stay(load):
    network = load("a b 0\nb c 2\n")
    assert (network.n, edges(network)) == (3, {"bc": 2}) and noticed(network, "weight zero")
