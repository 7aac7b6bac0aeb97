"""The default exact methods for persistence, permanence and one community, under constraints."""

import math
import random
import zlib
from functools import cache

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.constraints.constraint import Constraint
from coterie.exact.columns import cuts
from coterie.exact.community import dinkelbach
from coterie.exact.permanence import branch_and_price as permanence
from coterie.exact.persistence import branch_and_price as persistence
from coterie.exact.persistence import tabu
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.search import Search, Settings
from tests import oracle
from tests.marks import seeds

METHODS = {
    "community": dinkelbach.METHOD,
    "permanence": permanence.METHOD,
    "persistence": persistence.METHOD,
    "null-adjusted": persistence.METHOD,
}


def is_lucky(communities):
    """True of a third of all solutions, with no pattern to it."""
    return zlib.crc32(repr(sorted(map(sorted, communities))).encode()) % 3 == 0


class Lucky(Constraint):
    """A plug-in that can only check."""

    keyword = "lucky"

    def violation(self, labels):
        return None if is_lucky(self.network.groups(labels)) else "it is unlucky"


def check(G, objective, keywords, ranked, seed, lucky=False, ranks=1):
    """From no start, each of the best few solutions in turn, with valid bounds on the way."""
    problem = make_problem(as_network(G), objective, **keywords)
    if lucky:
        problem = problem.under(*problem.constraints, Lucky(problem.network))
    counted, values = set(np.flatnonzero(problem.counted).tolist()), {}
    for value, communities in ranked:
        if not lucky or is_lucky(communities):
            values.setdefault(
                frozenset(frozenset(S & counted) for S in communities) - {frozenset()}, value
            )
    for expected in [*values.values(), -math.inf][:ranks]:
        search = Search(problem, settings=Settings(solver=["highs", "scip"][seed % 2]))
        METHODS[objective].run(problem, search)
        assert search.proved
        assert search.value == pytest.approx(float(expected), abs=1e-9)
        assert all(bound >= expected - 1e-9 for *_, bound in search.history)
        problem = problem.after(search.best)


@cache
def all_partitions(seed, n, objective):
    G = oracle.random_graph(seed, n)
    return G, oracle.ranked_partitions(G, objective)


def check_partitions(objective, seed, n, **options):
    """Eight seeds share a graph, since listing its partitions is the slow part."""
    G, ranked = all_partitions(seed // 8, n, objective)
    rng = random.Random(seed)
    keywords = oracle.random_constraints(rng, G, objective, most=rng.choice([1, 2, 4]))
    if options and seed % 4 == 0:
        keywords = {}
    allowed = (pair for pair in ranked if oracle.allowed(G, pair[1], **keywords))
    check(G, objective, keywords, allowed, seed, **options)


@pytest.mark.parametrize("seed", seeds(24, 300))
def test_one_community(seed):
    G, rng = oracle.random_graph(seed), random.Random(seed)
    keywords = oracle.random_constraints(rng, G, "community")
    for k in range(1, max(map(len, nx.connected_components(G))) + 1):
        ranked = [(value, [S]) for value, S in oracle.ranked_communities(G, k, **keywords)]
        check(G, "community", keywords | {"k": k}, ranked, seed, lucky=seed % 3 == 0, ranks=2)


@pytest.mark.parametrize("seed", seeds(32, 480))
def test_permanence(seed, monkeypatch):
    degree = [12, 12, 2][seed % 3]
    monkeypatch.setattr("coterie.exact.permanence.relaxation._MOST_PATTERN_DEGREE", degree)
    if seed % 5 == 0:
        monkeypatch.setattr(permanence, "_MOST_ROUNDS", 1)
    check_partitions("permanence", seed, 5 + seed // 8 % 3)


@pytest.mark.parametrize("seed", seeds(48, 1200))
def test_persistence(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(tabu, "improve", lambda graph, prices, starts, stop: starts)
    if seed % 5 == 0:
        monkeypatch.setattr(cuts, "violated", lambda *_: [])
    check_partitions(["persistence", "null-adjusted"][seed // 8 % 2], seed, 6 + seed // 8 % 3)


@pytest.mark.parametrize("objective", ["persistence", "permanence"])
@pytest.mark.parametrize("seed", seeds(8, 96))
def test_next_best_partitions_and_a_plug_in_that_can_only_check(seed, objective):
    check_partitions(objective, seed, 5 + seed // 8 % 2, lucky=seed % 3 == 0, ranks=3)


@pytest.mark.parametrize("seed", seeds(0, 6))
def test_sizes_agree_with_the_model_on_pairs(seed):
    G, least = oracle.random_graph(seed, 10 + seed % 3), 2 + seed % 3
    sizes = {"min_size": least, "max_size": least + 1 + seed % 2}
    ours, theirs = (
        coterie.best_partition(G, "persistence", formulation=name, heuristic="none", **sizes)
        for name in ("branch-and-price", "pairs")
    )
    assert ours.status == theirs.status in ("optimal", "infeasible")
    assert ours.value == pytest.approx(theirs.value, abs=1e-9)


@pytest.mark.parametrize("objective", ["persistence", "permanence"])
@pytest.mark.parametrize(
    ("G", "keywords"),
    [
        (nx.star_graph(5), {"connected": True, "min_size": 2, "min_communities": 2}),
        (nx.cycle_graph(5), {"apart": list(nx.cycle_graph(5).edges), "max_communities": 2}),
        (nx.path_graph(6), {"together": [(0, 1), (2, 3), (4, 5)], "min_size": 3, "max_size": 3}),
        (nx.path_graph(4), {"together": [(0, 2)], "apart": [(1, 2)], "connected": True}),
    ],
)
def test_infeasibility_that_counting_does_not_show(G, keywords, objective):
    assert make_problem(as_network(G), objective, **keywords).contradiction() is None
    check(G, objective, keywords, [], seed=0)


def test_a_listed_partition_is_not_left_pair_by_pair():
    """Twelve communities make 66 pairs, and a cardinality constraint stands in for them all."""
    G = nx.disjoint_union_all([nx.path_graph(2)] * 12)
    problem = make_problem(as_network(G), "persistence")
    search = Search(problem.after(problem.fallback()))
    persistence.METHOD.run(search.problem, search)
    assert (search.proved, search.value) == (True, 11)
    assert search.report.nodes < 66
