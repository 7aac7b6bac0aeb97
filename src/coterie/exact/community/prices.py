"""Lower bounds on the excess that put a price on each free node.

If no set has an excess below the constant plus the prices of the nodes it takes, then the cheapest
nodes give a bound. A price is a sum of terms no larger than its node's volume, so rounding it moves
ρ by a few units in the last place, however much the weights differ.
"""

import numpy as np

from coterie.exact.community.subproblem import FREE, IN, OUT, EdgeArrays, Sides, Subproblem
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import kernel

_ROUNDING = 1e-12
_OVER_RELAXATION = 1.6
_SWEEPS = 3
_ROUNDS = 12


@kernel
def flow_prices(graph: EdgeArrays, sub: Subproblem, flow: Floats) -> Floats:
    """Prices from a flow along the free edges, which is improved in place.

    Any flow f within the weights will do, since w·|x[i] − x[j]| ≥ f·(x[i] − x[j]). The best one
    levels the prices as far as it can, and gives the bound of the linear relaxation.
    """
    tails, heads, weights = graph.tails, graph.heads, graph.weights
    price = sub.cost.copy()
    for e in sub.edges:
        price[tails[e]] += flow[e]
        price[heads[e]] -= flow[e]
    before = -np.inf
    for _ in range(_ROUNDS):
        for _ in range(_SWEEPS):
            for e in sub.edges:
                u, v = tails[e], heads[e]
                level = flow[e] + _OVER_RELAXATION / 2 * (price[v] - price[u])
                level = min(max(level, -weights[e]), weights[e])
                price[u] += level - flow[e]
                price[v] -= level - flow[e]
                flow[e] = level
        bound = cheapest(sub, price)[0]
        if bound >= 0 or bound + 2 * (bound - before) < 0:
            break
        before = bound
    return price


@kernel
def degree_prices(graph: EdgeArrays, sub: Subproblem, side: Sides) -> tuple[Floats, float]:
    """Prices, and an addition to the constant, for when one side has room for few more nodes.

    A node that joins a side with room for r keeps at most r − 1 of its free neighbours. Its other
    free edges are cut, and weigh at least as much as its lightest ones.
    """
    spare = len(sub.nodes) - sub.wanted
    price, addition = sub.cost.copy(), 0.0
    for u in sub.nodes:
        kept, cut = min(sub.wanted, spare) - 1, 0.0
        first, arc = np.int64(graph.starts[u]), np.int64(graph.starts[u + 1]) - 1
        if arc - first >= kept:
            while arc >= first:
                if side[graph.neighbours[arc]] == FREE:
                    kept -= 1
                    cut += graph.strengths[arc] * (kept < 0)
                arc -= 1
        if sub.wanted <= spare:
            price[u] += cut
        else:
            price[u] -= cut
            addition += cut * (1 - _ROUNDING)
    return price, addition


@kernel
def fix_by_price(sub: Subproblem, price: Floats, addition: float, side: Sides) -> bool:
    """Fix each node whose other choice leaves no negative excess. False if no choice leaves any."""
    bound, last, following = cheapest(sub, price)
    bound += addition
    if bound >= 0:
        return False
    for v in sub.nodes:
        if price[v] > last and bound + (price[v] - last) * (1 - _ROUNDING) >= 0:
            if side[v] == IN:
                return False
            side[v] = OUT
        elif price[v] < following and bound + (following - price[v]) * (1 - _ROUNDING) >= 0:
            if side[v] == OUT:
                return False
            side[v] = IN
    return True


@kernel
def cheapest(sub: Subproblem, price: Floats) -> tuple[float, float, float]:
    """The bound from the cheapest nodes, the highest price among them, and the next price."""
    values = np.empty(len(sub.nodes))
    for i in range(len(values)):
        values[i] = price[sub.nodes[i]]
    _partition(values, sub.wanted)
    bound, last = sub.constant, -np.inf
    for i in range(sub.wanted):
        bound += values[i] - _ROUNDING * abs(values[i])
        last = max(last, values[i])
    return bound, last, values[sub.wanted]


@kernel
def _partition(values: Floats, rank: int) -> None:
    """``values.partition(rank)``, which takes numba seconds to compile."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j
