"""A partition of one level, and the multilevel cycle that improves it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from coterie.heuristics.multilevel import moves
from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.state import NOWHERE, State
from coterie.network import Labels
import os

T = lambda k, d: float(os.environ.get(k, d))
REACH = int(T("REACH", 3))

#: The work between two looks at the clock.
_SLICE = 500_000
#: What a call from Python costs, in units of work.
_CALL = 3_000
#: A descent ends after this many sweeps' work, even if rounding errors keep nodes moving.
_MOST_SWEEPS = 100


class Partition:
    """Labels are below the level's number of nodes. Moves open no community beyond ``limit``."""

    def __init__(
        self, level: Level, effort: Effort, labels: Labels | None = None, limit: int | None = None
    ) -> None:
        self.level, self.effort, self.limit = level, effort, limit
        seed = effort.random.bit_generator.random_raw()
        self._state = State.empty(level, min(limit or level.n, level.n), seed)
        self._blocks = Blocks.empty(level)
        self._status = self._state.status[0]
        self._call(moves.place, self._state.slots.copy() if labels is None else labels)

    @property
    def value(self) -> float:
        """The objective, up to a constant that depends on the level."""
        return float(self._status["value"])

    @property
    def count(self) -> int:
        return int(self._status["count"])

    @property
    def labels(self) -> Labels:
        """A copy, numbered from 0 without gaps."""
        return self._state.communities["slot"][self._state.labels]

    def descend(self) -> None:
        """Visit every node, and again whenever a neighbour has moved."""
        self._visit_all(moves.descend, *self._log())

    def kick(self, work: float) -> None:
        """Spend this much work on perturbations. The value does not fall."""
        end, log = self.effort.work + work, self._log()
        while self.effort.work < end and not self.effort.stopped:
            self._call(moves.kick, min(_SLICE, int(end - self.effort.work) + 1), *log, REACH)

    def refined(self) -> "Partition":
        """Well-knit parts of the communities, grown from single nodes."""
        parts = Partition(self.level, self.effort)
        parts._visit_all(moves.refine, self._state.labels)
        return parts

    def charge(self, price: float) -> None:
        """Let a lone node lose up to ``price`` by moving while there are too many communities."""
        self._status["price"] = price

    def _log(self) -> tuple[Labels, Labels]:
        self._status["logged"] = 0
        return np.empty(self.level.n, np.int32), np.full(self.level.n, NOWHERE, np.int32)

    def _visit_all(self, kernel: Callable[..., None], *arguments: Any) -> None:
        state, status, effort = self._state, self._status, self.effort
        state.queue[:] = effort.random.permutation(self.level.n)
        state.waiting[:] = True
        status["head"], status["queued"] = 0, self.level.n
        for _ in range(1 + _MOST_SWEEPS * self.level.size // _SLICE):
            self._call(kernel, _SLICE, *arguments)
            if status["queued"] == 0 or effort.stopped:
                break

    def _call(self, kernel: Callable[..., None], *arguments: Any) -> None:
        kernel(self._state, self._blocks, *arguments)
        self.effort.work += _CALL + int(self._status["work"])
        self._status["work"] = 0
        if self._blocks is not None:
            self.effort.work += int(self._blocks.status["work"][0]) // 2
            self._blocks.status["work"] = 0


def cycle(partition: Partition, kicks: float = 0) -> Labels:
    """Move nodes, contract parts of communities, and repeat on the coarser level.

    Each level gets ``kicks`` sweeps' worth of perturbation. The value never falls.
    """
    effort = partition.effort
    coarse = np.arange(partition.level.n, dtype=np.int32)  # what each node has become
    while True:
        level = partition.level
        partition.descend()
        partition.kick(kicks * level.size)
        labels = partition.labels
        if partition.count == level.n or effort.stopped:
            return labels[coarse]
        parts = partition.refined()
        if effort.stopped:
            return labels[coarse]
        groups = parts.labels if parts.count < 0.95 * level.n else labels
        level = contract(level, groups, effort)
        partition = Partition(level, effort, lift(labels, groups), partition.limit)
        coarse = groups[coarse]


def contract(level: Level, groups: Labels, effort: Effort) -> Level:
    effort.work += level.size + _CALL
    return level.contract(groups)


def lift(labels: Labels, groups: Labels) -> Labels:
    """The label of each group, given that its nodes share one."""
    lifted = np.empty(groups.max() + 1, np.int32)
    lifted[groups] = labels
    return lifted


def merge_down(level: Level, labels: Labels, limit: int, effort: Effort) -> Labels:
    """Merge communities, the cheapest merges first, until there are at most ``limit``."""
    price = 0.02 if level.persistence else 0.1 / level.size
    groups = labels
    while groups.max() >= limit and not effort.stopped:
        level = contract(level, groups, effort)
        partition = Partition(level, effort, limit=limit)
        partition.charge(price)
        partition.descend()
        groups = partition.labels
        labels = groups[labels]
        price = price * 1.2 if level.persistence else price * 2
    if labels.max() >= limit:  # out of time: the smallest communities become one
        rank = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))
        labels = np.minimum(rank, limit - 1).astype(np.int32)[labels]
    return labels
