import copy
import json
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

from coterie.exact.persistence.branch_and_price import METHOD
from coterie.graph.convert import as_network
from coterie.objectives.persistence import Persistence
from coterie.search import Search, Settings
from coterie.truth.verification.check_persistence import check
from tests import oracle, public_data
from tests.twins import graph_with_twins


def certified(G, solver="highs"):
    """The arguments of ``check``, with the proof passed through JSON."""
    network = as_network(G, "weight")
    problem = Persistence(network)
    search = Search(problem, settings=Settings(solver=solver, certify=True))
    METHOD.run(problem, search)
    weights = [Fraction(str(w)) for w in network.weights.tolist()]
    edges = list(zip(network.tails.tolist(), network.heads.tolist(), weights, strict=True))
    return network.n, edges, search.incumbent.value, json.loads(json.dumps(search.report.proof))


def one_leaf(nodes, prices, trios=()):
    leaf = {"prices": [str(price) for price in prices], "trios": list(trios)}
    return {"format_version": 1, "parts": [{"nodes": list(nodes), "tree": leaf}]}


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("seed", range(30))
def test_small_graphs_get_exact_proofs(seed, solver):
    assert check(*certified(oracle.random_graph(seed, 6 + seed % 9), solver)) == 0


@pytest.mark.parametrize("seed", range(10))
def test_weights_of_every_size_are_proved_within_the_slack(seed):
    G, rng = oracle.random_graph(seed, 10), random.Random(seed)
    for _, _, data in G.edges(data=True):
        data["weight"] = 10 ** rng.uniform(-9, 9)
    assert 0 <= check(*certified(G)) <= Fraction(1, 10**9)


def test_karate():
    n, edges, value, proof = certified(nx.Graph(nx.karate_club_graph().edges))
    assert value == Fraction(202421, 51480)
    assert check(n, edges, value, proof) == 0


@pytest.mark.parametrize(
    "name", ["caveman25a", "caveman25b", "caveman25c", "dolphins", "football", "netscience_main"]
)
def test_public_graphs(name):
    assert check(*certified(public_data.graph(name))) == 0


@pytest.mark.parametrize("sizes", [(1, 39), (5, 20), (20, 20), (8, 9, 10), (1,) * 40])
def test_complete_multipartite_graphs_are_best_left_whole(sizes):
    """Their normalised adjacency has one positive eigenvalue, 1, and that bounds the value."""
    n, edges, value, proof = certified(nx.complete_multipartite_graph(*sizes))
    assert (value, check(n, edges, value, proof)) == (1, 0)


@pytest.mark.parametrize("make_graph", [oracle.random_graph, graph_with_twins])
@pytest.mark.parametrize("seed", range(60))
def test_accepts_just_the_prices_that_no_community_beats(seed, make_graph):
    """One price is set to the least that brute force allows, and then a little lower."""
    rng, G = random.Random(seed), make_graph(seed, 8)
    G.remove_nodes_from(list(nx.isolates(G)))
    trio, toll = rng.choices(list(G), k=3), Fraction(rng.randrange(3), 10)
    prices = {v: Fraction(rng.randrange(1, 24), 100) for v in G}
    order = rng.sample(list(G), len(G))
    for place, node in enumerate(order):
        sets = [{node, *c} for k in range(place + 1) for c in combinations(order[:place], k)]
        charges = [sum(prices[v] for v in S) + toll * (sum(v in S for v in trio) > 1) for S in sets]
        worths = [oracle.persistence_term(G, S) for S in sets]
        if (profit := max(w - c for w, c in zip(worths, charges, strict=True))) > 0:
            prices[node] += profit
            tight = node

    def check_prices():
        proof = one_leaf(G, prices.values(), [{"nodes": trio, "toll": str(toll)}])
        return check(8, oracle.edges(G), sum(prices.values()) + toll, proof)

    assert check_prices() == 0
    prices[tight] -= Fraction(1, 10**8)
    with pytest.raises(ValueError, match="worth more than its prices"):
        check_prices()


def test_a_twin_that_pays_a_toll_does_not_stand_in_for_the_other():
    proof = one_leaf([0, 1, 2], ["2/5", "1/10", "1/5"], [{"nodes": [0, 1, 1], "toll": "1"}])
    with pytest.raises(ValueError, match=r"\[0, 2\] is worth more"):
        check(3, oracle.edges(nx.star_graph(2)), Fraction(17, 10), proof)


def test_reports_the_slack_of_prices_that_are_a_little_off():
    edge, error = [(0, 1, Fraction(1))], Fraction(1, 10**12)
    assert check(2, edge, Fraction(1), one_leaf([0, 1], [1, error])) == error
    assert check(2, edge, Fraction(1), one_leaf([0, 1], [1 - error, 0])) > 0


@pytest.fixture(scope="module")
def ring():
    arguments = certified(nx.cycle_graph(11))
    assert "pair" in arguments[3]["parts"][0]["tree"]
    assert check(*arguments) == 0
    return arguments


def root(proof):
    return proof["parts"][0]["tree"]


def leaf(proof):
    tree = root(proof)
    while "pair" in tree:
        tree = tree["together"]
    return tree


TAMPERING = {
    "leaf is missing": lambda p: root(p).pop("apart"),
    "worth more than its prices": lambda p: root(p).update(apart=root(p)["together"]),
    "community .* is worth more": lambda p: leaf(p).update(prices=["1/5"] * 11),
    "add up to more": lambda p: leaf(p).update(prices=["1/3"] * 11),
    "one price for each node": lambda p: leaf(p)["prices"].pop(),
    "not a fraction": lambda p: leaf(p)["trios"].append({"nodes": [0, 1, 2], "toll": "-1"}),
    "'1/0' is not": lambda p: leaf(p).update(prices=["1/0"] * 11),
    "0.25 is not": lambda p: leaf(p).update(prices=[0.25] * 11),
    "three nodes": lambda p: leaf(p)["trios"].append({"nodes": [0, 1, 2, 3], "toll": "0"}),
    "two nodes": lambda p: root(p).update(pair=[0, 1, 2]),
    "not a node": lambda p: root(p).update(pair=[0, -1]),
    "each node with an edge once": lambda p: p.update(parts=[]),
    "edge joins two parts": lambda p: p["parts"].append({"nodes": [p["parts"][0]["nodes"].pop()]}),
    "format version": lambda p: p.update(format_version=4),
    "malformed": lambda p: root(p).update(apart=None),
}


@pytest.mark.parametrize("reason", TAMPERING)
def test_a_tampered_proof_fails(ring, reason):
    n, edges, value, proof = copy.deepcopy(ring)
    TAMPERING[reason](proof)
    with pytest.raises(ValueError, match=reason):
        check(n, edges, value, proof)


@pytest.mark.parametrize("proof", [None, [], "proof", {}, {"format_version": 1, "parts": [3]}])
def test_something_else_is_no_proof(ring, proof):
    with pytest.raises(ValueError, match="malformed"):
        check(*ring[:3], proof)


@pytest.mark.parametrize("change", [-1, 1])
def test_a_wrong_value_fails(ring, change):
    n, edges, value, proof = ring
    with pytest.raises(ValueError, match="value"):
        check(n, edges, value + Fraction(change, 10**8), proof)


def test_another_graph_fails(ring):
    n, edges, value, proof = ring
    with pytest.raises(ValueError, match="worth more"):
        check(n, [*edges, (0, 5, Fraction(9))], value, proof)
