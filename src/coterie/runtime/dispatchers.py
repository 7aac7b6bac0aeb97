"""Numba's dispatchers, less the work that they would do for a callee and then throw away.

Numba gives every function a wrapper for Python, optimises it and makes machine code of it. Yet each
compiled caller links in a copy, and optimises that again.
"""

from collections.abc import Callable
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

_OPTIONS: dict[str, Any] = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class Callee(CPUDispatcher):
    """Only compiled code can call it."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        options = _OPTIONS | options | {"no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_CalleeCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Or it is compiled again for each constant that a caller passes, or starts a count at."""
        return super().get_call_template([*map(types.unliteral, args)], kws)


class Kernel(CPUDispatcher):
    """Python calls this. Compiled code that names it gets a ``Callee`` of the same function."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self._callee = Callee(function, forceinline=False, **options)
        super().__init__(function, targetoptions=_OPTIONS | options | {"nogil": True})

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_


class _CalleeCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _CalleeLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_specific(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # sets the callers' copy aside
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # LLVM emits no code for these
        super()._finalize_specific()
