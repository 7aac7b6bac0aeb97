"""Importing this does the set-up that numba leaves to its first call, which takes a moment."""

import coterie.runtime.compiled  # noqa: F401
from coterie.runtime import internals

if internals.present(internals.WARM_UP):
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
