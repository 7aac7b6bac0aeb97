import math
import random
from fractions import Fraction
from functools import cache
from itertools import combinations

import networkx as nx
import pytest

import coterie
from coterie.exact.columns import cuts
from coterie.exact.persistence import tabu
from coterie.exact.persistence.branch_and_price import METHOD
from coterie.graph.convert import as_network
from coterie.objectives.persistence import NullAdjusted, Persistence
from coterie.search import Search, Settings
from tests import oracle, public_data, rules
from tests.marks import seeds
from tests.ruled_problems import rules_case

both_solvers = pytest.mark.parametrize("solver", ["highs", "scip"])


def solve(problem, solver="highs"):
    search = Search(problem, settings=Settings(solver=solver))
    METHOD.run(problem, search)
    return search


def problem_of(G, kind=Persistence, **parameters):
    return kind(as_network(G, "weight"), **parameters)


def best_by_subsets(G):
    """Reaches a few more nodes than listing partitions does."""
    value = cache(lambda S: float(oracle.persistence_term(G, S)))

    @cache
    def best(nodes):
        if not nodes:
            return 0
        first, *rest = sorted(nodes)
        sets = (frozenset([first, *c]) for k in range(len(nodes)) for c in combinations(rest, k))
        return max(value(S) + best(nodes - S) for S in sets)

    return best(frozenset(G))


def assert_proves(search, optimum):
    """Every bound on the way must have been valid too. Weights too mixed for floats only close."""
    assert search.proved if search.precision.decisive else search.closed
    assert search.value == pytest.approx(float(optimum), abs=1e-9)
    assert min(bound for _, _, bound in search.history) >= optimum - 1e-9


@both_solvers
@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_brute_force(seed, solver):
    G = oracle.random_graph(seed)
    search = solve(problem_of(G, NullAdjusted), solver)
    assert_proves(search, best_by_subsets(G) - 1)


@both_solvers
@pytest.mark.parametrize("seed", range(30))
def test_a_limit_on_communities(seed, solver):
    G, limit = oracle.random_graph(seed, 7), 1 + seed % 3
    search = solve(problem_of(G, max_communities=limit), solver)
    assert_proves(search, oracle.best_partition_value(G, "persistence", max_communities=limit))


@pytest.mark.parametrize("seed", seeds(40, 600))
def test_rules_agree_with_brute_force(seed):
    G, stated, others = rules_case(seed)
    problem = problem_of(G, rules=rules.for_coterie(stated), **others)
    search = solve(problem, ["highs", "scip"][seed % 2])
    optimum = rules.best_partition_value(G, stated, "persistence", **others)
    if optimum is None:
        assert (search.best, search.bound) == (None, -math.inf)
    else:
        assert_proves(search, optimum)


def test_components_are_proved_one_by_one_under_a_cap():
    def under_cap(G):
        return solve(problem_of(G, rules=[coterie.Total({v: 1 + v % 7 for v in G}, at_most=9)]))

    one, many = (
        under_cap(nx.cycle_graph(7)),
        under_cap(nx.disjoint_union_all([nx.cycle_graph(7)] * 5)),
    )
    assert_proves(many, 5 * one.value)
    assert many.report.nodes == 5 * one.report.nodes > 0


def test_a_floor_can_force_components_together():
    G = nx.disjoint_union_all([nx.path_graph(2)] * 3)
    nurses = [coterie.Total({0, 1}, at_least=1)]
    assert_proves(solve(problem_of(G, rules=nurses)), Fraction(4, 3))
    assert solve(problem_of(G, rules=nurses, connected=True)).bound == -math.inf


@both_solvers
def test_a_limit_can_force_components_together(solver):
    G = nx.disjoint_union_all([nx.path_graph(2), nx.path_graph(3), nx.path_graph(2)])
    problem = problem_of(G, max_communities=2)
    for value, _ in oracle.ranked_partitions(G, "persistence", max_communities=2)[:6]:
        search = solve(problem, solver)
        assert_proves(search, value)
        problem = problem.after(search.best)


@both_solvers
@pytest.mark.parametrize("seed", range(20))
def test_weights_of_every_size(seed, solver):
    G, rng = oracle.random_graph(seed), random.Random(seed)
    for _, _, data in G.edges(data=True):
        data["weight"] = 10 ** rng.uniform(-9, 9) if seed % 2 else rng.choice([1e-9, 1, 1e9])
    assert_proves(solve(problem_of(G), solver), best_by_subsets(G))


@both_solvers
@pytest.mark.parametrize("without", ["nothing", "cuts", "tabu"])
@pytest.mark.parametrize("n", [5, 7, 11])
def test_odd_rings_have_a_fractional_master(n, without, solver, monkeypatch):
    if without == "cuts":
        monkeypatch.setattr(cuts, "violated", lambda *_: [])
    if without == "tabu":
        monkeypatch.setattr(tabu, "improve", lambda graph, prices, starts, stop: starts)
    search = solve(problem_of(nx.cycle_graph(n)), solver)
    assert_proves(search, Fraction(n - 3, 4) + Fraction(2, 3))
    assert search.report.nodes > 1 or without != "cuts"


@pytest.mark.parametrize("n", [5, 7, 11, 15])
def test_a_cut_on_many_nodes_closes_an_odd_ring_at_the_root(n):
    search = solve(problem_of(nx.cycle_graph(n)))
    assert_proves(search, Fraction(n - 3, 4) + Fraction(2, 3))
    assert search.report.nodes == 1


@pytest.mark.parametrize("seed", range(12))
def test_odd_rings_with_chords_agree_with_brute_force(seed):
    G, rng = nx.disjoint_union(nx.cycle_graph(5), nx.cycle_graph(5 + seed % 2)), random.Random(seed)
    G.add_edges_from((rng.sample(list(G), 2) for _ in range(1 + seed % 3)), weight=0.25)
    assert_proves(solve(problem_of(G)), best_by_subsets(G))


def test_components_are_proved_one_by_one():
    rings = nx.disjoint_union_all([nx.cycle_graph(7)] * 12 + [nx.empty_graph(2)])
    search = solve(problem_of(rings))
    assert_proves(search, 12 * Fraction(5, 3))
    assert search.report.nodes == 12 * solve(problem_of(nx.cycle_graph(7))).report.nodes


@both_solvers
@pytest.mark.parametrize("limit", [None, 2])
@pytest.mark.parametrize("seed", seeds(3, 8))
def test_lists_the_next_best_partitions(seed, limit, solver):
    G = oracle.random_graph(seed, 6)
    problem = problem_of(G, max_communities=limit)
    G.remove_nodes_from(list(nx.isolates(G)))
    for value, _ in oracle.ranked_partitions(G, "persistence", max_communities=limit)[:5]:
        search = solve(problem, solver)
        assert_proves(search, value)
        problem = problem.after(search.best)


@both_solvers
def test_with_every_partition_excluded_there_is_none(solver):
    problem = problem_of(nx.complete_graph(3))
    for _ in range(5):
        problem = problem.after(solve(problem, solver).best)
    search = solve(problem, solver)
    assert (search.best, search.bound) == (None, -math.inf)


@pytest.mark.parametrize("reports", range(1, 8))
def test_a_stop_leaves_a_valid_bound_and_no_proof(reports):
    problem = problem_of(nx.cycle_graph(11))
    search = Search(problem, settings=Settings(certify=True))

    def stop_after_some_reports(*_):
        search.clock.stop[0] |= len(search.history) >= reports

    search.forward = stop_after_some_reports
    METHOD.run(problem, search)
    assert search.value <= 8 / 3 <= search.bound < math.inf
    assert search.proved or search.report.proof is None


def test_a_long_path_is_refused():
    with pytest.raises(coterie.InputError, match="memory"):
        coterie.best_partition(nx.path_graph(300_000), "persistence", method="exact")


@both_solvers
def test_karate_through_the_public_function(solver):
    G = nx.karate_club_graph()
    result = coterie.best_partition(G, "persistence", weight=None, heuristic="none", solver=solver)
    assert (result.status, result.exact_value) == ("optimal", Fraction(202421, 51480))


@pytest.mark.parametrize(
    "name",
    [
        *("caveman25a", "caveman25b", "caveman25c", "caveman120", "korea1", "dolphins"),
        *("p53", "lesmis", "polbooks", "netscience_main"),
    ],
)
def test_public_graphs(name):
    search = solve(problem_of(public_data.graph(name)))
    assert search.proved
    assert search.value == pytest.approx(public_data.reference(name, "persistence"), abs=1e-6)


def test_football_beats_its_reference():
    search = solve(problem_of(public_data.graph("football")), "scip")
    assert search.proved
    assert search.value >= public_data.reference("football", "persistence") - 1e-6
