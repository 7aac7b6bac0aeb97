"""Decorators for kernels that allocate nothing.

Without numba's reference counts, handing a tuple of arrays to a helper costs nothing, so the search
can be written as many small functions. It also compiles several times faster.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

import coterie.compiled  # noqa: F401  (stops the clock while numba compiles)

_Function = TypeVar("_Function", bound=Callable[..., Any])

_compile: Any = numba.njit
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

#: Helpers take 64-bit integers only, so that each is compiled once.
widen: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def entry(function: _Function) -> _Function:
    """Like ``compiled.kernel``: callable from Python, and cached where some folder is writable."""
    try:
        return _compile(function, nogil=True, cache=True, **_OPTIONS)
    except RuntimeError:
        return _compile(function, nogil=True, **_OPTIONS)


def helper(function: _Function) -> _Function:
    """Callable from compiled code only, into which it is inlined."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
