"""The multilevel cycle, and the other ways to work on a coarser graph."""

import numpy as np

from coterie.graph.network import Labels
from coterie.heuristics.multilevel.effort import CALL, Effort
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.partition import Partition
from coterie.heuristics.multilevel.perturbation import kick


def cycle(partition: Partition, kicks: float = 0) -> Labels:
    """Move nodes, contract parts of communities, and repeat on the coarser level.

    Each level gets up to ``kicks`` sweeps' worth of kicks. The net value never falls.
    """
    effort = partition.effort
    most_kicking = 300_000 + partition.level.size // 8
    coarse = np.arange(partition.level.n, dtype=np.int32)  # what each node has become
    while True:
        level = partition.level
        partition.descend()
        sweep = max(level.size, CALL) if level.limits else level.size  # limits undo most kicks
        partition.repeat(kick, min(kicks * sweep, most_kicking))
        labels = partition.labels
        if partition.count == level.n or effort.stopped:
            return labels[coarse]
        parts = partition.refined()
        if effort.stopped:
            return labels[coarse]
        groups = parts.labels if parts.count < 0.95 * level.n else labels
        price, partition = (
            partition.price,
            contracted(level, groups, labels, effort, partition.limit),
        )
        partition.charge(price)
        coarse = groups[coarse]


def contracted(
    level: Level, groups: Labels, labels: Labels, effort: Effort, limit: int | None = None
) -> Partition:
    """The same partition with one node for each group. No group may straddle two communities."""
    effort.work += level.size + CALL
    return Partition(level.contract(groups), effort, lifted(labels, groups), limit)


def lifted(labels: Labels, groups: Labels) -> Labels:
    """The label of each group, given that its nodes share one."""
    result = np.empty(groups.max() + 1, np.int32)
    result[groups] = labels
    return result
