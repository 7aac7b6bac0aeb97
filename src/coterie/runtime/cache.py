"""Compiled code on disk, filed under a digest of all that went into it.

Numba's own cache looks only at the file of the kernel, and so keeps running the old version of a
function or constant that lives in another.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

#: The digest of the code, and that of the argument types and the machine.
_Key = tuple[str, str]


class KernelCache(FunctionCache):
    """Numba chooses the folder, and raises RuntimeError if none can be written."""

    def __init__(self, dispatcher: Any) -> None:
        function = dispatcher.py_func
        super().__init__(function)
        self._dispatcher = dispatcher
        module = function.__module__.rpartition(".")[2]
        name = f"{module}.{function.__name__}.{sys.implementation.cache_tag}"
        self._cache_file = _Files(Path(self.cache_path), name)

    def _index_key(self, sig: Any, codegen: Any) -> _Key:
        build = numba.__version__, np.__version__, os.environ.get("NUMBA_BOUNDSCHECK")
        target = [*map(_layout, sig), codegen.magic_tuple(), build]
        return _digest(list(_ingredients(self._dispatcher, set()))), _digest(target)


class _Files:
    """One file for each key and no index, so processes that compile at once cannot mix them up."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def load(self, key: _Key) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):  # missing or damaged: compile it
            return None

    def save(self, key: _Key, data: Any) -> None:
        """Also remove what older code left. A full disk only costs another compilation."""
        draft = self._folder / f"{self._name}-{key[0]}-{uuid.uuid4().hex[:12]}.tmp"
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(dumps(data))
                os.replace(draft, self._path(key))
            finally:
                draft.unlink(missing_ok=True)
            for other in self._folder.glob(f"{self._name}-*"):
                if not other.name.startswith(f"{self._name}-{key[0]}"):
                    other.unlink()

    def _path(self, key: _Key) -> Path:
        return self._folder / f"{self._name}-{key[0]}-{key[1]}.nbc"


def _digest(parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _layout(kind: Any) -> object:
    """A numba type's name leaves out what the fields of a named tuple are called."""
    if not hasattr(kind, "types"):
        return str(kind)
    return _title(getattr(kind, "instance_class", tuple)), [*map(_layout, kind.types)]


def _title(thing: Any) -> object:
    return thing.__module__, thing.__qualname__, getattr(thing, "_fields", None)


def _ingredients(thing: Any, seen: set[int]) -> Iterator[object]:
    """All that the compiler reads of ``thing``: its code, and whatever that names, and so on."""
    if hasattr(thing, "py_func"):
        yield sorted(thing.targetoptions.items())
        thing = thing.py_func
    if isinstance(thing, FunctionType):
        yield _title(thing)
        if id(thing) not in seen:
            seen.add(id(thing))
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            named = _named(thing.__code__, thing.__globals__)
            yield from _ingredients((thing.__code__, thing.__defaults__, *cells, *named), seen)
    elif isinstance(thing, CodeType):
        yield thing.co_code, thing.co_names, thing.co_varnames
        yield from _ingredients(thing.co_consts, seen)
    elif isinstance(thing, tuple):
        yield _title(type(thing)), len(thing)
        for part in thing:
            yield from _ingredients(part, seen)
    elif isinstance(thing, np.ndarray):
        yield thing.dtype, thing.shape, thing.tobytes()
    else:
        yield _title(thing) if isinstance(thing, type) else repr(thing)


def _named(code: CodeType, scope: dict[str, Any]) -> Iterator[Any]:
    """The globals that ``code`` names, and the attributes of those that are modules of ours."""
    package = scope["__name__"].partition(".")[0]
    for value in (scope[name] for name in code.co_names if name in scope):
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__.partition(".")[0] != package:
            yield value.__name__
        elif vars(value) is not scope:
            yield from _named(code, vars(value))
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _named(inner, scope)
