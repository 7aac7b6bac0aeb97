"""A thorough heuristic beside a long proof, in case the proof is cut short.

The warm start is quick, because most proofs are. Without this, an unfinished proof would return
less than the heuristic alone.
"""

import threading
from functools import partial

from coterie.search import Method, Search, Settings

_DELAY = 2.0
_WIND_UP = 0.2


class BackgroundHeuristic:
    """It works on a search of its own, so it cannot change which of several optima is proved."""

    def __init__(self, heuristic: Method | None, search: Search) -> None:
        self._heuristic, self._search = heuristic, search
        self._own = Search(search.problem, settings=Settings(search.settings.seed))
        self._due = search.clock.used + min(_DELAY, search.clock.remaining / 3)
        self._thread: threading.Thread | None = None

    def tick(self) -> None:
        """Start, once the proof has gone on for a while."""
        if self._heuristic and not self._thread and self._search.clock.used > self._due:
            job = partial(self._heuristic.run, self._own.problem, self._own)
            self._thread = threading.Thread(target=job, daemon=True, name="coterie")
            self._thread.start()

    def deliver(self) -> None:
        """Stop, and offer what was found. If that beats a bound, the bound is voided."""
        self._own.clock.halt()
        if self._thread:
            self._thread.join(_WIND_UP)
        if self._own.best is not None:
            self._search.offer(self._own.best)
