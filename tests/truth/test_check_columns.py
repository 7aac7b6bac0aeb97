"""Proofs by prices under rows and counts: the writer, the checker and its two searches."""

import copy
import json
import random
from fractions import Fraction
from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.exact.columns import certificate, cuts
from coterie.exact.columns.branch_and_price import BranchAndPrice
from coterie.exact.persistence.branch_and_price import METHOD
from coterie.exact.quadratic.branch_and_price import as_part
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.search import Search, Settings
from coterie.truth.verification import check_columns, check_pair_gains, check_persistence
from coterie.truth.verification.certificates import _check_proof
from coterie.truth.verification.claims import Rejected
from tests import oracle, rules
from tests.marks import seeds
from tests.ruled_problems import rules_case
from tests.twins import graph_with_twins


def problem_of(G, objective="persistence", **keywords):
    return make_problem(as_network(G, "weight"), objective, **keywords)


def solved(problem, solver="highs"):
    """The labels, and the proof passed through JSON. Both are None if there is no solution."""
    search = Search(problem, settings=Settings(solver=solver, certify=True))
    if problem.objective == "persistence":
        METHOD.run(problem, search)
        proof = search.report.proof
    else:
        tree = BranchAndPrice(as_part(problem, search))
        assert tree.explore()
        proof = certificate.write([(np.arange(problem.network.n), tree)])
    return search.incumbent and search.best.tolist(), json.loads(json.dumps(proof))


@pytest.mark.parametrize("seed", seeds(12, 600))
def test_persistence_under_rules_gets_an_exact_proof(seed):
    G, stated, others = rules_case(seed)
    problem = problem_of(G, rules=rules.for_coterie(stated), **others)
    labels, proof = solved(problem, ["highs", "scip"][seed % 2])
    if labels is None:
        assert proof is None
        assert rules.best_partition_value(G, stated, "persistence", **others) is None
    elif proof is None:
        assert not problem.limits.rows.exact
    else:
        assert _check_proof(problem, labels, proof) == (problem.value(np.array(labels)), 0)


@pytest.mark.parametrize("objective", ["modularity", "cpm", "correlation"])
@pytest.mark.parametrize("seed", seeds(4, 100))
def test_pair_gains_under_a_budget_get_a_proof(seed, objective):
    rng, G = random.Random(seed), oracle.random_graph(seed, 7)
    stated = [rules.Stated("total", {v: rng.randrange(6) for v in G}, at_most=rng.randint(5, 9))]
    own = {"resolution": Fraction(1, 3)} if objective == "cpm" else {}
    own |= rng.choice([{}, {"min_communities": 5}, {"max_size": 3}, {"apart": [[0, 1, 2]]}])
    problem = problem_of(G, objective, rules=rules.for_coterie(stated), **own)
    labels, proof = solved(problem, ["highs", "scip"][seed % 2])
    value, slack = _check_proof(problem, labels, proof)
    assert value == pytest.approx(rules.best_partition_value(G, stated, objective, **own), abs=1e-9)
    assert slack <= (0 if problem.precision.exact else problem.margin)


def random_leaf(rng, G, kinds):
    """Constraints on nine nodes, the sets that meet them, and duals."""
    loads = rng.choices(rng.choice(kinds), k=9)
    low, high = sorted(sum(rng.sample(loads, rng.randint(2, 6))) for _ in range(2))
    limits = {"at_most": high}
    if len(kinds) > 1:
        limits = rng.choice([limits, {"at_least": low}, {"at_least": low, "at_most": high}])
    stated = {
        "rules": [{"kind": "total", "values": loads, **limits}],
        "together": [rng.sample(range(9), 2)] * rng.randrange(2),
        "apart": [rng.sample(range(9), 3)] * (rng.random() < 0.3),
        "connected": len(kinds) > 1 and rng.random() < 0.3,
    }
    allowed = [
        S
        for S in (set(S) for k in range(9) for S in combinations(range(9), k + 1))
        if limits.get("at_least", -99) <= sum(loads[v] for v in S) <= limits.get("at_most", 99)
        and all(len(S.intersection(pair)) != 1 for pair in stated["together"])
        and all(len(S.intersection(group)) < 2 for group in stated["apart"])
        and (not stated["connected"] or oracle.is_connected(G, S))
    ]
    return stated, allowed


@pytest.mark.parametrize("objective", ["persistence", "pair gains"])
@pytest.mark.parametrize("seed", seeds(25, 2000))
def test_a_search_finds_a_community_just_when_brute_force_does(seed, objective):
    """The cardinality dual is set to the least that brute force allows, and then a little lower."""
    rng, G = random.Random(seed), (graph_with_twins if seed % 2 else oracle.random_graph)(seed, 9)
    G = nx.Graph(G.edges)
    G.add_nodes_from(range(9))
    weights = {i: {j: 1 + (i == j) for j in G[i]} for i in range(9)}
    if objective == "persistence":
        kinds, search = [range(1, 9), [0, 0, 1], range(-4, 5)], check_persistence.underpriced
        worth = partial(oracle.persistence_term, G)
    else:
        weights = {i: {j: 3 * (j in G[i]) - 1 for j in range(9) if j != i} for i in range(9)}
        kinds, search = [range(5)], partial(check_pair_gains.underpriced, scale=9)

        def worth(S):
            return Fraction(sum(weights[i][j] for i, j in combinations(S, 2)), 9)

    stated, allowed = random_leaf(rng, G, kinds)
    lowest, highest = rng.choice([(0, 5), (10, 12), (5, 25), (-10, 20)])
    prices = [Fraction(rng.randint(lowest, highest), 100) for _ in range(9)]
    trio, toll = rng.choices(range(9), k=3), Fraction(rng.randrange(3), 10)
    profits = [
        worth(S) - sum(prices[v] for v in S) - toll * (sum(v in S for v in trio) > 1)
        for S in allowed
    ]

    def bound(cardinality):
        leaf = {"prices": list(map(str, prices)), "cardinality": str(cardinality)}
        leaf["trios"] = [{"nodes": trio, "toll": str(toll)}]
        proof = {"format_version": 3, "parts": [{"nodes": list(range(9)), "tree": leaf}]}
        return check_columns.bound(weights, G.edges, stated, proof, search, Fraction(0))

    least = max(profits, default=-1)
    bound(least)  # it raises if the search finds a community
    if allowed:
        with pytest.raises(ValueError, match="worth more than its prices"):
            bound(least - Fraction(1, 10**12))


@pytest.mark.parametrize(
    ("price", "cardinality", "stated", "total"),
    [
        ("0", "1", {}, 4),
        ("0", "1", {"max_communities": 3}, 3),
        ("0", "1", {"min_size": 2}, 2),
        ("1", "-1", {}, 3),
        ("1", "-1", {"max_size": 2}, 2),
        ("1", "-1", {"apart": [[0, 1, 2]]}, 1),
    ],
)
def test_the_cardinality_dual_counts_for_the_worst_number(price, cardinality, stated, total):
    weights = {i: {i ^ 1: 1} for i in range(4)}
    leaf = {"prices": [price] * 4, "trios": [], "cardinality": cardinality}
    proof = {"format_version": 3, "parts": [{"nodes": [0, 1, 2, 3], "tree": leaf}]}
    search, edges = check_persistence.underpriced, [(0, 1), (2, 3)]
    assert check_columns.bound(weights, edges, stated, proof, search, Fraction(0)) == total


RING, LOADS = nx.cycle_graph(11), {v: 2 + v % 2 for v in range(11)}
FORGED = {
    "persistence": {"rules": [coterie.Total(LOADS, at_least=7)], "max_communities": 3},
    "modularity": {"rules": [coterie.Total(LOADS, at_most=5)]},
}


@pytest.fixture(scope="module", params=FORGED)
def ring(request):
    problem = problem_of(RING, request.param, **FORGED[request.param])
    labels, proof = solved(problem)
    assert proof["format_version"] == 3 and _check_proof(problem, labels, proof)[1] == 0
    return problem, labels, proof


def first_leaf(proof):
    tree = proof["parts"][0]["tree"]
    while "pair" in tree:
        tree = tree["together"]
    return tree


def shift(proof, prices, cardinality=0):
    leaf = first_leaf(proof)
    for node, change in prices.items():
        leaf["prices"][node] = str(Fraction(leaf["prices"][node]) + change)
    leaf["cardinality"] = str(Fraction(leaf["cardinality"]) + cardinality)


def split_off(proof):
    proof["parts"].append({"nodes": [proof["parts"][0]["nodes"].pop()]})


@pytest.mark.parametrize(
    ("reason", "forge"),
    [
        ("worth more than its prices", lambda p: shift(p, {0: -1, 5: 1})),
        ("worth more than its prices", lambda p: shift(p, {}, -1)),
        ("add up to more", lambda p: shift(p, {0: 1})),
        ("add up to more", lambda p: shift(p, {}, 1)),
        ("0 or more", lambda p: first_leaf(p)["trios"].append({"nodes": [0, 1, 2], "toll": "-1"})),
        ("malformed", lambda p: first_leaf(p).pop("cardinality")),
        ("one part", split_off),
        ("prices|0 or more", lambda p: p.update(format_version=2)),
    ],
)
def test_a_changed_proof_fails(ring, reason, forge):
    problem, labels, proof = ring
    forge(proof := copy.deepcopy(proof))
    with pytest.raises(Rejected, match=reason):
        _check_proof(problem, labels, proof)


@pytest.mark.parametrize(
    "others",
    [
        {},
        {"rules": [coterie.Total(LOADS, at_least=2, at_most=15)]},
        {"rules": [coterie.Mean(LOADS, at_most=3)], "max_size": 6},
    ],
)
def test_a_proof_does_not_hold_under_looser_or_other_rules(ring, others):
    problem, labels, proof = ring
    with pytest.raises(Rejected, match=r"worth more than its prices|add up to more"):
        _check_proof(problem_of(RING, problem.objective, **others), labels, proof)


def test_a_solution_must_meet_the_rules(ring):
    problem, _, proof = ring
    with pytest.raises(Rejected, match="breaks a constraint"):
        _check_proof(problem, [0] * 10 + [1], proof)


@pytest.mark.parametrize("objective", FORGED)
def test_each_leaf_is_needed(objective, monkeypatch):
    monkeypatch.setattr(cuts, "violated", lambda *_: [])
    two_triangles = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    problem = problem_of(two_triangles, objective, max_size=2)
    labels, proof = solved(problem)
    assert _check_proof(problem, labels, proof)[1] == 0
    tree = proof["parts"][0]["tree"]
    tree["apart"] = tree["together"]
    with pytest.raises(Rejected, match="worth more than its prices"):
        _check_proof(problem, labels, proof)
    del tree["apart"]
    with pytest.raises(Rejected, match="leaf is missing"):
        _check_proof(problem, labels, proof)


@pytest.mark.parametrize(
    ("constraints", "version"),
    [({}, 1), ({"apart": [[0, 1]]}, 2), ({"connected": True}, 2), ({"max_communities": 2}, 3)],
)
def test_a_proof_has_the_oldest_version_that_can_state_it(constraints, version):
    problem = problem_of(nx.path_graph(6), **constraints)
    labels, proof = solved(problem)
    assert (proof["format_version"], _check_proof(problem, labels, proof)[1]) == (version, 0)


def test_karate_in_balanced_communities_through_the_public_functions():
    G = nx.Graph(nx.karate_club_graph().edges)
    balanced = [coterie.Total(dict(G.degree), within=0.2)]
    result = coterie.best_partition(
        G, "persistence", rules=balanced, n_communities=3, heuristic="none", certificate=True
    )
    assert coterie.verify(G, json.loads(json.dumps(result.certificate))).certified
