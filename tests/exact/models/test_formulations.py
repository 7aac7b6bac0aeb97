"""Every model, on both solvers, against brute force."""

import random

import networkx as nx
import pytest

import coterie
from coterie.exact.models import solver as model_solver
from coterie.exact.models.methods import (
    CLIQUE_PARTITIONING,
    MODULARITY_SLOTS,
    P1,
    PERMANENCE_PAIRS,
    PERSISTENCE_PAIRS,
    PERSISTENCE_SLOTS,
    ROOTED_FLOW,
)
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.runtime.clock import Clock
from coterie.search import Contradiction, Search, Settings
from coterie.solvers.mip import Outcome
from tests import oracle
from tests.marks import seeds

SOLVERS = ("highs", "scip")
both_solvers = pytest.mark.parametrize("solver", SOLVERS)
both_models = pytest.mark.parametrize(
    "method", [MODULARITY_SLOTS, CLIQUE_PARTITIONING], ids=["slots", "cliques"]
)


def check(method, G, objective, **parameters):
    """From no start at all, each solver proves what brute force finds."""
    if objective == "community":
        best = oracle.best_community_value(G, **parameters)
    else:
        best = oracle.best_partition_value(G, objective, **parameters)
    problem = make_problem(as_network(G), objective, **parameters)
    for solver in SOLVERS:
        search = Search(problem, settings=Settings(solver=solver))
        method.run(problem, search)
        assert search.proved if search.precision.decisive else search.closed, (solver, parameters)
        assert search.value == pytest.approx(float(best), abs=1e-9), (solver, parameters)
        assert min(bound for _, _, bound in search.history) >= best - 1e-12


def largest_component(G):
    return max(map(len, nx.connected_components(G)))


def with_weights(G, weights, seed=0):
    rng = random.Random(seed)
    for *_, data in G.edges(data=True):
        data["weight"] = rng.choice(weights)
    return G


@pytest.mark.parametrize("seed", seeds(6, 30))
def test_one_community_for_every_k(seed):
    G = oracle.random_graph(seed)
    for k in range(1, largest_component(G) + 1):
        check(P1, G, "community", k=k)
        check(ROOTED_FLOW, G, "community", k=k)


@pytest.mark.parametrize("seed", seeds(8, 30))
def test_the_persistence_partition(seed):
    G = oracle.random_graph(seed, n=5 if seed < 8 else None)
    objective = ("persistence", "null-adjusted")[seed % 2]
    check(PERSISTENCE_SLOTS, G, objective, max_communities=(None, None, 2)[seed % 3])
    check(PERSISTENCE_PAIRS, G, objective, max_communities=(None, None, 2)[seed % 3])


@both_models
@pytest.mark.parametrize("cohesion", [None, *oracle.CONDITIONS])
@pytest.mark.parametrize("seed", seeds(4, 24))
def test_modularity_under_each_condition(method, cohesion, seed):
    G = oracle.random_graph(seed, n=6 if seed < 4 else None)
    resolution, most = [(1, None), (2.5, None), (0.5, None), (2, 2)][seed % 4]
    check(method, G, "modularity", cohesion=cohesion, resolution=resolution, max_communities=most)


@both_models
@pytest.mark.parametrize("cohesion", oracle.CONDITIONS)
def test_a_condition_that_binds(method, cohesion):
    """A high resolution wants small communities, and only the condition holds them together."""
    G = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 1), (5, 6)])
    free = oracle.best_partition_value(G, resolution=4)
    assert oracle.best_partition_value(G, resolution=4, cohesion=cohesion) < free
    check(method, G, "modularity", cohesion=cohesion, resolution=4)


@pytest.mark.parametrize("seed", range(4))
def test_clique_partitioning_takes_any_null_model(seed):
    G = oracle.random_graph(seed, n=6, directed=True)
    check(CLIQUE_PARTITIONING, G, "modularity")
    check(CLIQUE_PARTITIONING, G, "modularity", blocks={v: v % 2 for v in G})
    dag = nx.DiGraph([(5, 0), *((u, v) for u, v in G.edges if u // 2 > v // 2)])
    check(CLIQUE_PARTITIONING, dag, "modularity", blocks={v: v // 2 for v in dag}, null_model="dag")


WEIGHTS = {
    "tiny": [1e-9, 3e-9],
    "huge": [1e9, 7e9],
    "wide": [1e-9, 1, 1e9],
    "graded": [1, 40, 2e3, 1e5],
    "large whole numbers": [100_003, 200_001, 700_019],
    "near ties": [1, 1 + 1e-7, 1 + 3e-7],
}


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("seed", seeds(1, 8))
def test_awkward_weights(weights, seed):
    G = oracle.random_graph(seed, n=5)
    nx.add_cycle(G, range(5))
    G = with_weights(G, WEIGHTS[weights], seed)
    check(P1, G, "community", k=2)
    check(ROOTED_FLOW, G, "community", k=2)
    check(PERSISTENCE_SLOTS, G, "persistence")
    check(PERSISTENCE_PAIRS, G, "persistence")
    check(MODULARITY_SLOTS, G, "modularity")
    check(CLIQUE_PARTITIONING, G, "modularity")


def test_weights_on_which_scips_presolve_cycles():
    G = nx.Graph([(1, 2)])
    G.add_edges_from([(0, 1), (0, 3), (0, 4), (2, 3)], weight=1e-9)
    G.add_edge(3, 4, weight=1e9)
    problem = make_problem(as_network(G), "modularity")
    search = Search(problem, Clock(60), Settings(solver="scip"))
    MODULARITY_SLOTS.run(problem, search)
    assert search.closed
    assert search.value == pytest.approx(float(oracle.best_partition_value(G)), abs=1e-9)


@pytest.mark.parametrize("heavy", [499, 1000, 2000, 2621, 9000])
def test_denominators_that_differ_by_one_light_edge(heavy):
    """The solvers' presolve has taken their inverses for equal, and cut off the optimum."""
    G = nx.Graph([(0, 2, {"weight": 1}), (1, 2, {"weight": heavy})])
    check(P1, G, "community", k=2)
    check(ROOTED_FLOW, G, "community", k=2)
    check(P1, G, "community", k=3)
    check(ROOTED_FLOW, G, "community", k=3)
    check(PERSISTENCE_SLOTS, G, "persistence")
    check(PERSISTENCE_PAIRS, G, "persistence")


def test_the_lightest_edges_decide_beside_the_heaviest():
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 1e9), (1, 2, 1e9), (2, 3, 1e-9), (3, 4, 1e-9), (4, 5, 5e-9)])
    assert oracle.ranked_communities(G, 2)[0][1] == {4, 5}
    check(P1, G, "community", k=2)
    check(ROOTED_FLOW, G, "community", k=2)
    check(PERSISTENCE_SLOTS, G, "persistence")
    check(PERSISTENCE_PAIRS, G, "persistence")


@pytest.mark.parametrize(
    ("method", "objective"),
    [
        (PERSISTENCE_SLOTS, "persistence"),
        (MODULARITY_SLOTS, "modularity"),
        (CLIQUE_PARTITIONING, "modularity"),
        (PERMANENCE_PAIRS, "permanence"),
    ],
)
def test_excluded_partitions_are_passed_over_until_none_is_left(method, objective):
    G = nx.path_graph(3)
    expected = [value for value, _ in oracle.ranked_partitions(G, objective)]
    G.add_nodes_from([3, 4])  # where these sit makes no new solution
    scale = 3 / 5 if objective == "permanence" else 1
    problem, found = make_problem(as_network(G), objective), []
    for _ in range(len(expected) + 1):
        search = Search(problem)
        method.run(problem, search)
        assert search.proved
        if search.best is not None:
            found.append(search.value)
            problem = problem.after(search.best)
    assert found == pytest.approx([float(value) * scale for value in expected])


def test_a_solver_that_overvalues_its_solution_is_asked_again(monkeypatch):
    real, rounds = model_solver.solve_program, []

    def generous(program, solver, request):
        outcome = real(program, solver, request._replace(bounded=lambda bound: None))
        rounds.append(outcome)
        return outcome._replace(bound=outcome.bound + 0.05)

    monkeypatch.setattr(model_solver, "solve_program", generous)
    check(CLIQUE_PARTITIONING, nx.barbell_graph(3, 0), "modularity")
    assert len(rounds) > len(SOLVERS)


@pytest.mark.parametrize("bound", [-0.3, -float("inf")])
def test_a_bound_below_a_known_solution_is_no_proof(monkeypatch, bound):
    monkeypatch.setattr(model_solver, "solve_program", lambda *_: Outcome(bound=bound))
    problem = make_problem(as_network(nx.barbell_graph(3, 0)), "modularity")
    search = Search(problem)
    search.offer(problem.fallback())
    with pytest.raises(Contradiction):
        CLIQUE_PARTITIONING.run(problem, search)
    assert not search.proved


@pytest.mark.parametrize("formulation", ["clique-partitioning", "slots"])
def test_a_model_too_large_for_memory_is_refused(formulation):
    with pytest.raises(coterie.InputError, match="memory"):
        coterie.best_partition(nx.path_graph(30_000), method="exact", formulation=formulation)


def test_the_slot_model_refuses_directed_graphs():
    with pytest.raises(coterie.InputError, match="undirected"):
        coterie.best_partition(nx.DiGraph([(0, 1)]), formulation="slots")


@pytest.mark.slow
@both_solvers
def test_p1_on_karate(solver):
    G = nx.karate_club_graph()
    result = coterie.best_community(
        G, 5, weight=None, method="exact", formulation="p1", solver=solver
    )
    assert (result.status, result.value) == ("optimal", 0.6)


KARATE = {
    None: 0.419790,
    "strong": 0.132807,
    "almost-strong": 0.402038,
    "semi-strong": 0.132807,
    "weak": 0.419790,
    "extra-weak": 0.419790,
}


@pytest.mark.parametrize(
    "cohesion", [c if c == "strong" else pytest.param(c, marks=pytest.mark.slow) for c in KARATE]
)
@both_solvers
def test_the_slot_model_on_karate(cohesion, solver):
    result = coterie.best_partition(
        nx.karate_club_graph(),
        weight=None,
        cohesion=cohesion,
        method="exact",
        formulation="slots",
        solver=solver,
    )
    assert result.status == "optimal"
    assert result.value == pytest.approx(KARATE[cohesion], abs=1e-6)


@pytest.mark.slow
@both_solvers
def test_persistence_slots_on_a_ring_of_ten(solver):
    result = coterie.best_partition(
        nx.cycle_graph(10), "null-adjusted", method="exact", formulation="slots", solver=solver
    )
    assert (result.status, result.value) == ("optimal", 1.5)
