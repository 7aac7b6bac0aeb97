"""The decorator for hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from coterie.clock import COMPILER

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _CompileListener(event.Listener):
    def on_start(self, _: event.Event) -> None:
        COMPILER.step(+1)

    def on_end(self, _: event.Event) -> None:
        COMPILER.step(-1)


event.register("numba:compile", _CompileListener())


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache on disk where some folder is writable."""
    compiler: Any = numba.njit
    try:
        return compiler(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return compiler(function, nogil=True, error_model="numpy")
