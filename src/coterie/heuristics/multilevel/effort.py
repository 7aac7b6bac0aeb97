"""How long the search goes on. It counts work, so only a time limit can change the answer."""

import math

import numpy as np

from coterie.graph.network import Labels
from coterie.search import Search

#: What a call from Python costs, in units of work.
CALL = 3_000
#: A gain below this is a tie.
TIE = 1e-11
#: Under a time limit that the user chose, the patience is this times the square of the size: a
#: second or so at 100 nodes, and a minute at 1,000.
_LONG_PATIENCE = 100
#: Seconds per unit of size that it takes to wind up and rescore, kept back from a time limit.
_WIND_UP = 8e-8
#: The work, some milliseconds' worth, that a first partition may take whatever the limit.
_FIRST_ANSWER = 3_000_000
#: The search is so many times as patient while it has no allowed partition.
_PERSEVERANCE = 10
#: The work of a warm start on a small graph. Under rules a proof depends more on a good start.
_QUICK, _QUICK_UNDER_RULES = 12_000_000, 40_000_000


class Effort:
    """The random numbers, the work done, and the best partition so far.

    A unit of work is about one look at one edge, and ``size`` the work of one sweep over the graph.
    Partitions are of the ``groups`` of nodes, if there are any.
    """

    def __init__(self, search: Search, size: int, groups: Labels | None = None) -> None:
        self.search, self.groups = search, groups
        self.random = np.random.default_rng(search.settings.seed)
        self.work = 0
        self.best: Labels = np.zeros(0, np.int32)
        self._value = -math.inf
        self.size = size
        self._records, self._given = 0, int(search.best is not None)  # a start is no answer
        self._reported = True
        self._report_at = self._improved_at = 0
        clock = search.clock
        self._reserve = min(_WIND_UP * size, clock.limit / 4)
        self._budget: float
        if search.settings.thorough:
            self._budget = max(200_000_000, min(300 * size, 600_000_000), 50 * size)
            self._patience = min(50_000 * size, self._budget)
            if clock.chosen and math.isfinite(clock.limit):
                self._budget, self._patience = (
                    math.inf,
                    max(self._patience, _LONG_PATIENCE * size**2),
                )
        else:
            ruled = len(search.problem.limits.rows) > 1
            self._budget = (_QUICK_UNDER_RULES if ruled else _QUICK) + 20 * size
            self._patience = 10_000 * size

    @property
    def stopped(self) -> bool:
        """Whether time is up, and the search must return at once."""
        begun = self._records > self._given or self.work >= _FIRST_ANSWER
        return begun and self.search.clock.remaining <= self._reserve

    @property
    def left(self) -> float:
        """The work left in the budget."""
        return max(0, self._budget - self.work)

    @property
    def perseverance(self) -> int:
        """The factor by which to try harder."""
        return 1 if len(self.best) else _PERSEVERANCE

    @property
    def spent(self) -> bool:
        """Whether the search should start nothing new."""
        stalled = self.work > 2 * self._improved_at + self._patience * self.perseverance
        return stalled or self.left == 0 or self.stopped or self.search.closed

    def record(self, labels: Labels, value: float) -> None:
        """Take note of a feasible partition. Rescoring is slow, so not every one is offered."""
        self._records += 1
        if value > self._value + TIE and self._meets_rounded_rows(labels):
            self.best, self._value = labels, value
            self._reported, self._improved_at = False, self.work
        if self.work >= self._report_at:
            self._report()

    def finish(self) -> None:
        """Offer what is left, and say so if the limit is too near to go on."""
        self._report()
        if self.search.settings.thorough and self.stopped and not self.search.clock.expired:
            self.search.note(stopped="time limit")

    def _meets_rounded_rows(self, labels: Labels) -> bool:
        """Rows that were rounded to fit the kernels let through a little more than the rules do."""
        problem = self.search.problem
        return problem.limits.rows.exact or problem.allows(self._of_network(labels))

    def _of_network(self, labels: Labels) -> Labels:
        return labels if self.groups is None else labels[self.groups]

    def _report(self) -> None:
        """Offer the best partition, unless that has been done."""
        if not self._reported:
            self.search.offer(self._of_network(self.best))
            self._reported, self._report_at = True, self.work + 4 * self.size + 2_000_000
