"""The whole search, without cohesion."""

import random

import networkx as nx
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.heuristics.multilevel import PAIR_GAINS, PERSISTENCE, Evolution, _constrained
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.level import pair_gain_level
from coterie.heuristics.multilevel.partition import Partition
from coterie.problems.families import make_problem
from coterie.runtime.clock import Clock
from coterie.search import Search, Settings
from tests import oracle, public_data

METHODS = {"modularity": PAIR_GAINS, "persistence": PERSISTENCE}
objectives = pytest.mark.parametrize("objective", METHODS)


def run(G, objective, *, thorough=False, seed=0, clock=None, start=None, **parameters):
    problem = make_problem(as_network(G), objective, **parameters)
    search = Search(problem, clock, Settings(seed=seed, thorough=thorough))
    if start:
        search.offer(problem.labels(start))
    METHODS[objective].run(problem, search)
    return search


@objectives
@pytest.mark.parametrize("limit", [None, 1, 2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_matches_brute_force(objective, limit, seed):
    G = oracle.random_graph(seed, 7)
    extra = {"resolution": [0, 0.5, 1, 2, 9][seed % 5]} if objective == "modularity" else {}
    best = oracle.best_partition_value(G, objective, max_communities=limit, **extra)
    assert run(G, objective, max_communities=limit, **extra).value == pytest.approx(float(best))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_matches_brute_force_with_blocks(directed, seed):
    G = oracle.random_graph(seed, 7, directed=directed)
    blocks = {v: v % (1 + seed % 3) for v in G}
    best = oracle.best_partition_value(G, blocks=blocks)
    assert run(G, "modularity", blocks=blocks).value == pytest.approx(float(best), abs=1e-9)


@pytest.mark.parametrize(
    ("objective", "name"),
    [("modularity", name) for name in ("dolphins", "p53", "polbooks", "netscience_main")]
    + [("persistence", name) for name in ("karate", "lesmis", "p53", "caveman120")],
)
def test_reaches_known_optima(objective, name):
    found = run(public_data.graph(name), objective, thorough=True).value
    assert found == pytest.approx(public_data.reference(name, objective), abs=1e-6)


@pytest.mark.parametrize(
    ("G", "objective", "value"),
    [
        (nx.cycle_graph(36), "modularity", 2 / 3),
        (nx.cycle_graph(36, nx.DiGraph), "modularity", 2 / 3),
        (nx.cycle_graph(36), "persistence", 9),
        (nx.complete_graph(20), "modularity", 0),
        (nx.complete_graph(20, nx.DiGraph), "modularity", 0),
        (nx.complete_graph(20), "persistence", 1),
        (nx.grid_2d_graph(4, 4, periodic=True), "persistence", 2),
        (nx.Graph([(0, 0), (1, 1)]), "modularity", 0.5),
        (nx.Graph([(0, 0), (1, 1)]), "persistence", 2),
    ],
)
def test_ends_on_ties(G, objective, value):
    assert run(G, objective, thorough=True).value == pytest.approx(value)


@objectives
@pytest.mark.parametrize("weights", [[1], [1, 2, 3], [0.1, 1 / 3, 2**0.5]])
def test_the_scale_of_the_weights_changes_nothing(objective, weights):
    def labels(scale):
        G, rng = nx.grid_2d_graph(9, 9), random.Random(0)
        nx.set_edge_attributes(G, {e: rng.choice(weights) * scale for e in G.edges}, "weight")
        return run(G, objective).best.tolist()

    assert labels(1e-9) == labels(1) == labels(1e9)


@objectives
@pytest.mark.parametrize("extreme", [1e9, 1e24])
@pytest.mark.parametrize("seed", range(5))
def test_weights_of_wildly_different_sizes(objective, extreme, seed):
    G, rng = oracle.random_graph(seed, 7), random.Random(seed)
    weights = {e: rng.choice([1 / extreme, 1, extreme]) for e in G.edges}
    nx.set_edge_attributes(G, weights, "weight")
    best = oracle.best_partition_value(G, objective)
    assert run(G, objective).value == pytest.approx(float(best), abs=1e-7)


@objectives
def test_the_seed_fixes_the_answer(objective):
    G = nx.cycle_graph(41)
    first, again, *others = (run(G, objective, seed=s).best.tolist() for s in (2**70, 2**70, 1, 2))
    assert first == again
    assert others != [first, first]


@objectives
def test_many_components_fit_under_a_limit(objective):
    G = nx.disjoint_union_all([nx.complete_graph(3)] * 60 + [nx.empty_graph(10)])
    best = {"modularity": 1 - 1 / 4, "persistence": 4}[objective]
    assert run(G, objective, max_communities=4).value == pytest.approx(best)


def test_improves_on_its_start_even_when_out_of_time():
    G = nx.ring_of_cliques(6, 5)
    start = [set(range(first, first + 5)) for first in range(0, 30, 5)]
    best = nx.community.modularity(G, start)
    start[1].add(start[0].pop())
    assert run(G, "modularity", start=start, clock=Clock(0)).value == pytest.approx(best)


@objectives
def test_a_stopped_search_still_meets_the_limit(objective):
    search = run(nx.path_graph(60_000), objective, clock=Clock(0), max_communities=3)
    assert search.best.max() < 3
    assert len(search.history) == 1


def test_a_chosen_limit_is_used_unless_the_graph_is_tiny():
    def spent_after(work, G, clock):
        problem = make_problem(as_network(G), "modularity")
        effort = Effort(Search(problem, clock), pair_gain_level(problem).size)
        effort.record(problem.fallback(), 0)
        effort.work = work
        return effort.spent

    grid, chosen = nx.grid_2d_graph(32, 32), Clock(1_000, chosen=True)
    assert spent_after(5e9, grid, Clock(1_000))
    assert not spent_after(5e9, grid, chosen)
    assert spent_after(1e8, nx.karate_club_graph(), chosen)


def test_is_the_default_heuristic():
    result = coterie.best_partition(nx.karate_club_graph(), method="heuristic", weight=None)
    assert result.method["heuristic"] == "multilevel"
    assert result.value == pytest.approx(0.419790, abs=1e-6)


def test_an_allowed_partition_is_offered_before_annealing_bends_the_limits(monkeypatch):
    G = nx.barbell_graph(4, 0)
    problem, before = make_problem(as_network(G), "modularity", max_size=4), []
    search = Search(problem)
    evolution = Evolution(*_constrained(pair_gain_level(problem), problem, search)[:2])
    evolution.runs = 1  # the second run is annealed
    monkeypatch.setattr(Partition, "anneal", lambda p, _: before.append(search.value) or p.labels)
    evolution.fresh()
    assert before == [pytest.approx(float(oracle.best_partition_value(G, max_size=4)))]
