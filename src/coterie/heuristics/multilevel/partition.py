"""A partition of one level, with the kernels as its methods."""

from collections.abc import Callable
from typing import Any

import numpy as np

from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel import annealing, moves
from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.effort import CALL, Effort
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.state import NOWHERE, State
from coterie.heuristics.penalties.excess import STEPS, Penalties
from coterie.objectives.separable import worth

Kernel = Callable[..., None]

#: The work between two looks at the clock.
_SLICE = 300_000
#: A descent ends after this many sweeps' work, as coarser levels get on faster than its tail.
_MOST_SWEEPS = 30
#: The first and last temperature of annealing, in what one edge is typically worth.
_PAIR_HEAT, _SEPARABLE_HEAT = (1.0, 0.1), (0.12, 0.004)
#: Each annealing draws from this range the share by which its penalty may rise in a sweep.
_RISES = 0.002, 0.05


class Partition:
    """Labels are below the level's number of nodes; without any, each node stands alone.

    No move opens a community beyond ``limit``, or beyond the most that the level allows. Its other
    limits carry a penalty, which is prohibitive until ``charge`` lowers it.
    """

    def __init__(
        self, level: Level, effort: Effort, labels: Labels | None = None, limit: int | None = None
    ) -> None:
        self.level, self.effort, self.limit = level, effort, limit
        seed = effort.random.bit_generator.random_raw()
        self._state = State.empty(level, min(limit or level.n, level.most_communities), seed)
        self._blocks = Blocks.empty(level)
        self._compact_at = 0
        self._status = self._state.status[0]
        labels = self._state.slots.copy() if labels is None else labels
        self._penalties, self.price = None, 0.0
        if level.limits:
            self._penalties = Penalties.of(
                level.limits, labels, level.n, self._state.status["work"]
            )
            self.charge(4e3 * level.span)
        moves.place(self._state, self._blocks, labels)
        self._count_work()

    @property
    def value(self) -> float:
        """The communities' worth, or the gains of the pairs of nodes that are together."""
        return float(self._status["value"])

    @property
    def excess(self) -> int:
        """0 exactly if the partition keeps to the level's limits."""
        return self._penalties.excess if self._penalties else 0

    @property
    def net_value(self) -> float:
        """The value, less the penalty."""
        return self.value - self.price * self.excess / STEPS

    @property
    def edge_value(self) -> float:
        """What one edge is typically worth. A huge negative weight is not typical."""
        weights = self.level.edges.value
        cap = weights.max(initial=0) or np.inf
        edge = (np.abs(weights).clip(max=cap).mean() if len(weights) else 0) or 1.0
        if quality := self.level.quality:
            homes = self._state.communities[self._state.labels]
            rest = np.maximum(homes["out"], edge), homes["into"]
            edge = np.mean(worth(quality, 2 * edge, *rest) - worth(quality, 0.0, *rest))
        return float(edge)

    @property
    def count(self) -> int:
        return int(self._status["count"])

    @property
    def labels(self) -> Labels:
        """A copy, numbered from 0 without gaps."""
        return self._state.communities["slot"][self._state.labels]

    def charge(self, price: float, *, firm: bool = False) -> None:
        """Set the penalty for one typical node too many. If ``firm``, no move breaks a cap."""
        if self._penalties:
            self.price = price
            self._penalties.charge(price, firm=firm)

    def descend(self, *, hasty: bool = True) -> None:
        """Move nodes until none gains.

        On a large level most communities tie on their link to a node. A hasty descent does not
        chase the slight differences in their expected weight, which would take most of the time.
        """
        self._status["slack"] = 0.01 if hasty and self.level.size > _SLICE else 0
        self._visit_all(fence=self._state.labels[:0])

    def refined(self) -> "Partition":
        """Well-knit parts of the communities, grown from single nodes."""
        parts = Partition(self.level._replace(limits=None), self.effort)
        parts._visit_all(fence=self._state.labels)
        return parts

    def anneal(self, work: float) -> Labels:
        """Spend this much work on heating the partition and cooling it. The value may fall.

        Return the best labels that met the limits in the cooler half, or else the last ones.
        """
        if len(self.level.edges.value) == 0:
            return self.labels
        heat = _SEPARABLE_HEAT if self.level.quality else _PAIR_HEAT
        stages, rise = max(12, int(work // _SLICE)), 1.0
        if self._penalties:
            if self.effort.random.random() < 0.5:  # limits may call for large communities
                heat = _PAIR_HEAT
            rise += np.exp(self.effort.random.uniform(*np.log(_RISES)))
        for stage, temperature in enumerate(self.edge_value * np.geomspace(*heat, stages)):
            if stage <= stages // 2:
                self._status["record"] = -np.inf
            if self.effort.stopped:
                break
            self.call(annealing.anneal, int(work / stages), temperature, rise)
        if self._status["record"] == -np.inf:
            return self.labels
        origin = self._state.origin
        return renumber(np.where(origin == NOWHERE, self._state.labels, origin))

    def repeat(
        self, kernel: Kernel, work: float, *arguments: Any, until_allowed: bool = False
    ) -> None:
        """Spend this much work in a kernel that could go on for ever."""
        end = self.effort.work + work
        while self.effort.work < end and not self.effort.stopped:
            self.call(kernel, min(_SLICE, int(end - self.effort.work) + 1), *arguments)
            if until_allowed and self.excess == 0:
                break

    def _visit_all(self, fence: Labels) -> None:
        """Descend from all nodes in random order, and leave the queue and the log empty."""
        state, status = self._state, self._status
        order = self.effort.random.permutation(self.level.n)
        if self.level.quality:  # light nodes gain most from a partner, so they choose first
            order = order[np.argsort(self.level.nodes["out"][order], kind="stable")]
        state.queue[:] = order
        state.waiting[:] = True
        status["head"], status["queued"] = 0, self.level.n
        end = self.effort.work + _SLICE + _MOST_SWEEPS * self.level.size
        self.call(moves.descend, _SLICE, fence)
        while status["queued"] > 0 and self.effort.work < end and not self.effort.stopped:
            self.call(moves.descend, _SLICE, fence)
        state.waiting[:], state.origin[:] = False, NOWHERE
        status["queued"] = status["logged"] = 0

    def call(self, kernel: Kernel, *arguments: Any) -> None:
        """Run a kernel on this partition, and count its work."""
        kernel(self._state, self._blocks, self._penalties, *arguments)
        self._count_work()

    def _count_work(self) -> None:
        self.effort.work += CALL + int(self._status["work"])
        self._status["work"] = 0
        if self._blocks is not None:
            self.effort.work += int(self._blocks.status["work"][0]) // 2
            self._blocks.status["work"] = 0
            if self.level.size > _SLICE and self.effort.work > self._compact_at:
                self._blocks = self._blocks.compacted()
                self._compact_at = self.effort.work + 2 * self.level.size
