"""Heuristic pricing: a tabu search that may cross the limits, at a penalty that oscillates."""

import numpy as np
from numpy.typing import NDArray

from coterie.exact.columns import parities
from coterie.exact.columns.parities import Parities
from coterie.exact.columns.terms import Prices
from coterie.exact.quadratic.knapsack import Knapsack
from coterie.graph.arrays import Floats, Mask
from coterie.runtime.compiled import helper, kernel

#: Moves without a new best. Exact pricing is dear, so it pays to leave it little to find.
_PATIENCE = 250
_TENURE = 2  # moves for which a node stays where it was put, at least
#: The penalty grows by this at each move that ends outside the limits, and shrinks at the others.
_OSCILLATION = 1.3


@kernel
def improve(
    knapsack: Knapsack, prices: Prices, paying: Parities, sets: Mask, stop: NDArray[np.uint8]
) -> None:
    """Replace each set by the best other one that a search from it meets."""
    own, _, loads, limits, _, _ = knapsack
    n, sides = len(own), len(limits)
    link, inside, frozen_until = np.zeros(n), np.zeros(n, np.bool_), np.zeros(n, np.int64)
    totals, weights, usual = np.zeros(sides), np.zeros(sides), 1e-9
    for i in range(n):
        usual += abs(prices.node[i]) / n
        for side in range(sides):
            weights[side] += abs(loads[side, i]) / n
    for row in range(len(sets)):
        if stop[0]:
            return
        parities.reset(paying)
        for side in range(sides):
            totals[side] = -limits[side]
        for i in range(n):
            link[i], inside[i], frozen_until[i] = own[i] - prices.node[i], False, 0
        value, size = 0.0, 0
        for i in range(n):
            if sets[row, i]:
                value, size = (
                    value + _flip(knapsack, prices, paying, i, link, inside, totals),
                    size + 1,
                )
        record, move, deadline, penalty = -np.inf, 0, _PATIENCE, usual
        while move < deadline:
            chosen, most, excess = -1, -np.inf, 0.0
            for i in range(n):
                sign = -1 if inside[i] else 1
                gain = sign * link[i] - parities.payment(paying, i, inside[i])
                if gain > most and frozen_until[i] <= move and size + sign > 0:
                    over = 0.0
                    for side in range(sides):
                        over += max(0.0, totals[side] + sign * loads[side, i]) / (
                            weights[side] + 1e-9
                        )
                    if gain - penalty * over > most:
                        chosen, most, excess = i, gain - penalty * over, over
            if chosen < 0:
                break
            size += -1 if inside[chosen] else 1
            value += _flip(knapsack, prices, paying, chosen, link, inside, totals)
            move += 1
            frozen_until[chosen] = move + _TENURE + (move * move + row) % 7
            penalty = (
                penalty * _OSCILLATION if excess > 0 else max(penalty / _OSCILLATION, usual / 4)
            )
            if excess == 0 and value > record + 1e-12:
                record, deadline = value, min(move, 3 * n) + _PATIENCE
                for i in range(n):
                    sets[row, i] = inside[i]


@helper
def _flip(
    knapsack: Knapsack,
    prices: Prices,
    paying: Parities,
    i: int,
    link: Floats,
    inside: Mask,
    totals: Floats,
) -> float:
    """Move node i into or out of the set, and return what that adds to the reduced cost."""
    sign = -1 if inside[i] else 1
    change = sign * link[i] - parities.flip(paying, prices, i, inside[i])
    inside[i] = not inside[i]
    for j in range(len(link)):
        link[j] += sign * knapsack.gains[i, j]
    for side in range(len(totals)):
        totals[side] += sign * knapsack.loads[side, i]
    return change
