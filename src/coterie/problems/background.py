"""Work for a second core: a thorough heuristic beside a long proof, or a bound beside a heuristic.

The warm start is quick, because most proofs are. Without the thorough heuristic, an unfinished
proof would return less than the heuristic alone.
"""

import contextlib
import math
import threading
from collections.abc import Iterator
from functools import partial

from coterie.problems.supervisor import Job, in_thread
from coterie.runtime.clock import Clock
from coterie.search import Contradiction, Method, Search, Settings

_WIND_UP = 0.2
#: With no second core, this share of the time is kept for the thorough heuristic.
_RESERVE = 0.1


@contextlib.contextmanager
def afterwards(method: Method | None, search: Search, tick: Job) -> Iterator[None]:
    """Keep some time back from the proof in the block. If that is left open, run the method."""
    left = search.clock.remaining
    reserve = _RESERVE * left if method and math.isfinite(left) else 0
    search.clock.limit -= reserve
    try:
        yield
    finally:
        search.clock.limit += reserve
    if method and reserve and not search.proved:
        own = Search(search.problem, Clock(reserve), Settings(search.settings.seed))
        in_thread(partial(method.run, own.problem, own), own.clock, tick)
        if own.best is not None:
            try:
                search.offer(own.best)
            except Contradiction as error:
                search.note(failure=str(error))


class Background:
    """It works on a search of its own, so it cannot change which of several optima is proved."""

    def __init__(self, method: Method | None, search: Search, delay: float = 0) -> None:
        self._method, self._search = method, search
        self._own = Search(search.problem, settings=Settings(search.settings.seed))
        self._due = search.clock.used + min(delay, search.clock.remaining / 3)
        self._thread: threading.Thread | None = None

    def tick(self) -> None:
        """Start, once the delay is over."""
        if self._method and not self._thread and self._search.clock.used >= self._due:
            job = partial(self._method.run, self._own.problem, self._own)
            self._thread = threading.Thread(target=job, daemon=True, name="coterie")
            self._thread.start()

    def wait(self) -> None:
        """Until it has ended, or is of no more use."""
        search = self._search
        while self._thread and self._thread.is_alive():
            if search.clock.expired or search.proved:
                return
            self._thread.join(_WIND_UP / 4)

    def deliver(self) -> None:
        """Stop, and report what was found. If a solution beats a bound, the bound is voided."""
        self._own.clock.halt()
        if self._thread:
            self._thread.join(_WIND_UP)
        if self._own.best is not None:
            self._search.offer(self._own.best)
        self._search.tighten(self._own.safe_bound)
