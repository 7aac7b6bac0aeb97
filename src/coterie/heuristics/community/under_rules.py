"""One community under rules: growth that leans towards them, and annealing that swaps members."""

import math

import numpy as np
from numpy.random import Generator

from coterie.graph.arrays import Floats, Indices
from coterie.heuristics.community.explorer import Explorer
from coterie.heuristics.community.moves import Nodes, SearchGraph, Workspace
from coterie.heuristics.penalties.connectivity import Connectivity, added_pieces
from coterie.heuristics.penalties.limits import typical_loads
from coterie.runtime.compiled import kernel, widen

#: For each set to anneal, so many are grown.
_GROWN = 20
#: The longest annealing, in sweeps. A sweep tries about as many swaps as the set has members.
_SWEEPS = 2_000
#: The last temperature and the range of the penalty, in the weight of a typical edge.
_COLD, _CHEAPEST, _DEAREST = 0.1, 0.05, 1e3


def leaning_sets(explorer: Explorer, count: int, work: int) -> list[Nodes]:
    """The best sets grown with a Lagrange multiplier for each limit, the least excess first.

    The multiplier of a limit rises after a set that breaks it, and falls after any other.
    """
    loads, limits, _, _ = explorer.limits.rows.sides
    graph, rng, units, end = (
        explorer.graph,
        explorer.rng,
        typical_loads(loads),
        explorer.work + work,
    )
    seeds, found = explorer.seeds(), {}
    surplus = (loads - limits / explorer.k) / units * graph.weights.mean()
    multipliers = np.ones(len(limits))
    for _ in range(_GROWN * count if len(seeds) else 0):
        cost = surplus @ (multipliers * rng.random(len(limits)))
        drawn = rng.choice(seeds, int(len(seeds) ** rng.random()))
        members = drawn[[cost[drawn].argmin()]]
        if len(explorer.limits.required):
            members = explorer.joined(members[: rng.integers(2)])
        members = explorer.resize(members, cost)
        explorer.space.work[0] += len(cost) // 8
        if len(members) == explorer.k:
            over = (loads[members].sum(axis=0) - limits).clip(0) / units
            found[over.sum(), explorer.conductance(members)] = members
            multipliers = (multipliers * np.where(over > 0, 1.5, 0.7)).clip(_CHEAPEST, _DEAREST)
        if explorer.work > end or explorer.search.clock.expired:
            break
    return [found[key] for key in sorted(found)[:count]]


def anneal(explorer: Explorer, starts: list[Nodes], work: int) -> None:
    """Share the work among these connected sets of k nodes, and report the best that each finds."""
    loads, limits, _, _ = explorer.limits.rows.sides
    graph, search, rng = explorer.graph, explorer.search, explorer.rng
    rules = np.ascontiguousarray(loads), limits, typical_loads(loads)
    setting = graph, explorer.space, Connectivity.of_adjacency(explorer.network.adjacency)
    for members in starts if len(graph.weights) else ():
        if search.closed or search.clock.expired:
            return
        sweep = (explorer.k + 4) * (8 + 2 * graph.starts[-1] / len(graph.volume))
        share = int(min(work / len(starts), _SWEEPS * sweep))
        edge, heat = graph.weights.mean(), 2 * 0.1 ** rng.random()
        best = _anneal(*setting, *rules, members.copy(), edge, heat, share, rng)
        explorer.report(best)


@kernel
def _anneal(
    graph: SearchGraph,
    space: Workspace,
    connectivity: Connectivity,
    loads: Indices,
    limits: Indices,
    units: Floats,
    members: Nodes,
    edge: float,
    heat: float,
    work: int,
    rng: Generator,
) -> Nodes:
    """Swap members for neighbours by Metropolis' rule. Return the best set within the limits.

    The penalty on the excess falls after a sweep in which they were met, and rises otherwise. Once
    it is so high that the search is stuck, it starts again from the lowest.
    """
    inside, k, end = space.rank, len(members), space.work[0] + work
    totals, cut, volume = np.zeros(len(limits), np.int64), 0.0, 0.0
    for u in members:
        cut += graph.outward[u] - 2 * _link(graph, space, u)
        inside[u], volume = 1, volume + graph.volume[u]
        for side in range(len(limits)):
            totals[side] += loads[u, side]
    excess = _excess(loads, limits, units, totals, members[0], members[0])
    best, lowest = members.copy(), cut / volume if excess == 0 else math.inf
    price, met, turn = 1.0, False, 0
    while space.work[0] < end and not space.stop[0] and volume > 0:
        turn, met = turn + 1, met or excess == 0
        if turn % (k + 4) == 0:
            price, met = max(price / 1.2 if met else price * 1.05, _CHEAPEST), False
            price = price if price < _DEAREST else _CHEAPEST
        space.work[0] += 4
        at, host = int(rng.random() * k), members[int(rng.random() * k)]
        u, degree = members[at], graph.starts[host + 1] - graph.starts[host]
        if degree == 0:
            break
        v = widen(graph.neighbours[graph.starts[host] + int(rng.random() * degree)])
        if inside[v] or not graph.allowed[v] or graph.required[u]:
            continue
        new_cut = cut + graph.outward[v] - 2 * _link(graph, space, v)
        inside[v] = 1
        new_cut -= graph.outward[u] - 2 * _link(graph, space, u)
        new_volume = volume + graph.volume[v] - graph.volume[u]
        new_excess = _excess(loads, limits, units, totals, u, v)
        loss = (new_cut / new_volume - cut / volume) * volume / edge + price * (new_excess - excess)
        temperature = _COLD * (heat / _COLD) ** ((end - space.work[0]) / work)
        accepted = loss < -temperature * math.log(1 - rng.random())
        if not accepted or added_pieces(connectivity, inside, u, 1, space.work) != 0:
            inside[v] = 0
            continue
        inside[u], members[at], cut, volume, excess = 0, v, new_cut, new_volume, new_excess
        for side in range(len(limits)):
            totals[side] += loads[v, side] - loads[u, side]
        if excess == 0 and cut / volume < lowest:
            best, lowest = members.copy(), cut / volume
    for u in members:
        inside[u] = 0
    return best


@kernel
def _link(graph: SearchGraph, space: Workspace, node: int) -> float:
    """The weight between a node and the set."""
    link = 0.0
    for arc in range(graph.starts[node], graph.starts[node + 1]):
        link += graph.weights[arc] * space.rank[graph.neighbours[arc]]
    space.work[0] += (graph.starts[node + 1] - graph.starts[node]) // 2
    return link


@kernel
def _excess(
    loads: Indices, limits: Indices, units: Floats, totals: Indices, leaving: int, entering: int
) -> float:
    """By how many typical loads the set breaks its limits after a swap. No breach is negligible."""
    excess = 0.0
    for side in range(len(limits)):
        over = totals[side] + loads[entering, side] - loads[leaving, side] - limits[side]
        if over > 0:
            excess += 0.01 + over / units[side]
    return excess
