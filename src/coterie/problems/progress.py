"""Live progress: incumbent, bound and gap."""

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, Self

from coterie.runtime.clock import Clock
from coterie.runtime.terminal import draw_line
from coterie.search import Search

_INTERVAL = 0.2
_LOG_INTERVAL = 5.0
_QUIET_START = 0.5


class Progress(NamedTuple):
    """What a ``progress`` callable receives, several times a second."""

    seconds: float
    stage: str
    value: float | None
    bound: float | None


def finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


class Reporter:
    """Feeds the user's callable or, for ``progress=True``, a line on standard error."""

    def __init__(self, progress: bool | Callable[[Progress], Any], clock: Clock) -> None:
        self._progress = progress
        self._clock = clock
        self._due = 0.0 if callable(progress) else _QUIET_START
        self._drawn = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            draw_line()

    def tick(self, stage: str, search: Search, *, force: bool = False) -> None:
        """Report, unless that was done a moment ago. ``force`` makes sure a callable hears."""
        seconds = self._clock.elapsed
        if not self._progress or (seconds < self._due and not (force and callable(self._progress))):
            return
        self._due = seconds + _INTERVAL
        bound = search.value if search.proved else search.ceiling
        state = Progress(seconds, stage, finite(search.value), finite(bound))
        if callable(self._progress):
            self._progress(state)
        elif sys.stderr.isatty():
            draw_line(_line(state))
            self._drawn = True
        else:
            print(_line(state), file=sys.stderr, flush=True)
            self._due = seconds + _LOG_INTERVAL


def _line(state: Progress) -> str:
    gap = None if state.value is None or state.bound is None else state.bound - state.value
    figures = {"incumbent": state.value, "bound": state.bound, "gap": gap}
    known = (f"{name} {number:.6g}" for name, number in figures.items() if number is not None)
    return "  ".join([f"{state.seconds:.1f} s", state.stage, *known])
