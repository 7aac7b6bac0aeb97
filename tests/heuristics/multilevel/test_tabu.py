"""The dense tabu search on its own, against brute force."""

import random

import numpy as np
import pytest

from coterie.graph.convert import as_network
from coterie.heuristics.multilevel.dense import TabuSearch
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.problems.families import make_problem
from tests import oracle, rules
from tests.marks import seeds


@pytest.mark.parametrize("seed", seeds(8, 40))
def test_finds_the_best_partition_within_the_rules_from_one_community(seed):
    G, rng = oracle.random_graph(seed, 7), random.Random(seed)
    stated = [rules.Stated("total", {v: rng.randint(-2, 9) for v in G}, at_least=3, at_most=14)]
    keywords = {"rules": rules.for_coterie(stated), "max_communities": 4}
    problem = make_problem(as_network(G), "modularity", **keywords)
    gains = problem.gains(*np.indices((7, 7)).reshape(2, -1)).reshape(7, 7) * (1 - np.eye(7))
    start, limits = np.zeros(7, np.int32), CoarseLimits.of(problem)
    values = []
    for tenure in range(2, 7):
        tabu = TabuSearch(gains / np.abs(gains).mean(), start, limits, np.random.default_rng(0), 4)
        tabu.run(10**6, 500, tenure)
        values += [problem.value(tabu.best)] if problem.allows(tabu.best) else []
    assert max(values, default=None) == rules.best_partition_value(G, stated, max_communities=4)
