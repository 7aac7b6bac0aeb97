"""Turns a fractional point into allowed partitions."""

import numpy as np

from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.point import Point
from coterie.exact.cliques.tabu import improved
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels
from coterie.heuristics.multilevel import recombine
from coterie.objectives.cliques import CliquePartitioning
from coterie.runtime.compiled import kernel
from coterie.search import Search, Settings

#: The most pairs of groups looked at while one partition is merged until it is allowed.
_REPAIR_WORK = 30_000_000
#: Among more groups than this, moves of one at a time get nowhere.
_MOST_TABU = 300


def offer_rounded(
    problem: CliquePartitioning, search: Search, groups: Groups, x: Point, rng: np.random.Generator
) -> None:
    """Offer a partition near x, and the best that a short search reaches from it."""
    table = x.dense()

    def draw() -> Labels:
        return _around_pivots(table, np.argsort(rng.random(x.count) / groups.volume))

    if x.count > _MOST_TABU and problem.only_links:
        own = Search(problem, search.clock, Settings(int(rng.integers(2**63)), thorough=False))
        own.incumbent = search.incumbent
        recombine(problem, own, lambda: draw()[groups.of])
        if own.best is not None:
            search.offer(own.best)
        return
    within_limits = all(constraint.within_limits for constraint in problem.constraints)
    nearest = draw()
    for labels in (nearest, improved(problem.limits, groups, nearest, rng)):
        for _ in range(1 + _REPAIR_WORK // x.count**2):
            if groups.value(labels) <= groups.level(search):
                break
            if not _merge_towards_allowed(problem, groups, labels):
                if not search.offer(labels[groups.of]) and not within_limits:
                    _offer_neighbours(search, groups, labels)
                break


def _offer_neighbours(search: Search, groups: Groups, labels: Labels) -> None:
    """Next to a partition that is not allowed, try the moves of one group that cost least."""
    slots, value = np.append(np.unique(labels), labels.max() + 1), groups.value(labels)
    members, level = labels[:, None] == slots, groups.level(search)
    pull = np.column_stack([groups.gains[:, inside].sum(axis=1) for inside in members.T])
    changes = np.where(members, -np.inf, pull - pull[members][:, None])
    for move in np.argsort(-changes, axis=None, kind="stable")[: groups.count]:
        group, slot = divmod(move, len(slots))
        moved = np.where(np.arange(groups.count) == group, slots[slot], labels)
        if value + changes[group, slot] <= level or search.offer(moved[groups.of]):
            return


def _merge_towards_allowed(problem: CliquePartitioning, groups: Groups, labels: Labels) -> bool:
    """Make the best merge that works against a violation. False if no constraint knows one."""
    for constraint in problem.binding:
        a, b = constraint.mending_merges(labels[groups.of]).T
        if (distinct := a != b).any():
            a, b = a[distinct], b[distinct]
            best = _between(groups.gains, labels)[a, b].argmax()
            labels[labels == a[best]] = b[best]
            return True
    return False


@kernel
def _between(gains: Floats, labels: Labels) -> Floats:
    """The gain of merging each two communities."""
    sums = np.zeros(gains.shape)
    for i in range(len(labels)):
        for j in range(len(labels)):
            sums[labels[i], labels[j]] += gains[i, j]
    return sums


@kernel
def _around_pivots(x: Floats, order: Indices) -> Labels:
    """Each group not yet placed, in turn, takes all others that are more with it than not."""
    labels = np.full(len(x), -1, np.int32)
    for pivot in order:
        if labels[pivot] < 0:
            for i in range(len(x)):
                if labels[i] < 0 and x[pivot, i] > 0.5:
                    labels[i] = pivot
    return labels
