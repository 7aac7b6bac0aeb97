"""A thorough heuristic beside a long proof, in case the proof is cut short.

The warm start is quick, because most proofs are. Without this, an unfinished proof would return
less than the heuristic alone.
"""

import threading

from coterie.search import Method, Search

_DELAY = 2.0
_WIND_UP = 0.2


class SecondOpinion:
    """It works on a search of its own, so it cannot change which of several optima is proved."""

    def __init__(self, heuristic: Method, search: Search) -> None:
        self._search = search
        self._own = Search(search.problem, seed=search.seed)
        self._due = search.clock.used + min(_DELAY, search.clock.remaining / 3)
        self._thread = threading.Thread(
            target=heuristic.run, args=(search.problem, self._own), daemon=True, name="coterie"
        )

    def tick(self) -> None:
        """Start, once the proof has gone on for a while."""
        if self._thread.ident is None and self._search.clock.used > self._due:
            self._thread.start()

    def deliver(self) -> None:
        """Stop, and offer what was found. If that beats a bound, the bound is voided."""
        self._own.clock.stop[0] = 1
        if self._thread.is_alive():
            self._thread.join(_WIND_UP)
        if self._own.best is not None:
            self._search.offer(self._own.best)
