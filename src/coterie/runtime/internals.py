"""The parts of numba that we use and that it does not promise to keep.

A new release of numba may drop or rename any of them. ``compiled`` asks here before it imports a
module that depends on them, and does without that module if one is missing.
"""

import pkgutil
from collections.abc import Mapping

#: For each class or module in ``numba.core``, the attributes that a module of ours needs.
Needs = Mapping[str, tuple[str, ...]]

DISPATCHERS: Needs = {
    "registry:CPUDispatcher": ("get_call_template", "_numba_type_"),
    "types": ("unliteral",),
    "compiler:Compiler": ("compile_extra", "state", "library", "targetctx"),
    "cpu:CPUContext": ("codegen",),
    "cpu:CPUTargetOptions": ("_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper"),
    "codegen:JITCodeLibrary": (
        "_optimize_final_module",
        "_finalize_specific",
        "_get_module_for_linking",
        "_final_module",
        "_finalized",
    ),
}
CACHE: Needs = {
    "registry:CPUDispatcher": ("_cache", "targetoptions"),
    "caching:FunctionCache": ("_index_key", "_cache_file", "cache_path"),
    "codegen:JITCPUCodegen": ("magic_tuple",),
    "serialize": ("dumps",),
}
WARM_UP: Needs = {"registry:cpu_target": ("target_context",), "cpu:CPUContext": ("refresh",)}


def present(needs: Needs) -> bool:
    """Whether this release of numba has all of them."""
    try:
        owners = {pkgutil.resolve_name(f"numba.core.{path}"): needs[path] for path in needs}
    except (ImportError, AttributeError):
        return False
    return all(_has(owner, name) for owner, names in owners.items() for name in names)


def _has(owner: object, name: str) -> bool:
    """An attribute that only instances have counts if a constructor of the class names it."""
    constructors = (base.__init__ for base in getattr(owner, "__mro__", ()))
    codes = (each.__code__ for each in constructors if hasattr(each, "__code__"))
    return hasattr(owner, name) or any(name in code.co_names for code in codes)
