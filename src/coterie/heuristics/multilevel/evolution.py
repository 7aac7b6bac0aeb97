"""Many runs of the multilevel cycle, recombined in knockout tournaments."""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from coterie.graph.network import Labels
from coterie.heuristics.multilevel.cycle import contracted, cycle, lifted
from coterie.heuristics.multilevel.effort import TIE, Effort
from coterie.heuristics.multilevel.feasibility import (
    connected_groups,
    enforce,
    merge_down,
    soft_price,
)
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.partition import Partition

#: A run ends when a cycle gains less than this share of the value.
_SETTLED = 1e-4
#: From this size on a cycle takes seconds, so the outcome of its first moves is offered too.
_HUGE = 5_000_000
#: The usual and the greatest length of one annealing, in sweeps over its level.
_SWEEPS, _MOST_SWEEPS = 100, 1000
#: Limits make moves hard, so there an annealing may take this much work if that is more.
_UNDER_LIMITS = 5_000_000


class Candidate(NamedTuple):
    labels: Labels
    value: float  # net of a prohibitive penalty


class Evolution:
    """The search under the level's limits. Only partitions that keep to them are recorded."""

    #: For variety, later runs for pair gains begin with the resolution scaled within this range.
    resolutions = 0.7, 2.0

    def __init__(self, level: Level, effort: Effort) -> None:
        self.level, self.effort = level, effort
        #: Whether every partition within the limits is allowed, and so may be recorded.
        self.limits_suffice = True
        self.runs = 0

    def run(self, start: Labels | None) -> None:
        """The champion meets the winners of ever larger tournaments until the effort is spent."""
        champion = self.opening(start)
        for rounds in count():
            if self.effort.spent:
                break
            champion = self._match(champion, self._tournament(rounds))
        self.effort.finish()

    def opening(self, start: Labels | None) -> Candidate:
        """The first champion."""
        return self.fresh() if start is None else self.improve(start)

    def fresh(self) -> Candidate:
        """A run from single nodes. The first is quick, and later ones may be annealed."""
        self.runs += 1
        level, effort, labels = self.level, self.effort, self.construct()
        interval = 1 if level.quality else 2 if level.limits else 4
        if self.runs > 1 and (self.runs - 2) % interval == 0:
            # Annealing bends the limits, and the way back may lose more than it gained.
            keep = level.limits and self.limits_suffice
            partition = self.recorded(labels) if keep else Partition(level, effort, labels)
            labels = self._annealed(partition)
        return self.improve(labels)

    def construct(self) -> Labels:
        """One cycle from single nodes, under the limits that they meet. Then the others are met."""
        level, effort = self.level, self.effort
        if self.runs > 1 and not level.quality:
            level = level.with_resolution(np.exp(effort.random.uniform(*np.log(self.resolutions))))
        relaxed = level._replace(limits=level.limits and level.limits.packing())
        groups = connected_groups(level, effort)
        partition = Partition(relaxed if groups is None else relaxed.contract(groups), effort)
        if self.runs == 1 and self.limits_suffice and not level.limits and level.size > _HUGE:
            partition.descend()
            effort.record(partition.labels, partition.value)
        labels = cycle(partition) if groups is None else cycle(partition)[groups]
        if self.runs % 3:  # otherwise small communities get the chance to grow
            labels = merge_down(level, labels, effort)
        return enforce(level, labels, effort, relax=self.runs > 1)

    def improve(self, labels: Labels) -> Candidate:
        """A few cycles with kicks. Persistence gains more from starting anew."""
        partition = self.recorded(labels)
        for _ in range(1 if self.level.quality else 3):
            if self.effort.stopped:
                break
            before = partition.net_value
            labels = cycle(partition, kicks=3)
            partition = self.recorded(labels)
            if partition.net_value - before <= TIE + _SETTLED * abs(before) or self.effort.spent:
                break
        return Candidate(labels, partition.net_value)

    def cross(self, better: Candidate, worse: Candidate) -> Candidate:
        """Contract the nodes that both keep together, and search the small graph that is left."""
        pairs = better.labels.astype(np.int64) * self.level.n + worse.labels
        groups = np.unique(pairs, return_inverse=True)[1].astype(np.int32)
        partition = contracted(self.level, groups, better.labels, self.effort)
        labels = cycle(partition, kicks=10)
        if self.level.limits and (chance := self.effort.random.random()) < 0.75:
            if chance < 0.5:
                labels = self._annealed(Partition(partition.level, self.effort, labels))
            else:
                labels = enforce(partition.level, labels, self.effort, relax=True)
        return self.improve(labels[groups])

    def recorded(self, labels: Labels) -> Partition:
        """Score a partition afresh, and tell the effort about it if it keeps to the limits."""
        partition = Partition(self.level, self.effort, labels)
        if partition.excess == 0:
            self.effort.record(labels, partition.value)
        return partition

    def _annealed(self, partition: Partition) -> Labels:
        """Anneal a partition, and bring the outcome within the limits."""
        level, effort, sweeps = partition.level, self.effort, _SWEEPS
        if level.quality:
            sweeps = max(sweeps, level.size // 100)
        if level.limits:
            partition.charge(partition.edge_value * soft_price(effort))
            sweeps = max(sweeps, _UNDER_LIMITS // level.size)
        work = min(effort.work, effort.left / 2, min(sweeps, _MOST_SWEEPS) * level.size)
        labels = partition.anneal(work)
        return enforce(level, labels, effort)

    def _tournament(self, rounds: int) -> Candidate:
        if rounds == 0:
            return self.fresh()
        first = self._tournament(rounds - 1)
        return first if self.effort.spent else self._match(first, self._tournament(rounds - 1))

    def _match(self, first: Candidate, second: Candidate) -> Candidate:
        better, worse = (second, first) if second.value > first.value + TIE else (first, second)
        if self.effort.spent:
            return better
        child = self.cross(better, worse)
        return child if child.value > better.value - TIE else better


class GuidedEvolution(Evolution):
    """Its runs start from partitions of the network's nodes that somebody else draws."""

    def __init__(self, level: Level, effort: Effort, draw: Callable[[], Labels]) -> None:
        super().__init__(level, effort)
        self._draw = draw

    def fresh(self) -> Candidate:
        groups, labels = self.effort.groups, self._draw()
        labels = labels if groups is None else lifted(labels, groups)
        return self.improve(enforce(self.level, labels, self.effort))
