import networkx as nx
import numpy as np
import pytest
from scipy.special import zeta

from coterie import InputError
from coterie.truth import generate
from coterie.truth.generators import FAMILIES, defaults, generate_network
from coterie.truth.generators.wiring import wire


def labels(network, attribute="community"):
    return np.array([network.attributes[attribute][node] for node in network.names])


def mixing(network):
    community = labels(network)
    return (community[network.tails] != community[network.heads]).mean()


@pytest.mark.parametrize("family", FAMILIES)
def test_graphs_are_simple_labelled_and_seeded(family):
    G = generate(family, 3)
    assert list(G) == list(range(len(G)))
    assert nx.number_of_selfloops(G) == 0
    assert not nx.get_edge_attributes(G, "weight")  # a repeated edge would have weight 2
    assert len(nx.get_node_attributes(G, "community")) == len(G)
    assert len(nx.get_node_attributes(G, "block")) == (len(G) if G.is_directed() else 0)
    assert nx.utils.graphs_equal(G, generate(family, 3))
    assert nx.utils.graphs_equal(G, generate(family, 2**70)) == (family == "ring-of-cliques")


def test_unrewired_families_are_those_of_networkx():
    caves = generate("caveman", caves=6, size=4, rewire=0)
    assert nx.utils.edges_equal(caves.edges, nx.connected_caveman_graph(6, 4).edges)
    ring = generate("ring-of-cliques", cliques=7, size=3)
    assert nx.utils.edges_equal(ring.edges, nx.ring_of_cliques(7, 3).edges)


def test_rewiring_keeps_degrees_and_moves_edges():
    plain, rewired = (generate("caveman", caves=20, rewire=share) for share in (0, 0.2))
    assert dict(plain.degree) == dict(rewired.degree)
    assert 40 <= nx.difference(rewired, plain).number_of_edges() <= 80


@pytest.mark.parametrize(("family", "second"), [("planted", 0.05), ("two-block", 0.4)])
def test_densities(family, second):
    A = nx.to_numpy_array(generate(family, nodes=600, p_in=0.4, p_out=0.05))
    densities = A[:300, :300].mean(), A[:300, 300:].mean(), A[300:, 300:].mean()
    assert densities == pytest.approx((0.4, 0.05, second), abs=0.01)


def test_planted_graphs_are_connected_unless_asked():
    assert all(nx.is_connected(generate("planted", seed, nodes=15)) for seed in range(10))
    assert not nx.is_connected(generate("planted", p_out=0, connected=False))


def test_intersecting_chances_multiply():
    G = generate("intersecting", nodes=800, block_in=0.9, block_out=0.3, p_in=0.5, p_out=0.2)
    A = nx.to_numpy_array(G)
    x, y = (np.array([G.nodes[v][key] for v in G]) for key in ("block", "community"))
    chance = np.where(x[:, None] == x, 0.9, 0.3) * np.where(y[:, None] == y, 0.5, 0.2)
    for p in np.unique(chance):
        assert A[chance == p].mean() == pytest.approx(p, abs=0.01)


@pytest.mark.parametrize(
    ("family", "parameters", "effect"),
    [
        ("skewed", {}, lambda lag: lag in (1, 4)),
        ("exponential", {"decay": 0.4}, lambda lag: 0.4 * 0.6**lag),
        ("power-law", {"exponent": -1.5}, lambda lag: lag**-1.5 / zeta(1.5)),
    ],
)
def test_temporal_arcs_follow_the_formula(family, parameters, effect):
    network = generate_network(
        family, layers=5, layer_size=900, communities=3, degree_in=30, degree_out=10, **parameters
    )
    cell = 3 * (labels(network, "block") - 1) + labels(network)
    counts = np.zeros((15, 15))
    np.add.at(counts, (cell[network.tails], cell[network.heads]), 1)
    for (tail, head), count in np.ndenumerate(counts):
        lag, degree = tail // 3 - head // 3, 30 if tail % 3 == head % 3 else 10
        expected = 300 * degree * effect(lag) if lag > 0 else 0
        assert abs(count - expected) <= 4.5 * expected**0.5


@pytest.mark.parametrize("mu", [0, 0.1, 0.3, 0.6, 1])
@pytest.mark.parametrize("mean", [10, 15])
def test_lfr_has_the_asked_mixing_and_degree(mu, mean):
    network = generate_network("lfr", nodes=3000, mu=mu, average_degree=mean, max_degree=50)
    assert mixing(network) == pytest.approx(mu, abs=0.01)
    assert network.degree.mean() == pytest.approx(mean, rel=0.05)
    assert 40 < network.degree.max() <= 50


@pytest.mark.parametrize("n", [20, 25, 30, 40, 50, 100, 150, 200])
def test_lfr_with_few_large_communities(n):
    for seed in range(5):
        sizes = {"min_size": n // 5, "max_size": n // 2, "size_exponent": 1}
        network = generate_network("lfr", seed, nodes=n, mu=0.1, average_degree=0.3 * n, **sizes)
        assert all(n // 5 <= size <= n // 2 for size in np.bincount(labels(network)))
        assert mixing(network) == pytest.approx(0.1, abs=0.07)


def test_lfr_follows_both_power_laws():
    network = generate_network("lfr", nodes=30_000, size_exponent=1, min_size=20, max_size=100)
    for values, edges, exponent in (
        (network.degree, [10, 20, 40], 2),
        (np.bincount(labels(network)), [22, 44, 88], 1),
    ):
        low, high = np.histogram(values, np.array(edges) - 0.5)[0]
        assert 1 + np.log2(low / high) == pytest.approx(exponent, abs=0.25)


def test_wiring_realises_every_possible_degree_sequence():
    rng = np.random.default_rng(0)
    for seed in range(50):
        G = nx.disjoint_union(*(nx.gnp_random_graph(9, rng.random(), seed) for _ in range(2)))
        degree = np.array([G.degree[v] for v in range(18)])
        tails, heads = wire(rng, degree, np.arange(18) // 9, np.arange(18))
        assert (tails // 9 == heads // 9).all()
        assert dict(nx.Graph(zip(tails, heads, strict=True)).degree) == {
            v: d for v, d in G.degree if d
        }


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("lrf", {}, "unknown family"),
        ("lfr", {"node": 5}, "did you mean 'nodes'"),
        ("lfr", {"seed": -1}, "seed"),
        ("lfr", {"average_degree": 60, "max_degree": 50}, "max_degree"),
        ("lfr", {"average_degree": 2, "max_degree": 500}, "the mean is at least"),
        ("lfr", {"nodes": 100, "min_size": 60, "max_size": 70}, "cannot form"),
        ("lfr", {"nodes": 100, "min_size": 5, "max_size": 6}, "do not fit"),
        ("lfr", {"nodes": 50, "min_size": 50}, "do not fit"),
        ("planted", {"p_out": 0}, "connected"),
        ("planted", {"size": 41}, "only 40 nodes"),
        ("two-block", {"nodes": 10**6}, "edges; the limit"),
        ("caveman", {"size": 2}, "size"),
        ("intersecting", {"nodes": 10}, "multiple of 4"),
        ("skewed", {"layer_size": 10}, "raise layer_size"),
        ("skewed", {"communities": 3}, "multiple of communities"),
        ("power-law", {"layers": 10**6, "layer_size": 20}, "layers must be at most"),
        ("exponential", {"decay": 1}, "decay"),
        ("power-law", {"exponent": -1}, "below -1"),
    ],
)
def test_impossible_parameters(family, parameters, message):
    with pytest.raises(InputError, match=message):
        generate(family, **parameters)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("value", [-500, float("nan"), float("inf"), "3", 10**30, 10**400])
def test_every_parameter_is_checked(family, value):
    unbounded = {"max_size"} if value in (10**30, 10**400) else set()
    for name in defaults(family).keys() - {"connected"} - unbounded:
        with pytest.raises(InputError):
            generate(family, **{name: value})
