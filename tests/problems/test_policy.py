"""One policy for every problem: options, the threshold, starts and progress."""

import copy
import math
from fractions import Fraction

import networkx as nx
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.search import Contradiction, Search

KARATE = nx.Graph(nx.karate_club_graph().edges)
OBJECTIVES = ["modularity", "persistence", "null-adjusted", "permanence"]


def test_auto_proves_under_the_threshold_and_prints_nothing(capfd):
    G = nx.karate_club_graph()
    before = copy.deepcopy(G)
    result = coterie.best_partition(G, weight=None)
    assert (result.status, result.exact_value) == ("optimal", Fraction(1277, 3042))
    assert (result.bound, result.gap) == (result.value, 0)
    assert nx.utils.graphs_equal(G, before)
    assert capfd.readouterr() == ("", "")


def test_past_the_threshold_auto_says_why_and_keeps_a_valid_bound():
    result = coterie.best_partition(KARATE, threshold=33)
    assert result.status == "feasible"
    assert "34 nodes are past the exact threshold of 33" in result.method["fallback"]
    assert result.method["formulation"] is None
    assert result.bound > 1277 / 3042
    assert result.gap == result.bound - result.value
    assert coterie.best_partition(KARATE, threshold=33, method="exact").status == "optimal"


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_with_no_time_there_is_still_a_solution_and_a_bound(objective):
    result = coterie.best_partition(KARATE, objective, time_limit=0)
    assert (result.status, result.method["stopped"]) == ("feasible", "time limit")
    assert result.value == coterie.score(KARATE, result, objective)
    assert result.bound >= coterie.best_partition(KARATE, objective, method="heuristic").value


def test_the_answer_is_never_worse_than_the_start():
    best = coterie.best_partition(KARATE)
    again = coterie.best_partition(KARATE, start=best, heuristic="none", time_limit=0)
    assert again.communities == best.communities


def test_a_stored_result_serves_on_its_own_graph():
    best = coterie.best_partition(KARATE)
    stored = coterie.Result.from_json(best.to_json())
    assert coterie.score(KARATE, stored) == best.value
    assert coterie.best_partition(KARATE, start=stored, time_limit=0).value == best.value


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_same_seed_gives_the_same_answer_in_any_node_order(objective):
    G = nx.grid_2d_graph(5, 6)
    backwards = nx.Graph(list(G.edges)[::-1])
    first, second = (
        coterie.best_partition(H, objective, method="heuristic", seed=2**70) for H in (G, backwards)
    )
    assert first.communities == second.communities


def test_progress_reaches_a_callable():
    states = []
    result = coterie.best_partition(KARATE, progress=states.append)
    assert states[-1].stage == "done"
    assert states[-1].value == result.value
    assert result.history[-1][1] == result.value


def test_a_model_too_large_for_memory_is_refused_or_falls_back():
    path = nx.path_graph(30_000)
    with pytest.raises(coterie.InputError, match=r"GB of memory.*heuristic"):
        coterie.best_partition(path, method="exact", formulation="clique-partitioning")
    result = coterie.best_partition(path, formulation="clique-partitioning", time_limit=0.2)
    assert "GB of memory" in result.method["fallback"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "modularty"}, "did you mean 'modularity'"),
        ({"objective": "community"}, "unknown objective"),
        ({"timelimit": 5}, "unknown option 'timelimit'"),
        ({"method": "fast"}, "unknown method"),
        ({"formulation": "p1"}, "unknown modularity formulation"),
        ({"heuristic": "milan"}, "unknown modularity heuristic"),
        ({"solver": "nope"}, "nope"),
        ({"solver": "nope", "formulation": "slots"}, "nope"),
        ({"solver": "nope", "method": "heuristic"}, "nope"),
        ({"cohesion": "mild"}, "unknown cohesion"),
        ({"objective": "persistence", "cohesion": "weak"}, "cohesion does not apply"),
        ({"objective": "permanence", "resolution": 2}, "resolution does not apply"),
        ({"resolution": -1}, "resolution"),
        ({"resolution": 1e308}, "resolution"),
        ({"resolution": math.nan}, "resolution"),
        ({"max_communities": 0}, "max_communities"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"certificate": "proof.json"}, "True or False"),
        ({"weight": False}, "or None"),
        ({"seed": "a"}, "seed"),
        ({"method": "heuristic", "certificate": True}, "needs an exact solve"),
        ({"objective": "permanence", "certificate": True}, "no certificate"),
        ({"start": [set(range(33))]}, "missing nodes: 33"),
        ({"start": [{v} for v in KARATE], "cohesion": "weak"}, "breaks the weak condition"),
        ({"blocks": dict.fromkeys(range(33), "a")}, "have none: 33"),
        ({"blocks": "year"}, "no node has the attribute 'year'"),
        ({"null_model": "dag"}, "needs blocks"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(coterie.InputError, match=message):
        coterie.best_partition(KARATE, **options)


@pytest.mark.parametrize("k", [0, -1, 4, 2.5, "2", True])
def test_a_bad_k_is_named(k):
    with pytest.raises(coterie.InputError, match=r"^k "):
        coterie.best_community(nx.Graph([(0, 1), (1, 2), (3, 4)]), k)


def test_a_missing_solver_is_named(monkeypatch):
    monkeypatch.setitem(coterie.solvers.BUNDLED, "scip", "no_such_package")
    with pytest.raises(coterie.InputError, match="solver scip is missing"):
        coterie.best_partition(KARATE, solver="scip")


def test_a_solution_that_beats_a_bound_voids_it():
    problem = make_problem(as_network(nx.barbell_graph(3, 0)), "modularity")
    search = Search(problem)
    search.offer([0] * 6)
    search.tighten(0)
    assert search.proved
    with pytest.raises(Contradiction):
        search.offer([0, 0, 0, 1, 1, 1])
    assert not search.proved
    assert search.value == 5 / 14


def test_a_bound_one_grain_above_is_no_proof():
    problem = make_problem(as_network(KARATE), "modularity")
    search = Search(problem)
    search.offer([0] * 34)
    search.tighten(float(problem.grain))
    assert not search.proved
    search.tighten(0.9 * problem.grain)
    assert search.proved


@pytest.mark.parametrize("report", [Search.tighten, Search.hear_solver])
def test_a_bound_more_than_the_tolerance_below_a_solution_is_no_proof(report):
    search = Search(make_problem(as_network(KARATE), "persistence"))
    search.offer([0] * 34)
    search.note(checked_by=("neighbours",))
    report(search, 1 - 0.9e-9)
    assert search.proved
    with pytest.raises(Contradiction):
        report(search, 1 - 1.1e-9)
    search.tighten(1)
    assert not search.proved


def test_a_solvers_bound_proves_nothing_until_it_is_checked():
    search = Search(make_problem(as_network(KARATE), "persistence"))
    search.offer([0] * 34)
    search.hear_solver(1)
    assert not search.proved
    search.note(checked_by=("scip",))
    assert search.proved
