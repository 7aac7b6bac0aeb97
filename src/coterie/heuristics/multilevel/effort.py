"""How long the search goes on. It counts work, so only a time limit can change the answer."""

import math

import numpy as np

from coterie.network import Labels
from coterie.search import Search

#: Seconds per unit of size that it takes to wind up and rescore, kept back from a time limit.
_WIND_UP = 3e-8
#: A gain below this is a tie.
TIE = 1e-11


class Effort:
    """The random numbers, the work done, and the best partition so far.

    A unit of work is about one look at one edge.
    """

    def __init__(self, search: Search, size: int) -> None:
        self.search = search
        self.random = np.random.default_rng(search.seed)
        self.work = 0
        self.value = -math.inf
        self._size = size
        self._unreported: Labels | None = None
        self._reported_at = -math.inf
        self._improved_at = 0
        self._reserve = min(_WIND_UP * size, search.clock.limit / 4)
        if search.thorough:
            self._budget = 150_000_000 + 60 * size
            self._patience = 20_000 * size
        else:
            self._budget = 10_000_000 + 20 * size
            self._patience = 3_000 * size

    @property
    def stopped(self) -> bool:
        """Whether time is up, and the search must return at once."""
        return self.search.clock.remaining <= self._reserve

    @property
    def spent(self) -> bool:
        """Whether the search should start nothing new."""
        stalled = self.work > 2 * self._improved_at + self._patience
        return stalled or self.work > self._budget or self.stopped or self.search.proved

    def record(self, labels: Labels, value: float) -> None:
        """Take note of a feasible partition. Rescoring is slow, so not each one is offered."""
        if value > self.value + TIE:
            self.value, self._unreported, self._improved_at = value, labels, self.work
        if self.work > self._reported_at + 20 * self._size + 2_000_000:
            self.report()

    def report(self) -> None:
        """Offer the best partition, unless that has been done."""
        if self._unreported is not None:
            self.search.offer(self._unreported)
            self._unreported, self._reported_at = None, self.work
