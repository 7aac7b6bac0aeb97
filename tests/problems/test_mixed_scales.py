"""Huge and mixed weights: a proof is exact or is not claimed, and every bound holds."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.problems.conclusion import UNRESOLVED, conclude
from coterie.problems.families import make_problem
from coterie.results.certificate import checksum
from coterie.search import Contradiction, Search
from tests import oracle


def barbell(bridge):
    G = nx.barbell_graph(3, 0)
    G[2][3]["weight"] = bridge
    return G


def from_singletons(G, objective, **keywords):
    start = [{v} for v in G]
    return coterie.best_partition(G, objective, heuristic="none", start=start, **keywords)


@pytest.mark.parametrize("bridge", [-(10**13), -(2**63 - 1), -1e40, 10**13, 2**53 + 1, 10**40])
@pytest.mark.parametrize("limits", [{}, {"max_size": 4}, {"max_communities": 6, "connected": True}])
def test_one_huge_weight_is_a_link_and_the_rest_is_proved_exactly(bridge, limits):
    G = barbell(bridge)
    result = from_singletons(G, "correlation", certificate=True, **limits)
    best = 6 if bridge < 0 else bridge + (4 if "max_size" in limits else 6)
    assert (result.status, result.exact_value) == ("optimal", best)
    assert "margin" not in result.method
    assert coterie.verify(G, result).message.endswith("no solution is better.")


def test_a_forbidden_pair_among_400_nodes():
    G, rng = nx.ring_of_cliques(80, 5), np.random.default_rng(0)
    nx.set_edge_attributes(G, {e: int(rng.choice([1, 1, 1, -1])) for e in G.edges}, "weight")
    G[0][1]["weight"] = -1
    apart = coterie.best_partition(G, "correlation", apart=[(0, 1)], heuristic="none")
    G[0][1]["weight"] = -(10**15)
    result = coterie.best_partition(G, "correlation", heuristic="none", certificate=True)
    assert (result.status, result.exact_value) == ("optimal", apart.exact_value)
    assert coterie.verify(G, result).certified


def test_a_model_with_a_huge_weight_is_not_proved_on_the_solvers_word():
    result = from_singletons(barbell(-(10**13)), "correlation", formulation="clique-partitioning")
    assert (result.status, result.value, result.method["proof"]) == ("optimal", 6, "safe-bounds")


@pytest.mark.parametrize("objective", ["correlation", "modularity", "persistence"])
def test_what_floats_cannot_settle_ends_feasible_with_a_true_bound(objective):
    G = nx.cycle_graph(6)
    for place, edge in enumerate(G.edges):
        G.edges[edge]["weight"] = 10**20 + place**2
    result = coterie.best_partition(G, objective, max_size=2, method="exact")
    assert (result.status, result.method["stopped"]) == ("feasible", UNRESOLVED)
    best = oracle.best_partition_value(G, objective, max_size=2)
    assert best <= result.bound <= best * (1 + 1e-7)


def test_a_proof_with_a_margin_states_it():
    G = nx.barbell_graph(3, 0)
    assert "margin" not in coterie.best_partition(G).method
    G[0][1]["weight"] = math.pi
    assert coterie.best_partition(G).method["margin"] == 1e-9


@pytest.mark.parametrize("bridge", [-(10**13), -1e13 * math.pi])
def test_a_float_bound_proves_nothing_beside_a_huge_weight_but_a_fraction_does(bridge):
    search = Search(make_problem(as_network(barbell(bridge), "weight"), "correlation"))
    search.offer(range(6))
    search.tighten(search.value)
    assert search.closed and not search.proved
    assert conclude(search, {}).bound > search.cutoff > 0
    search = Search(search.problem)
    search.tighten(Fraction(6))
    search.offer([0, 0, 0, 1, 1, 1])
    assert search.proved
    with pytest.raises(Contradiction):
        search.tighten(6 - Fraction(1, 10**30))


def forged(G, result, tree, version=1):
    """A certificate that calls the result optimal."""
    claim = result.to_dict() | {"status": "optimal", "bound": result.value, "gap": 0.0}
    proof = {"format_version": version, "uses": [], "denominator": 1, "merges": [], "tree": tree}
    file = {"format_version": version, "result": claim, "proof": proof, "sha256": checksum(proof)}
    return coterie.verify(G, file)


def stored_as(G, objective, solution):
    search = Search(problem := make_problem(as_network(G, "weight"), objective))
    search.offer(problem.labels(solution))
    return conclude(search, {})


@pytest.mark.parametrize(("objective", "bridge"), [("correlation", -(10**13)), ("cpm", -1e20)])
def test_an_empty_proof_certifies_nothing(objective, bridge):
    G = barbell(bridge)
    G[0][1]["weight"] = 2
    verdict = forged(G, stored_as(G, objective, [{v} for v in G]), [{"rows": []}])
    assert not verdict.passed and "leaves room" in verdict.message


def test_a_loose_proof_passes_but_is_not_certified():
    G = nx.Graph([(0, 1, {"weight": 1e6}), (2, 3, {"weight": 1.0000001}), (3, 4, {"weight": -1})])
    leaf = {"rows": [{"multiplier": 0, "nodes": [0], "charges": [1]}]}
    assert forged(G, stored_as(G, "correlation", [{0, 1}, {2, 3}, {4}]), [leaf]).certified
    G.add_edge(2, 4, weight=1.0000001)  # the three together are better by 1e-7
    leaf = {"rows": [{"multiplier": 1, "nodes": [2, 3, 4], "charges": [-1, 1, 1]}]}
    verdict = forged(G, stored_as(G, "correlation", [{0, 1}, {2, 3}, {4}]), [leaf])
    assert verdict.passed and not verdict.certified and "too loose" in verdict.message


@pytest.mark.parametrize(("loss", "certified"), [(-1, True), (-0.5, False)])
def test_parted_pairs_must_lose_enough(loss, certified):
    """With 1 and 2 apart the best is 1. All three together are worth 2 + loss."""
    G = nx.Graph([(0, 1), (0, 2), (1, 2, {"weight": loss})])
    triangle = {"rows": [{"multiplier": 1, "nodes": [0, 1, 2], "charges": [-1, 1, 1]}]}
    result, tree = stored_as(G, "correlation", [{0, 1}, {2}]), [{"parted": [[1, 2]]}, triangle]
    assert forged(G, result, tree, version=3).certified is certified
    assert not forged(G, result, tree, version=2)


def test_unique_is_not_claimed_where_floats_hide_a_tie():
    G = nx.Graph([(0, 1, {"weight": 10**20}), (2, 3), (3, 4), (2, 4, {"weight": -(10**20)})])
    result = coterie.best_partition(G, "correlation", alternatives=1)
    assert result.status == "optimal" and result.unique is False
