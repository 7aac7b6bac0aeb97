"""The decorator for hot loops."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock as lock

from coterie.clock import COMPILER

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _CompileListener(event.Listener):
    def on_start(self, _: event.Event) -> None:
        COMPILER.step(+1)

    def on_end(self, _: event.Event) -> None:
        COMPILER.step(-1)


event.register("numba:compile", _CompileListener())
if hasattr(os, "register_at_fork"):  # a child must not inherit the lock from another thread
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache on disk where some folder is writable."""
    compiler: Any = numba.njit
    try:
        return compiler(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return compiler(function, nogil=True, error_model="numpy")
