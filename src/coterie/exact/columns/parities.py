"""What a set pays for the subset-row cuts, kept up to date while a local search changes it."""

from typing import NamedTuple

import numpy as np

from coterie.exact.columns.terms import Prices
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import helper


class Parities(NamedTuple):
    duals: Floats  # for each node, the sum over the subsets that it is in
    odd_duals: Floats  # and over those of them in which the set has an odd number of nodes
    first: Indices  # where the node's list starts in ``subset``
    subset: Indices
    odd: Mask  # for each subset

    @classmethod
    def of(cls, prices: Prices) -> "Parities":
        n, (rows, places) = len(prices.node), np.nonzero(prices.subsets >= 0)
        nodes = prices.subsets[rows, places]
        duals = np.bincount(nodes, prices.subset_row[rows], n).astype(np.float64)
        order = np.argsort(nodes, kind="stable")
        lists = np.searchsorted(nodes[order], np.arange(n + 1)), rows[order]
        return cls(duals, np.zeros(n), *lists, np.zeros(len(prices.subsets), np.bool_))


@helper
def reset(parities: Parities) -> None:
    """Start again from the empty set."""
    for t in range(len(parities.odd)):
        parities.odd[t] = False
    for i in range(len(parities.duals)):
        parities.odd_duals[i] = 0.0


@helper
def payment(parities: Parities, i: int, inside: bool) -> float:
    """What the set would pay more if node i came in, or left if it is ``inside``."""
    return parities.odd_duals[i] - parities.duals[i] * inside


@helper
def flip(parities: Parities, prices: Prices, i: int, inside: bool) -> float:
    """Follow that move, and return its ``payment`` without the rounding errors of the sums."""
    change = 0.0
    for e in range(parities.first[i], parities.first[i + 1]):
        t = parities.subset[e]
        dual, was_odd = prices.subset_row[t], parities.odd[t]
        change += (-dual if inside else dual) * (was_odd != inside)
        parities.odd[t] = not was_odd
        for k in range(prices.subsets.shape[1]):
            if prices.subsets[t, k] < 0:
                break
            parities.odd_duals[prices.subsets[t, k]] += -dual if was_odd else dual
    return change
