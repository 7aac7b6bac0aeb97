"""Jobs side by side. Kernels release the GIL, so threads are enough."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Outcome = TypeVar("_Outcome")


class Thread:
    """A job that starts at once in a daemon thread. What it raises is kept in ``error``.

    Whoever starts one must look there, and pass the error on to the caller or to the result.
    """

    def __init__(self, job: Callable[[], object]) -> None:
        self.error: BaseException | None = None
        self._ended = threading.Event()
        threading.Thread(target=self._run, args=(job,), daemon=True, name="coterie").start()

    def wait(self, seconds: float) -> bool:
        """Wait at most so long, and return whether the job has ended."""
        return self._ended.wait(seconds)

    def _run(self, job: Callable[[], object]) -> None:
        try:
            job()
        except BaseException as error:
            self.error = error
        self._ended.set()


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
