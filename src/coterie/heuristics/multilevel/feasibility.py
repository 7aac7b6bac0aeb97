"""From any partition of a level to one that keeps to its limits, by a rising penalty."""

from dataclasses import replace

import numpy as np

from coterie.graph.network import Labels
from coterie.graph.solutions import rank_by_size
from coterie.heuristics.multilevel.cycle import contracted, cycle
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.partition import Partition
from coterie.heuristics.multilevel.spanning import Tree, resplit

#: The cycles at a rising price, and then those at a prohibitive one.
_RISING, _STRICT = 6, 3
#: No merge loses much more than this, in the level's span.
_DEAREST_MERGE = 4.0
#: The most work for recombination by spanning trees, in sweeps over the level.
_RESPLITTING = 3_000


def connected_groups(level: Level, effort: Effort) -> Labels | None:
    """Where communities must be connected and nodes are not: groups of nodes that are."""
    limits, work = level.limits, np.zeros(1, np.int64)
    if not limits or not limits.connectivity or len(limits.connectivity.owner) == level.n:
        return None
    groups = limits.connectivity.joined(limits.sets, effort.random, work)
    effort.work += int(work[0])
    return groups


def merge_down(level: Level, labels: Labels, effort: Effort) -> Labels:
    """Merge communities that are too many or too small, as far as the other limits allow."""
    if level.limits is None:
        return labels
    limits = replace(level.limits, fewest_communities=1)
    price, growth = (0.02, 1.2) if level.quality else (0.1 / level.size, 2)
    level, groups, most = level._replace(limits=limits), labels, limits.most_communities
    dearest = _DEAREST_MERGE * level.span
    while price < dearest and not effort.stopped and limits.lacking(labels):
        partition = contracted(level, groups, groups, effort)
        partition.charge(price, firm=True)
        partition.descend()
        level, groups = partition.level, partition.labels
        labels, price = groups[labels], price * growth
    if effort.stopped:  # the smallest communities become one
        labels = np.minimum(rank_by_size(labels), most - 1).astype(np.int32)
    return labels


def enforce(level: Level, labels: Labels, effort: Effort, *, relax: bool = False) -> Labels:
    """Cycle at a rising price until no excess is left. That may fail.

    With ``relax``, even an allowed partition gets the first cycle, whose price is low enough to
    leave the limits. Under tight ones that is the only way to get anywhere else.
    """
    if level.limits is None:
        return labels
    price, growth = (soft_price(effort), 3) if relax else (1.0, 6)
    for step in range(_RISING + _STRICT):
        partition = Partition(level, effort, labels)
        if effort.stopped or (partition.excess == 0 and (step > 0 or not relax)):
            break
        if step < _RISING:
            partition.charge(partition.edge_value * price * growth**step)
        labels = cycle(partition, kicks=3 if relax or step >= _RISING else 0)
        if step == _RISING and level.limits.connectivity and len(level.limits.rows) > 1:
            labels = _resplit(Partition(level, effort, labels), len(level.limits.rows))
    return labels


def _resplit(partition: Partition, rows: int) -> Labels:
    """Where moves fail to bring connected communities within the rules, recombine them in pairs."""
    effort, level = partition.effort, partition.level
    work = min(_RESPLITTING * level.size * effort.perseverance, effort.left / 4)
    partition.repeat(resplit, work, Tree.empty(level.n, rows), until_allowed=True)
    return partition.labels


def soft_price(effort: Effort) -> float:
    """A random price at which limits bend, in what one edge is typically worth."""
    return 0.2 * 25 ** effort.random.random()
