"""What the exact pricers share: a set S that may still grow, and what it must pay and meet."""

import numpy as np
from numpy.typing import NDArray

from coterie.exact.columns.terms import Prices
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import helper

#: What the exact pricing has decided about a node: the set S is IN, and may grow by FREE nodes.
OUT, FREE, IN = 0, 1, 2
States = NDArray[np.int8]


@helper
def subset_row_duals(prices: Prices, state: States, price: Floats) -> float:
    """What the set pays for the subsets. The free nodes' shares are added to ``price``.

    Where the next node of a subset brings on a dual, so does every second one after it.
    """
    paid, width = 0.0, prices.subsets.shape[1]
    for t in range(len(prices.subset_row)):
        held = free = size = 0
        while size < width and prices.subsets[t, size] >= 0:
            held += state[prices.subsets[t, size]] == IN
            free += state[prices.subsets[t, size]] == FREE
            size += 1
        paid += prices.subset_row[t] * (held // 2)
        for k in range(size * (held % 2)):
            if state[prices.subsets[t, k]] == FREE:
                price[prices.subsets[t, k]] += prices.subset_row[t] / min(free, 2)
    return paid
