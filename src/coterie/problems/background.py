"""Work for a second core: a thorough heuristic beside a long proof, or a bound beside a heuristic.

The warm start is quick, because most proofs are. Without the thorough heuristic, an unfinished
proof would return less than the heuristic alone. With one thread, the two take turns.
"""

import contextlib
import math
from collections.abc import Iterator
from functools import partial
from typing import Self

from coterie.problems.supervisor import Job, in_thread, note_failure
from coterie.runtime.clock import Clock
from coterie.runtime.threads import Thread
from coterie.search import Contradiction, Method, Search, Settings

_WIND_UP = 0.2
#: With no second core, this share of the time is kept for the thorough heuristic.
_RESERVE = 0.1
#: After so many seconds of a proof, the thorough heuristic starts beside it.
_LONG = 2.0


class Background:
    """It works on a search of its own, so it cannot change which of several optima is proved.

    However the ``with`` block ends, ``search`` then hears what was found, and what went wrong.
    """

    def __init__(self, method: Method | None, search: Search, delay: float = 0) -> None:
        self._method, self._search = method, search
        self._own = Search(search.problem, settings=Settings(search.settings.seed))
        self._due = search.clock.used + min(delay, search.clock.remaining / 3)
        self._thread: Thread | None = None

    def __enter__(self) -> Self:
        self.tick()
        return self

    def tick(self) -> None:
        """Start, if the delay is over and a thread is free."""
        if self._search.settings.threads > 1 and self._search.clock.used >= self._due:
            self._start()

    def finish(self, clock: Clock, report: Job) -> None:
        """Start at the latest now, and wait until it has ended or the time is up."""
        if self._method and not self._search.proved:
            self._start()
            in_thread(partial(self._wait, clock), clock, report)

    def _start(self) -> None:
        if self._method and not self._thread:
            self._thread = Thread(partial(self._method.run, self._own.problem, self._own))

    def _wait(self, clock: Clock) -> None:
        while self._thread and not clock.expired and not self._thread.wait(_WIND_UP / 4):
            pass

    def __exit__(self, *_: object) -> None:
        self._own.clock.halt()
        if self._thread:
            self._thread.wait(_WIND_UP)
            if self._thread.error:
                note_failure(self._search, self._thread.error)
        try:
            if self._own.best is not None:
                self._search.offer(self._own.best)
            self._search.tighten(self._own.safe_bound)
        except Contradiction as error:  # the bound that was beaten is void
            note_failure(self._search, error)


@contextlib.contextmanager
def beside_proof(heuristic: Method | None, search: Search, report: Job) -> Iterator[Job]:
    """Gives the proof in the block its ``tick``. With one thread, it keeps some time back."""
    clock, in_turn = search.clock, heuristic and search.settings.threads == 1
    reserve = _RESERVE * clock.remaining if in_turn and math.isfinite(clock.remaining) else 0
    with Background(heuristic, search, _LONG) as second:

        def tick() -> None:
            report()
            second.tick()

        clock.limit -= reserve
        try:
            yield tick
        finally:
            if reserve and clock.expired:  # the limit ended the proof, and the result must say so
                clock.halt()
            clock.limit += reserve
        if reserve:
            second.finish(Clock(reserve), report)
