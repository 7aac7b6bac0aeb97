"""Importing this does the set-up that numba leaves to its first call, which takes a moment."""

from numba.core.registry import cpu_target

import coterie.runtime.compiled  # noqa: F401

cpu_target.target_context.refresh()
