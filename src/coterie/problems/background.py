"""Work for a second core: a thorough heuristic beside a long proof, or a bound beside a heuristic.

The warm start is quick, because most proofs are. Without the thorough heuristic, an unfinished
proof would return less than the heuristic alone.
"""

import threading
from functools import partial

from coterie.search import Method, Search, Settings

_WIND_UP = 0.2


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
