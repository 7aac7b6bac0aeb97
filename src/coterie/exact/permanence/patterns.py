"""Patterns: the ways to partition one node's neighbourhood, the node itself included.

A pattern fixes I, E_max and c_in, and so the node's permanence. As a column it reads

    1,   whether I = 0,   whether each pair is together

where the neighbours are 0..D-1, the node is D, and pairs come as (1,0), (2,0), (2,1), (3,0), ...
A pattern with I = 0 has the value 0; the model charges apart for being stranded.
Sets of neighbours are bit masks.
"""

import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import kernel

#: The entries of a column that come before its pairs.
HEAD = 2


def pattern_of(blocks: NDArray[np.integer], linked: Mask) -> tuple[float, Floats]:
    """The value and the column of the pattern with these labels, the node's own last."""
    inside = blocks[:-1] == blocks[-1]
    inner, pull = int(inside.sum()), int(np.bincount(blocks[:-1][~inside], minlength=1).max())
    clustering = linked[inside][:, inside].sum() / max(inner * (inner - 1), 1)
    value = inner / (max(pull, 1) * len(inside)) - 1 + clustering if inner else 0.0
    together = (blocks[:, None] == blocks)[np.tri(len(blocks), k=-1, dtype=bool)]
    return value, np.concatenate([[1.0, inner == 0], together])


@kernel
def best_patterns(linked: Mask, prices: Floats, count: int) -> tuple[float, Floats, Floats]:
    """The greatest reduced cost, value − prices · column, and ``count`` good patterns.

    Those are the best for each of the most promising sets of inner neighbours, as their values
    and columns. ``linked`` is the adjacency matrix of the neighbours. Time grows as 3^D.
    """
    degree = len(linked)
    everyone = (1 << degree) - 1
    size, edges, gain = _subset_tables(linked, prices)
    split = _best_splits(degree, size, gain)
    reduced_cost, value = np.full(everyone + 1, -np.inf), np.zeros(everyone + 1)
    pull = np.zeros(everyone + 1, np.int64)
    reduced_cost[0] = split[everyone, degree] - prices[1]
    pull[0] = degree
    for inside in range(1, everyone + 1):
        inner = size[inside]
        clustering = 2 * edges[inside] / max(inner * (inner - 1), 1)
        for most in range(1, max(degree - inner, 1) + 1):
            score = inner / (most * degree) - 1 + clustering
            total = score + gain[inside | 1 << degree] + split[everyone ^ inside, most]
            if total > reduced_cost[inside]:
                reduced_cost[inside], value[inside], pull[inside] = total, score, most

    greatest = reduced_cost[_argmax(reduced_cost)] - prices[0]
    count = min(count, everyone + 1)
    values, columns = np.zeros(count), np.zeros((count, len(prices)))
    for k in range(count):
        inside = _argmax(reduced_cost)
        reduced_cost[inside], values[k] = -np.inf, value[inside]
        columns[k, 0], columns[k, 1] = 1, inside == 0
        _mark_together(columns[k], inside | 1 << degree, degree)
        outside = everyone ^ inside
        while outside:
            block = _first_block(outside, pull[inside], size, gain, split)
            _mark_together(columns[k], block, degree)
            outside ^= block
    return greatest, values, columns


@kernel
def _subset_tables(linked: Mask, prices: Floats) -> tuple[Indices, Indices, Floats]:
    """For each set: its size, its edges among neighbours, and what its pairs earn together."""
    degree = len(linked)
    size, edges = np.zeros(2 << degree, np.int64), np.zeros(2 << degree, np.int64)
    gain = np.zeros(2 << degree)
    for a in range(degree + 1):
        for rest in range(1 << a):
            count, earned = edges[rest], gain[rest]
            for b in range(a):
                member = rest >> b & 1
                earned -= member * prices[HEAD + a * (a - 1) // 2 + b]
                count += member * (a < degree and linked[a, b])
            size[rest | 1 << a] = size[rest] + 1
            edges[rest | 1 << a], gain[rest | 1 << a] = count, earned
    return size, edges, gain


@kernel
def _best_splits(degree: int, size: Indices, gain: Floats) -> Floats:
    """[S, k]: the most that a partition of S into blocks of at most k nodes can earn."""
    split = np.zeros((1 << degree, degree + 1))  # all singletons earn 0
    for nodes in range(1, 1 << degree):
        rest = nodes & (nodes - 1)
        others = rest
        while True:  # the block of the lowest node leaves out ``others``
            block = nodes ^ others
            for most in range(size[block], degree + 1):
                split[nodes, most] = max(split[nodes, most], gain[block] + split[others, most])
            if others == 0:
                break
            others = (others - 1) & rest
    return split


@kernel
def _first_block(nodes: int, most: int, size: Indices, gain: Floats, split: Floats) -> int:
    """The block of the lowest node in the partition behind ``split[nodes, most]``."""
    rest = nodes & (nodes - 1)
    others = rest
    while others:
        block = nodes ^ others
        if size[block] <= most and gain[block] + split[others, most] >= split[nodes, most]:
            break
        others = (others - 1) & rest
    return nodes ^ others


@kernel
def _mark_together(column: Floats, block: int, degree: int) -> None:
    for a in range(degree + 1):
        for b in range(a):
            if block >> a & block >> b & 1:
                column[HEAD + a * (a - 1) // 2 + b] = 1


@kernel
def _argmax(values: Floats) -> int:
    best = 0
    for i in range(len(values)):
        if values[i] > values[best]:
            best = i
    return best
