import math
import random

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.exact.permanence import branch_and_price
from coterie.exact.permanence.branch_and_price import METHOD, BranchAndPrice
from coterie.exact.permanence.cuts import separate
from coterie.exact.permanence.relaxation import Model
from coterie.graph.convert import as_network
from coterie.objectives.permanence import Permanence
from coterie.search import Search, Settings
from tests import oracle, public_data


@pytest.fixture(params=[12, 3, 0], ids=["patterns", "mixed", "hubs"])
def _hub_degree(request, monkeypatch):
    """Small graphs have no hubs unless the meaning of a hub is lowered."""
    monkeypatch.setattr("coterie.exact.permanence.relaxation._MOST_PATTERN_DEGREE", request.param)


def prove(problem, solver="highs"):
    """From no start. Every bound on the way must hold."""
    search = Search(problem, settings=Settings(solver=solver))
    METHOD.run(problem, search)
    assert search.proved
    assert all(bound >= search.value - 1e-9 for *_, bound in search.history)
    return search


@pytest.mark.usefixtures("_hub_degree")
@pytest.mark.parametrize("seed", range(24))
def test_matches_brute_force(seed):
    G = oracle.random_graph(seed, 5 + seed % 3)
    ranked = oracle.ranked_partitions(G, "permanence")
    for limit in (None, 1 + seed % 3):
        best = next(value for value, p in ranked if len(p) <= (limit or len(G)))
        search = prove(
            Permanence(as_network(G), max_communities=limit), ["highs", "scip"][seed % 2]
        )
        assert search.incumbent.value == best


@pytest.mark.usefixtures("_hub_degree")
@pytest.mark.parametrize(
    "seed", [s if s in (0, 3, 6) else pytest.param(s, marks=pytest.mark.slow) for s in range(10)]
)
def test_lists_the_next_best_until_none_is_left(seed):
    G = oracle.random_graph(seed, 4 + seed % 3)
    limit = [None, 2, None, 3][seed % 4]
    counted = {v for v in G if G.degree(v)}
    best = {}
    for value, partition in oracle.ranked_partitions(G, "permanence", max_communities=limit):
        best.setdefault(frozenset(S & counted for S in partition if S & counted), value)
    problem = Permanence(as_network(G), max_communities=limit)
    for expected in [*best.values(), -math.inf][:16]:
        search = prove(problem, ["highs", "scip"][seed // 5])
        assert search.value == pytest.approx(expected, abs=1e-12)
        problem = problem.after(search.best)


@pytest.mark.parametrize("seed", range(8))
def test_branching_is_right_when_the_bounds_are_poor(seed, monkeypatch):
    monkeypatch.setattr(branch_and_price, "_MOST_ROUNDS", 1)
    G = oracle.random_graph(seed, 6)
    limit = [None, 2][seed % 2]
    search = prove(Permanence(as_network(G), max_communities=limit))
    best = oracle.best_partition_value(G, "permanence", max_communities=limit)
    assert search.incumbent.value == best


@pytest.mark.usefixtures("_hub_degree")
@pytest.mark.parametrize("seed", range(8))
def test_the_relaxation_is_exact_at_every_partition(seed):
    """So no constraint cuts one off, and none is overrated."""
    rng = random.Random(seed)
    G = oracle.random_graph(seed, 10)
    problem = Permanence(as_network(G), max_communities=4)
    search = Search(problem)
    tree = BranchAndPrice(problem, search)
    for count in (1, 2, 3, 4, 4, 4):
        labels = np.array([rng.randrange(count) for _ in G])
        together = labels[tree.model.first] == labels[tree.model.second]
        tree.master.restrict(together, together, labels)
        while tree.master.add_cuts((point := tree.master.solve(search.clock)).x):
            pass
        value = oracle.permanence(G, problem.network.groups(labels))
        assert point.value / len(G) == pytest.approx(value, abs=1e-7)
        assert tree.master.price(point.duals)[0] / len(G) >= value - 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_cuts_are_violated_and_hold_for_every_partition(seed):
    G = oracle.random_graph(seed, 6)
    problem = Permanence(as_network(G), max_communities=2 + seed % 2)
    relaxation = Model(problem)
    x = np.random.default_rng(seed).random(len(relaxation.costs)) ** 3
    x[relaxation.artificial] = 0
    x[relaxation.alone] = 0.9
    cuts = separate(relaxation, x)
    matrix = cuts.matrix(len(x))
    assert len(cuts) > 0
    assert (matrix @ x > cuts.sides).all()
    for partition in oracle.partitions(G):
        if len(partition) <= problem.limits.max_communities:
            labels = problem.labels(partition)
            x[: len(relaxation.first)] = labels[relaxation.first] == labels[relaxation.second]
            x[relaxation.alone] = np.bincount(labels)[labels] == 1
            assert (matrix @ x <= cuts.sides).all()


def test_a_limit_can_call_for_a_disconnected_community():
    G = nx.disjoint_union_all([nx.complete_graph(3)] * 3)
    assert prove(Permanence(as_network(G), max_communities=2)).value == 1


def test_a_graph_of_loops_has_permanence_zero():
    assert prove(Permanence(as_network(nx.Graph([(0, 0), (1, 1)])))).value == 0


def test_a_stopped_search_claims_no_proof():
    problem = Permanence(as_network(nx.karate_club_graph()))
    search = Search(problem)
    search.offer(problem.fallback())
    search.clock.stop[0] = 1
    METHOD.run(problem, search)
    assert search.bound > 0.580107


def test_a_long_path_is_refused_for_memory():
    assert METHOD.memory(Permanence(as_network(nx.path_graph(30_000)))) > 2**35


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_proves_karate(solver):
    G = nx.karate_club_graph()
    result = coterie.best_partition(
        G, "permanence", method="exact", heuristic="none", solver=solver
    )
    assert result.status == "optimal"
    assert result.value == pytest.approx(0.580107, abs=1e-6)
    assert result.exact_value == oracle.permanence(G, result.communities)


@pytest.mark.parametrize("name", ["strike", "sawmill", "korea2"])
def test_proves_the_known_optima(name):
    search = prove(Permanence(as_network(public_data.graph(name))))
    assert search.value == pytest.approx(public_data.reference(name, "permanence"), abs=1e-6)


@pytest.mark.slow
def test_proves_dolphins():
    G = public_data.graph("dolphins")
    search = prove(Permanence(as_network(G)))
    assert search.value == pytest.approx(0.274384, abs=1e-6)
    assert search.incumbent.value == oracle.permanence(G, as_network(G).groups(search.best))
