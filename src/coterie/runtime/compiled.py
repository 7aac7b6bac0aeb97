"""The decorators for hot loops. All compile on first use and release the GIL.

``kernel`` is the general one. ``entry`` and ``helper`` are for code that allocates nothing: without
numba's reference counts, passing a tuple of arrays is free, so a search can be written as many
small functions. It also compiles several times faster.
"""

import functools
import gc
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import config, event

from coterie.errors import notify
from coterie.runtime.cache import KernelCache
from coterie.runtime.clock import COMPILER
from coterie.runtime.dispatchers import Callee, Kernel

_Function = TypeVar("_Function", bound=Callable[..., Any])

_INTERPRETED = getattr(config, "DISABLE_JIT", False)

#: Helpers take 64-bit integers only, so that each is compiled once.
widen: Callable[[Any], int] = np.int64  # type: ignore[assignment]


class _CompileListener(event.Listener):
    """Also pauses the garbage collector, which would take a tenth of the time."""

    def __init__(self) -> None:
        self._collecting: list[bool] = []  # compilations nest, and only one thread compiles

    def on_start(self, _: event.Event) -> None:
        COMPILER.step(+1)
        self._collecting.append(gc.isenabled())
        gc.disable()

    def on_end(self, _: event.Event) -> None:
        if self._collecting and self._collecting.pop():
            gc.enable()
        COMPILER.step(-1)


event.register("numba:compile", _CompileListener())


def kernel(function: _Function, **options: bool) -> _Function:
    """Callable from Python, and cached on disk where some folder is writable."""
    if _INTERPRETED:
        return function
    dispatcher: Any = Kernel(function, **options)
    try:
        dispatcher._cache = KernelCache(dispatcher)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        _note_no_cache()
    return dispatcher


@functools.cache
def _note_no_cache() -> None:
    notify("compiled code cannot be saved, so every run compiles; set NUMBA_CACHE_DIR to a folder")


def entry(function: _Function) -> _Function:
    """A kernel that allocates nothing."""
    return kernel(function, _nrt=False)


def helper(function: _Function) -> _Function:
    """Allocates nothing, and is callable only from compiled code, into which it is inlined."""
    return function if _INTERPRETED else cast(Any, Callee(function, forceinline=True, _nrt=False))
