"""The time limit of one call. It stands still while numba compiles, which happens only once."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from coterie.errors import notify


class _Compiler:
    """Tracks for how long this process, or some worker of it, has been compiling."""

    def __init__(self) -> None:
        self.forward: Callable[[int], None] | None = None  # set in a worker process
        #: Compilations under way, and seconds spent up to a moment. Readers need no lock.
        self._state = 0, 0.0, 0.0
        self._lock = threading.Lock()

    def step(self, change: int) -> None:
        """A compilation starts (+1) or ends (-1). They nest, and overlap."""
        with self._lock:
            first = not any(self._state)
            self._state = self.depth + change, self.seconds, time.monotonic()
        if self.forward:
            self.forward(change)
        elif first:
            notify("compiling for this machine: once only, and outside the time limit")

    @property
    def depth(self) -> int:
        return self._state[0]

    @property
    def seconds(self) -> float:
        depth, spent, since = self._state
        return spent + (time.monotonic() - since if depth > 0 else 0)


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
