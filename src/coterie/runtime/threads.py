"""Jobs side by side. Kernels release the GIL, so threads are enough."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Outcome = TypeVar("_Outcome")


def cores() -> int:
    """Those that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_all(jobs: Sequence[Callable[[], _Outcome]], threads: int) -> list[_Outcome]:
    """Their outcomes, in order. No job may depend on what another does."""
    if min(threads, len(jobs)) <= 1:
        return [job() for job in jobs]
    with ThreadPoolExecutor(threads, "coterie") as pool:
        return [future.result() for future in [pool.submit(job) for job in jobs]]
