"""Tells from the way the gap moves that a proof will plainly not fit in the time left."""

import bisect
import math

from coterie.search import Search

#: No verdict before this share of the time, nor on a gap below this share of the value: branching
#: often closes a small one all at once.
_EARLIEST, _NARROW = 1 / 3, 0.01
#: The search is hopeless if the later half of its time has left this share of the gap.
_LEFT = 0.93


class Forecast:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._times: list[float] = [0]
        self._bounds: list[float] = [math.inf]

    def record(self, bound: float) -> None:
        """If there is no hope, and the user has not asked to go on, stop the search and say why."""
        search, now = self._search, self._search.clock.used
        self._times.append(now)
        self._bounds.append(min(bound, self._bounds[-1]))
        if search.settings.persistent or now < _EARLIEST * search.clock.limit:
            return
        gap = self._bounds[-1] - search.value
        earlier = self._bounds[bisect.bisect(self._times, now / 2) - 1] - search.value
        if gap > max(_NARROW * abs(search.value), _LEFT * earlier):
            search.note(stopped="the gap had stopped closing; method 'exact' goes on")
            search.clock.halt()
