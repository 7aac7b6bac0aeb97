"""The running excess, against its definition."""

import random

import networkx as nx
import numpy as np
import pytest

from coterie.graph.convert import as_network
from coterie.graph.solutions import renumber
from coterie.heuristics.penalties.excess import Penalties, assign
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.problems.families import make_problem
from tests import oracle


@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_every_move_keeps_the_excess_true(seed, coarse):
    G, rng = oracle.random_graph(seed, 16), random.Random(seed)
    apart, least, most = [(0, 1), (2, 5), (0, 7)], 3, 6
    keywords = {"min_size": least, "max_size": most, "apart": apart, "connected": True}
    problem = make_problem(as_network(G), "modularity", **keywords)
    groups = renumber(np.array([v if v < 8 or not coarse else rng.randrange(10) for v in G]))
    count = groups.max() + 1
    labels = np.array([rng.randrange(2 + seed % 5) for _ in range(count)], np.int32)
    dissolving = len(set(labels)) > 3
    limits = CoarseLimits.of(problem).contract(groups)
    penalties = Penalties.of(limits, labels, count, np.zeros(1, np.int64))
    for _ in range(40):
        assign(penalties, rng.randrange(count), rng.randrange(7))
        found = problem.network.groups(renumber(penalties.labels[groups]))
        sizes = [len(S) for S in found]
        broken = sum(set(pair) <= S for pair in apart for S in found)
        broken += sum(nx.number_connected_components(G.subgraph(S)) - 1 for S in found)
        assert penalties.excess == (
            sum(least * max(0, s - most) for s in sizes)
            + sum((s if dissolving else least) * max(0, least - s) for s in sizes)
            + least**2 * max(0, 3 - len(found), len(found) - 5)
            + least * (least + 2) * broken
        )
