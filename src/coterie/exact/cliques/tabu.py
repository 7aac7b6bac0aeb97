"""Tabu search over the moves of one group. Limits on sizes and counts enter as a penalty."""

from typing import NamedTuple

import numpy as np

from coterie.constraints.limits import Limits
from coterie.exact.cliques.groups import Groups
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels
from coterie.runtime.compiled import helper, kernel

#: The most (group, community) pairs that one search looks at.
_WORK = 3_000_000
#: The penalty grows by this at each move that ends outside the limits, and shrinks at the others.
_OSCILLATION = 1.15


class _Limits(NamedTuple):
    min_size: int
    max_size: int
    min_communities: int


def improved(limits: Limits, groups: Groups, labels: Labels, rng: np.random.Generator) -> Labels:
    """The heaviest communities keep a slot each, and the others are spread over those slots."""
    by_volume = np.argsort(-np.bincount(labels, groups.volume), kind="stable")
    wanted = max(len(np.unique(labels)), limits.fewest_communities) + 1
    slots = max(1, min(wanted, groups.count, limits.most_communities))
    start = (np.argsort(by_volume)[labels] % slots).astype(np.int32)
    moves = min(20 * groups.count, _WORK // (groups.count * slots))
    pauses = rng.integers(3, 8 + groups.count // 8, size=moves)
    gains = groups.gains.clip(
        -2 * np.abs(groups.gains[groups.gains > -np.inf]).sum() - groups.mean_gain
    )
    rules = _Limits(limits.min_size, limits.max_size, limits.min_communities)
    return _search(gains, groups.sizes, rules, start, slots, pauses, groups.mean_gain)


@helper
def _misfit(limits: _Limits, size: int) -> int:
    """How many nodes a community must gain or lose. One that is too small may also empty."""
    return max(0, size - limits.max_size, min(size, limits.min_size - size))


@kernel
def _search(
    gains: Floats,
    sizes: Indices,
    limits: _Limits,
    labels: Labels,
    slots: int,
    pauses: Indices,
    unit: float,
) -> Labels:
    """Make the best move, even at a loss. The group that moved then rests for the next pause."""
    n = len(labels)
    pull, held, rests_until = np.zeros((n, slots)), np.zeros(slots, np.int64), np.zeros(n, np.int64)
    for i in range(n):
        held[labels[i]] += sizes[i]
        for j in range(n):
            pull[i, labels[j]] += gains[i, j]
    lacking, misfits = limits.min_communities, 0
    for slot in range(slots):
        lacking, misfits = lacking - (held[slot] > 0), misfits + _misfit(limits, held[slot])
    best, penalty = labels.copy(), unit
    behind = 0.0 if misfits == 0 and lacking <= 0 else -np.inf
    for step in range(len(pauses)):
        gain, mover, target, next_misfits, next_lacking = -np.inf, -1, -1, 0, 0
        for i in range(n):
            own, size = labels[i], sizes[i]
            left = misfits + _misfit(limits, held[own] - size) - _misfit(limits, held[own])
            for slot in range(slots):
                misfit = left + _misfit(limits, held[slot] + size) - _misfit(limits, held[slot])
                lack = lacking + (held[own] == size) - (held[slot] == 0)
                change, faults = pull[i, slot] - pull[i, own], misfit + max(lack, 0)
                aspires = faults == 0 and change > behind + 1e-9 * unit
                free = slot != own and (aspires or rests_until[i] <= step)
                if free and change - penalty * faults > gain:
                    gain, mover, target = change - penalty * faults, i, slot
                    next_misfits, next_lacking = misfit, lack
        if mover < 0:
            continue
        own = labels[mover]
        behind -= pull[mover, target] - pull[mover, own]
        for i in range(n):
            pull[i, own] -= gains[mover, i]
            pull[i, target] += gains[mover, i]
        held[own], held[target] = held[own] - sizes[mover], held[target] + sizes[mover]
        labels[mover], rests_until[mover] = target, step + pauses[step]
        misfits, lacking = next_misfits, next_lacking
        if misfits > 0 or lacking > 0:
            penalty = min(penalty * _OSCILLATION, 1e9 * unit)
            continue
        penalty = max(penalty / _OSCILLATION, unit / 10)
        if behind < 0:
            best, behind = labels.copy(), 0.0
    return best
