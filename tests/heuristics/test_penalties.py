"""The running excess, against its definition."""

import math
import random

import networkx as nx
import numpy as np
import pytest

from coterie import Total
from coterie.graph.convert import as_network
from coterie.graph.solutions import renumber
from coterie.heuristics.penalties.excess import STEPS, Penalties, assign
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.problems.families import make_problem
from tests import oracle


def walk(G, rng, coarse, first_count, **keywords):
    """The excess and the communities after each of some random moves."""
    problem = make_problem(as_network(G), "modularity", **keywords)
    groups = renumber(np.array([v if v < 8 or not coarse else rng.randrange(1, 10) for v in G]))
    count = groups.max() + 1
    labels = (np.arange(count) % first_count).astype(np.int32)
    limits = CoarseLimits.of(problem).contract(groups)
    penalties = Penalties.of(limits, labels, count, np.zeros(1, np.int64))
    for _ in range(40):
        assign(penalties, rng.randrange(count), rng.randrange(7))
        yield penalties.excess, problem.network.groups(renumber(penalties.labels[groups]))


@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_every_move_keeps_the_excess_true(seed, coarse):
    G, first_count = oracle.random_graph(seed, 16), 2 + seed % 5
    apart, least, most = [(0, 1, 4), (2, 5), (0, 7)], 3, 6
    keywords = {"min_size": least, "max_size": most, "apart": apart, "connected": True}
    for excess, found in walk(G, random.Random(seed), coarse, first_count, **keywords):
        sizes = [len(S) for S in found]
        broken = sum(math.comb(len(S & set(group)), 2) for group in apart for S in found)
        broken += sum(nx.number_connected_components(G.subgraph(S)) - 1 for S in found)
        short = [(s / least if first_count > 3 else 1) * max(0, least - s) for s in sizes]
        assert excess == sum(math.ceil(STEPS * nodes) for nodes in short) + STEPS * (
            sum(max(0, s - most) for s in sizes)
            + least * max(0, 3 - len(found), len(found) - 5)
            + (least + 2) * broken
        )


@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_rows_of_either_sign_count_in_typical_loads(seed, coarse):
    G, rng = oracle.random_graph(seed, 16), random.Random(seed)
    signed, debt = rng.sample(range(-7, 9), 16), [rng.randint(-5, 0) for _ in G]
    rules = [Total(signed, at_least=0, at_most=50), Total(debt, at_least=-25)]

    def steps(loads, S, lower, upper):
        total, typical = sum(loads[v] for v in S), np.mean([abs(load) for load in loads if load])
        return STEPS * max(0, lower - total, total - upper) / typical

    for excess, found in walk(G, rng, coarse, 2, rules=rules):
        exact = sum(steps(signed, S, 0, 50) + steps(debt, S, -25, 0) for S in found)
        exact += STEPS * max(0, -(sum(debt) // 25) - len(found))
        assert exact - 1e-6 <= excess <= exact + 2 * len(found)
        assert (excess == 0) == (exact == 0)
