"""The pricing for pair gains, against every set of nodes."""

from itertools import combinations, product

import numpy as np
import pytest

from coterie.constraints.rows import Rows
from coterie.exact.columns.parities import Parities
from coterie.exact.columns.terms import Prices
from coterie.exact.quadratic import pricing, tabu
from coterie.exact.quadratic.knapsack import Knapsack
from tests.marks import seeds

N, MARGIN, RUNNING = 9, 1e-11, np.zeros(1, np.uint8)
SETS = np.array(list(product([0, 1], repeat=N))[1:])


def drawn(seed):
    """A pricing problem, its prices, and the sets that it allows."""
    rng = np.random.default_rng(seed)
    gains = np.triu(rng.choice([-0.3, -0.05, -0.05, 0.2, 0.5], (N, N)) * rng.random((N, N)), 1)
    rows = []
    for _ in range(rng.integers(3)):
        loads = rng.integers(rng.choice([0, 0, -4]), 9, N)
        low, high = sorted(rng.integers(-3, 22, 2).tolist())
        rows.append((loads, *[(None, high), (None, high), (low, None), (low, high)][seed % 4]))
    rows = Rows.of([(np.ones(N, np.int64), None, None), *rows])
    knapsack = Knapsack.of(rng.normal(0, 0.05, N), gains + gains.T, rows.sides)
    subsets = np.full((seed % 3, 5), -1)
    for subset, size in zip(subsets, (3, 5), strict=False):
        subset[:size] = rng.permutation(N)[:size]
    node = rng.uniform(rng.choice([0, -0.1]), 0.2, N)
    prices = Prices(node, subsets, np.full(len(subsets), 0.1), rng.choice([0.0, 0.2, -0.1]))
    return knapsack, prices, SETS[rows.admit(SETS @ rows.loads)]


def reduced_cost(knapsack, prices, inside):
    members = np.flatnonzero(inside).tolist()
    value = sum(knapsack.gains[pair] for pair in combinations(members, 2))
    pairs = [len(set(subset) & set(members)) // 2 for subset in prices.subsets.tolist()]
    paid = prices.node[members].sum() + prices.cardinality + prices.subset_row @ pairs
    return value + knapsack.own[members].sum() - paid


@pytest.mark.parametrize("seed", seeds(48, 2000))
def test_prices_rise_just_until_no_set_beats_them(seed):
    knapsack, prices, allowed = drawn(seed)
    raised, found = pricing.price_exactly(knapsack, prices, MARGIN, np.array([10**6]), RUNNING)
    assert all(reduced_cost(knapsack, raised, y) <= 2 * MARGIN for y in allowed)
    assert len(found) == np.count_nonzero(raised.node > prices.node)
    for y in (np.isin(np.arange(N), members) for members in found):
        assert (y == allowed).all(axis=1).any()
        assert reduced_cost(knapsack, raised, y) == pytest.approx(0, abs=1e-12)


def test_the_search_keeps_to_its_budget():
    knapsack, prices, _ = drawn(0)
    with pytest.raises(pricing.OutOfSteps):
        pricing.price_exactly(knapsack, prices, MARGIN, np.array([N - 1]), RUNNING)


def test_the_tabu_search_mostly_finds_the_best_set():
    hits = []
    for knapsack, prices, allowed in map(drawn, range(30)):
        if len(allowed) > N:
            sets = np.eye(N, dtype=np.bool_)
            tabu.improve(knapsack, prices, Parities.of(prices), sets, RUNNING)
            kept = [y for y in sets if (y == allowed).all(axis=1).any()]
            found, best = (
                max(reduced_cost(knapsack, prices, y) for y in s) for s in (kept, allowed)
            )
            hits.append(found > best - 1e-12)
    assert len(hits) > 15 and np.mean(hits) > 0.8
