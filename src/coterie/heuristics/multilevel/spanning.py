"""Recombination by spanning trees, which balances communities that must stay connected.

Two communities that touch are merged, and parted again at the best edge of a random spanning tree.
Both parts are connected, however many nodes change sides. Districting calls this step ReCom.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from coterie.graph.arrays import Indices
from coterie.heuristics.multilevel.agenda import end_trial, random_below, random_neighbour, try_move
from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.state import State
from coterie.heuristics.penalties.excess import STEPS, Penalties, in_excess, row_excess
from coterie.runtime.compiled import entry, helper, widen

_UNSEEN = -1
#: A step may add up to this much to the excess, so that the search can leave a local minimum.
_SLACK = STEPS // 8


class Tree(NamedTuple):
    """Scratch space."""

    order: Indices  # parents come before their children
    parent: Indices
    side: Indices  # the community that each node is to join; ``_UNSEEN`` at a growing leaf
    totals: Indices  # nodes by rows: the loads of each subtree

    @classmethod
    def empty(cls, n: int, rows: int) -> Self:
        order, parent, side = np.full((3, n), _UNSEEN)
        return cls(order, parent, side, np.zeros((n, rows), np.int64))


@entry
def resplit(
    state: State, blocks: Blocks | None, penalties: Penalties, quota: int, tree: Tree
) -> None:
    """Recombine random pairs of communities until no excess is left. The value is ignored."""
    status, limits = state.status[0], penalties.status[0]
    end = status["work"] + quota
    while status["work"] < end and in_excess(penalties):
        status["work"] += 4
        root = random_below(status, len(state.labels))
        home, other = widen(state.labels[root]), widen(state.labels[random_neighbour(state, root)])
        if home == other:
            continue
        count, before = _grow(state, penalties, tree, root, other), limits["excess"]
        slack = random_below(status, widen(_SLACK)) * random_below(status, widen(2))
        cut = _best_cut(penalties, tree, count, home, other, slack)
        for node in tree.order[:count]:
            above = home if node == root else tree.side[tree.parent[node]]
            tree.side[node], tree.parent[node] = other if node == cut else above, _UNSEEN
            if cut != root and tree.side[node] != state.labels[node]:
                try_move(state, blocks, penalties, node, tree.side[node])
        worse = limits["excess"] > before + slack  # by limits that the tree does not see
        end_trial(state, blocks, penalties, math.inf if worse else -math.inf)


@helper
def _grow(state: State, penalties: Penalties, tree: Tree, root: int, other: int) -> int:
    """Span the root's community and another, and return the number of nodes reached.

    The tree grows at its newest or a random leaf, and a leaf may yet be hung from another parent.
    """
    status, order, home = state.status[0], tree.order, state.labels[root]
    order[0], tree.parent[root], done, count = root, root, 0, 1
    while done < count:
        at = count - 1 - random_below(status, count - done) * random_below(status, 2)
        node = order[at]
        order[at], order[done], done = order[done], node, done + 1
        tree.side[node] = home
        for row in range(len(penalties.rows)):
            tree.totals[node, row] = penalties.loads[node, row]
        status["work"] += 8 + state.start[node + 1] - state.start[node]
        for near in state.neighbour[state.start[node] : state.start[node + 1]]:
            inside = state.labels[near] == home or state.labels[near] == other
            if inside and tree.parent[near] == _UNSEEN:
                tree.parent[near], tree.side[near] = node, _UNSEEN
                order[count], count = near, count + 1
            elif inside and tree.side[near] == _UNSEEN and random_below(status, 2):
                tree.parent[near] = node
    return count


@helper
def _best_cut(
    penalties: Penalties, tree: Tree, count: int, home: int, other: int, slack: int
) -> int:
    """The node whose subtree leaves the least excess if it is cut off. The root: none will do."""
    status, now, below = penalties.status[0], penalties.totals, tree.totals
    best, least, size = tree.order[0], slack + 1, now[home, 0] + now[other, 0]
    for r, row in enumerate(penalties.rows):
        for community in (home, other):
            least += row_excess(status, row, now[community, r], now[community, 0])
    for at in range(count - 1, 0, -1):
        node, excess = tree.order[at], 0
        for r, row in enumerate(penalties.rows):
            below[tree.parent[node], r] += below[node, r]
            rest = now[home, r] + now[other, r] - below[node, r]
            excess += row_excess(status, row, below[node, r], below[node, 0])
            excess += row_excess(status, row, rest, size - below[node, 0])
        if excess < least:
            best, least = node, excess
    return best
