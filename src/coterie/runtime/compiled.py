"""The decorators for hot loops. All compile on first use and release the GIL.

``kernel`` is the general one. ``entry`` and ``helper`` are for code that allocates nothing: without
numba's reference counts, passing a tuple of arrays is free, so a search can be written as many
small functions. It also compiles several times faster.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from coterie.errors import notify
from coterie.runtime.cache import KernelCache
from coterie.runtime.clock import COMPILER

_Function = TypeVar("_Function", bound=Callable[..., Any])

_compile: Any = numba.njit
_NO_ALLOCATION = {"_nrt": False, "no_cfunc_wrapper": True}

#: Helpers take 64-bit integers only, so that each is compiled once.
widen: Callable[[Any], int] = np.int64  # type: ignore[assignment]


class _CompileListener(event.Listener):
    def on_start(self, _: event.Event) -> None:
        COMPILER.step(+1)

    def on_end(self, _: event.Event) -> None:
        COMPILER.step(-1)


event.register("numba:compile", _CompileListener())


def kernel(function: _Function, **options: bool) -> _Function:
    """Callable from Python, and cached on disk where some folder is writable."""
    dispatcher = _compile(function, nogil=True, error_model="numpy", **options)
    try:
        if dispatcher is not function:  # it is, under NUMBA_DISABLE_JIT
            dispatcher._cache = KernelCache(dispatcher)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        _note_no_cache()
    return dispatcher


@functools.cache
def _note_no_cache() -> None:
    notify("compiled code cannot be saved, so every run compiles; set NUMBA_CACHE_DIR to a folder")


def entry(function: _Function) -> _Function:
    """A kernel that allocates nothing."""
    return kernel(function, **_NO_ALLOCATION)


def helper(function: _Function) -> _Function:
    """Allocates nothing, and is callable only from compiled code, into which it is inlined."""
    return _compile(
        function, forceinline=True, no_cpython_wrapper=True, error_model="numpy", **_NO_ALLOCATION
    )
