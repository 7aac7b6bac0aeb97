"""The whole method against brute force and published values, always from no start at all."""

import math
import random
from fractions import Fraction

import networkx as nx
import pytest

import coterie
from coterie.exact import tree
from coterie.exact.cliques import branch_and_cut, cutting_planes, rounding, separation, tabu
from coterie.exact.cliques.relaxation import Relaxation
from coterie.graph.convert import as_network
from coterie.objectives.modularity import Modularity
from coterie.search import Search, Settings
from tests import oracle, public_data
from tests.clocks import CountingClock

SOLVERS = ["highs", "scip"]
COHESION = [None, *oracle.CONDITIONS]
SMALL = ["strike", "karate", "korea1", "korea2", "sawmill"]
LARGER = ["graph", "dolphins", "lesmis", "p53", "polbooks"]


def problem_of(G, **parameters):
    return Modularity(as_network(G, "weight"), **parameters)


def solve(problem, **options):
    search = Search(problem, settings=Settings(**options))
    branch_and_cut.METHOD.run(problem, search)
    assert search.proved
    return search


def instances(count, cohesion, most_nodes=7):
    for seed in range(count):
        rng = random.Random(f"{seed} {cohesion}")
        G = oracle.random_graph(rng.randrange(10**6), rng.randint(4, most_nodes))
        resolution, limit = rng.choice([1, 1, 0.4, 1.7, 3]), rng.choice([None, None, None, 1, 2, 3])
        yield G, {"cohesion": cohesion, "resolution": resolution, "max_communities": limit}


def assert_optimal(G, parameters, **options):
    search = solve(problem_of(G, **parameters), **options)
    assert search.value == pytest.approx(oracle.best_partition_value(G, **parameters), abs=1e-9)


@pytest.mark.parametrize("cohesion", COHESION)
def test_matches_brute_force(cohesion):
    for G, parameters in instances(20, cohesion, most_nodes=8):
        assert_optimal(G, parameters)


@pytest.mark.parametrize("rounds", [True, False])
@pytest.mark.parametrize("solver", SOLVERS)
def test_random_constraints_match_brute_force(solver, rounds, monkeypatch):
    if not rounds:
        monkeypatch.setattr(cutting_planes, "offer_rounded", lambda *arguments: None)
    for seed in range(20):
        rng = random.Random(f"{seed} {solver} {rounds}")
        G = oracle.random_graph(rng.randrange(10**6), rng.randint(4, 7), directed=seed % 5 == 0)
        keywords = oracle.random_constraints(rng, G) | {"resolution": rng.choice([1, 0.4, 2])}
        best = oracle.best_partition_value(G, **keywords)
        search = solve(problem_of(G, **keywords), solver=solver)
        assert search.value == pytest.approx(-math.inf if best is None else best, abs=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("cohesion", COHESION)
def test_the_simplex_method_alone_is_enough(cohesion, solver, monkeypatch):
    monkeypatch.setattr(Relaxation, "ascended", lambda self: self.solved(solver, math.inf))
    for G, parameters in instances(8, cohesion):
        assert_optimal(G, parameters, solver=solver)


@pytest.mark.parametrize("most_stored", [0, math.inf], ids=["depth first", "best first"])
@pytest.mark.parametrize("cohesion", COHESION)
def test_branching_alone_finds_the_optimum(cohesion, most_stored, monkeypatch):
    """With no rounding to find it first, a bound that is too low would lose the optimum."""
    monkeypatch.setattr(cutting_planes, "offer_rounded", lambda *arguments: None)
    monkeypatch.setattr(tree, "_MOST_STORED", most_stored)
    for name in ("_PLAIN", "_CONSTRAINED"):
        monkeypatch.setattr(cutting_planes, name, cutting_planes._Patience(0, 0))
    for G, parameters in instances(6, cohesion):
        assert_optimal(G, parameters)


@pytest.mark.parametrize("null_model", ["configuration", "block-corrected", "dag"])
def test_directed_graphs_under_every_null_model(null_model):
    for seed in range(12):
        rng = random.Random(seed)
        G = oracle.random_graph(seed, 7, directed=True)
        layer = {v: rng.randrange(3) for v in G} | {0: 2, 1: 0}
        if null_model == "dag":
            G.remove_edges_from([(u, v) for u, v in G.edges if layer[u] <= layer[v]])
        blocks = None if null_model == "configuration" else layer
        limit = rng.choice([None, 2])
        assert_optimal(G, {"null_model": null_model, "blocks": blocks, "max_communities": limit})


def assert_closed(G, parameters):
    """Floats may not settle the optimum, but they leave a narrow gap and a true bound."""
    search = Search(problem := problem_of(G, **parameters))
    branch_and_cut.METHOD.run(problem, search)
    best = oracle.best_partition_value(G, **parameters)
    assert search.closed and best <= search.ceiling <= search.value + 1e-9
    assert not search.proved or best - search.incumbent.value <= search.margin


@pytest.mark.parametrize("resolution", [0, 1e-6, 1, 40])
def test_weights_of_every_size(resolution):
    for seed in range(8):
        rng, G = random.Random(seed), oracle.random_graph(seed, 6)
        nx.set_edge_attributes(G, {e: 10 ** rng.uniform(-9, 9) for e in G.edges}, "weight")
        assert_closed(G, {"resolution": resolution})


@pytest.mark.parametrize("limit", [2, 3])
def test_weights_of_every_size_under_a_limit(limit):
    for seed in range(10):
        rng, G = random.Random(seed), oracle.random_graph(seed, 6)
        nx.set_edge_attributes(G, {e: rng.choice([1e-9, 1, 1e9]) for e in G.edges}, "weight")
        assert_closed(G, {"resolution": rng.choice([1, 3, 40]), "max_communities": limit})


def test_a_generous_limit_gives_no_label_past_the_last_group(monkeypatch):
    """The kernels index tables of groups by label, and check no bounds."""
    tabu_search, spare_slots = tabu._search, []

    def watched(gains, sizes, limits, labels, slots, *rest):
        spare_slots.append(slots - len(gains))
        return tabu_search(gains, sizes, limits, labels, slots, *rest)

    monkeypatch.setattr(tabu, "_search", watched)
    assert_optimal(nx.cycle_graph(6), {"cohesion": "weak", "resolution": 9, "max_communities": 50})
    assert max(spare_slots) == 0


@pytest.mark.parametrize("limit", [1, 2, 3])
def test_a_ring_of_cliques_is_cut_into_equal_arcs_without_branching(limit):
    search = solve(problem_of(nx.ring_of_cliques(30, 5), max_communities=limit))
    cut = Fraction(limit if limit > 1 else 0, 330)
    assert search.incumbent.value == 1 - cut - Fraction(1, limit)
    assert search.report.nodes == 1


@pytest.mark.parametrize("cohesion", [None, "weak", "extra-weak"])
@pytest.mark.parametrize("sides", [(2, 30), (10, 15), (30, 30)])
def test_a_complete_bipartite_graph_needs_no_branching(sides, cohesion):
    search = solve(problem_of(nx.complete_bipartite_graph(*sides), cohesion=cohesion))
    assert search.value == 0
    assert search.report.nodes == 1


@pytest.mark.parametrize("resolution", [0, 0.7, 1, 1.5])
def test_complete_bipartite_graphs_with_weights(resolution):
    for seed, sides in enumerate([(1, 1), (1, 4), (2, 4), (3, 3), (3, 4)]):
        rng, G = random.Random(seed), nx.complete_bipartite_graph(*sides)
        nx.set_edge_attributes(G, {e: rng.choice([1, 1, 2.5]) for e in G.edges}, "weight")
        assert_optimal(G, {"resolution": resolution})


def test_a_huge_resolution_does_not_widen_the_tolerance():
    """The next values are 4e-9 below the best three, at a size of a million."""
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 756.0), (0, 2, 0.015), (1, 1, 1922.0), (3, 3, 1.352e8)])
    parameters = {"resolution": 1e6, "max_communities": 3, "blocks": {0: 2, 1: 1, 2: 2, 3: 0}}
    problem = problem_of(G, **parameters)
    for expected, _ in oracle.ranked_partitions(G, **parameters)[:3]:
        search = solve(problem, seed=1011)
        assert search.value == pytest.approx(expected, abs=1e-9, rel=0)
        problem = problem.after(search.best)


def test_a_huge_resolution_needs_no_branching():
    search = solve(problem_of(nx.les_miserables_graph(), resolution=1e6))
    assert len(set(search.best)) == 77
    assert search.report.nodes == 1


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("cohesion", COHESION)
def test_excluding_each_answer_lists_the_partitions_in_order(cohesion, solver):
    for G, parameters in instances(4, cohesion, most_nodes=6):
        G.remove_nodes_from(list(nx.isolates(G)))
        problem = problem_of(G, **parameters)
        values = [value for value, _ in oracle.ranked_partitions(G, **parameters)]
        for expected in [*values, -math.inf][:5]:
            search = solve(problem, solver=solver)
            assert search.value == pytest.approx(expected, abs=1e-9)
            problem = problem.after(search.best)


@pytest.mark.parametrize("polls", [1, 8, 30, 60])
def test_a_stopped_search_has_a_valid_bound_and_no_proof(polls, monkeypatch):
    monkeypatch.setattr(separation, "_PARENTS_PER_GROUP", 0)  # so that it has to branch
    problem = problem_of(nx.petersen_graph())
    search = Search(problem, CountingClock(polls), Settings(certify=True))
    branch_and_cut.METHOD.run(problem, search)
    assert not search.proved
    assert search.report.proof is None
    assert search.bound >= solve(problem).value


def test_the_same_seed_gives_the_same_search():
    problem = problem_of(nx.cycle_graph(20))
    first, second = (solve(problem, seed=2**70, certify=True) for _ in range(2))
    assert first.best.tolist() == second.best.tolist()
    assert first.report == second.report


def test_threads_change_nothing_but_the_time(monkeypatch):
    monkeypatch.setattr(branch_and_cut, "_MANY_GROUPS", 0)
    monkeypatch.setattr(separation, "_MANY", 0)
    monkeypatch.setattr(cutting_planes, "_PLAIN", cutting_planes._Patience(1, 1))
    problem = problem_of(nx.dodecahedral_graph())
    one, two = (solve(problem, threads=threads, certify=True) for threads in (1, 2))
    assert one.report.nodes > 5
    assert one.best.tolist() == two.best.tolist() and one.report == two.report


def test_many_groups_are_rounded_by_the_multilevel_search(monkeypatch):
    monkeypatch.setattr(rounding, "_MOST_TABU", 0)
    for G, parameters in instances(6, None):
        assert_optimal(G, parameters | {"max_communities": None, "apart": [[0, 1]]})


def test_a_huge_graph_is_refused():
    with pytest.raises(coterie.InputError, match="memory"):
        coterie.best_partition(nx.path_graph(100_000), method="exact")


def test_a_constraint_that_no_checker_knows_has_no_certificate():
    problem = Modularity(as_network(nx.path_graph(5)), cohesion="weak")
    assert branch_and_cut.METHOD.uncertifiable(problem) is None
    assert "no certificate" in branch_and_cut.METHOD.uncertifiable(
        problem.after(problem.fallback())
    )


def test_polbooks_beats_its_published_extra_weak_optimum():
    G = public_data.graph("polbooks")
    problem = problem_of(G, cohesion="extra-weak")
    partition = problem.network.groups(solve(problem).best)
    assert oracle.cohesive(G, partition, "extra-weak")
    assert nx.community.modularity(G, partition) > 0.526938 + 1e-5


@pytest.mark.parametrize("cohesion", COHESION)
@pytest.mark.parametrize("name", SMALL + [pytest.param(g, marks=pytest.mark.slow) for g in LARGER])
def test_published_values(name, cohesion):
    G = public_data.graph(name)
    problem = problem_of(G, cohesion=cohesion)
    search = solve(problem)
    expected = public_data.reference(name, "modularity", cohesion)
    if (name, cohesion) == ("polbooks", "extra-weak"):  # the published 0.526938 is beaten
        expected = 0.526985
    partition = problem.network.groups(search.best)
    assert nx.community.modularity(G, partition) == pytest.approx(expected, abs=1e-6)
    assert cohesion is None or oracle.cohesive(G, partition, cohesion)
