"""The time limit of one call. It stands still while numba compiles, which happens only once."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from coterie.errors import notify


class _Compiler:
    """Tracks how long this process has spent compiling."""

    def __init__(self) -> None:
        self.depth = 0
        self.forward: Callable[[int], None] | None = None  # set in a worker process
        self._spent = 0.0
        self._since = 0.0

    def step(self, change: int) -> None:
        """A compilation starts (+1) or ends (-1). They nest."""
        now = time.monotonic()
        if self.forward:
            self.forward(change)
        elif self.depth == 0 and self._spent == 0:
            notify("compiling for this machine: once only, and outside the time limit")
        if self.depth > 0:
            self._spent += now - self._since
        self._since = now
        self.depth += change

    @property
    def seconds(self) -> float:
        return self._spent + (time.monotonic() - self._since if self.depth > 0 else 0)


COMPILER = _Compiler()


class Clock:
    """Starts when made.

    ``stop`` is a one-byte array that the supervisor sets at the limit or on Ctrl-C. Compiled loops
    poll ``stop[0]``.
    """

    def __init__(self, limit: float = math.inf, *, chosen: bool = False) -> None:
        self.limit = limit
        self.chosen = chosen  # the user set the limit, so a heuristic may use all of it
        self.stop = np.zeros(1, np.uint8)
        self._start = time.monotonic()
        self._compiled = COMPILER.seconds

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets a clock with the same deadline."""
        return _until, (time.time() + self.remaining, self.chosen)

    def halt(self) -> None:
        self.stop[0] = 1

    def shortened(self, seconds: float) -> "Clock":
        """A clock that stops with this one, or after so many seconds from now."""
        sooner = object.__new__(type(self))
        vars(sooner).update(vars(self), limit=min(self.limit, self.used + seconds))
        return sooner

    @property
    def elapsed(self) -> float:
        """Wall seconds so far."""
        return time.monotonic() - self._start

    @property
    def used(self) -> float:
        """Seconds that count against the limit."""
        return self.elapsed - (COMPILER.seconds - self._compiled)

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, 0 once stopped."""
        return 0.0 if self.stop[0] else max(0.0, self.limit - self.used)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0


def _until(deadline: float, chosen: bool) -> Clock:
    return Clock(deadline - time.time(), chosen=chosen)
