"""The decorators for hot loops. All compile on first use and release the GIL.

``kernel`` is the general one. ``entry`` and ``helper`` are for code that allocates nothing: without
numba's reference counts, passing a tuple of arrays is free, so a search can be written as many
small functions. It also compiles several times faster.

With a release of numba that lacks something in ``internals``, all three are plain ``numba.njit``,
or nothing is cached. That costs time, and changes no answer.
"""

import functools
import gc
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from coterie.errors import notify
from coterie.runtime import internals
from coterie.runtime.clock import COMPILER

if _TUNED := internals.present(internals.DISPATCHERS):
    from coterie.runtime import dispatchers
if _CACHED := internals.present(internals.CACHE):
    from coterie.runtime import cache

_Function = TypeVar("_Function", bound=Callable[..., Any])

_INTERPRETED = getattr(numba.config, "DISABLE_JIT", False)
_UNFAMILIAR = f"numba {numba.__version__} lacks a part that this release of Coterie uses"
_KERNELS = weakref.WeakSet[Any]()
_notify_once = functools.cache(notify)

#: Helpers take 64-bit integers only, so that each is compiled once.
widen: Callable[[Any], int] = np.int64  # type: ignore[assignment]


class _CompileListener(event.Listener):
    """Stops the clock while a kernel of ours compiles, with all that it calls.

    It also pauses the garbage collector, which would take a tenth of the time. Whatever else the
    program compiles is left alone.
    """

    def __init__(self) -> None:
        self._collecting: list[bool] = []  # compilations nest, and only one thread compiles

    def on_start(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"] in _KERNELS:
            COMPILER.step(+1)
            self._collecting.append(gc.isenabled())
            gc.disable()

    def on_end(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"] in _KERNELS:
            if self._collecting.pop():
                gc.enable()
            COMPILER.step(-1)


event.register("numba:compile", _CompileListener())


def kernel(function: _Function, **options: bool) -> _Function:
    """Callable from Python, and cached on disk where some folder is writable."""
    if _INTERPRETED:
        return function
    dispatcher: Any = (dispatchers.Kernel if _TUNED else _plain)(function, **options)
    _KERNELS.add(dispatcher)
    _add_cache(dispatcher)
    return dispatcher


def entry(function: _Function) -> _Function:
    """A kernel that allocates nothing."""
    return kernel(function, _nrt=False)


def helper(function: _Function) -> _Function:
    """Allocates nothing, and is callable only from compiled code, into which it is inlined."""
    if _INTERPRETED:
        return function
    callee: Any = dispatchers.Callee if _TUNED else _plain
    return callee(function, forceinline=True, _nrt=False)


def _plain(function: Callable[..., Any], **_: bool) -> Any:
    """Compile with numba's public options only."""
    _notify_once(f"{_UNFAMILIAR}, so compiled code is slower")
    return numba.njit(nogil=True, error_model="numpy")(function)


def _add_cache(dispatcher: Any) -> None:
    """Numba's own cache is no substitute for ours, since it may run outdated code."""
    if not _CACHED:
        _notify_once(f"{_UNFAMILIAR}, so every run compiles")
        return
    try:
        dispatcher._cache = cache.KernelCache(dispatcher)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        _notify_once(
            "compiled code cannot be saved, so every run compiles; set NUMBA_CACHE_DIR to a folder"
        )
