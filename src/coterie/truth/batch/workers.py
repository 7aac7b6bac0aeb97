"""Long-lived, single-threaded processes that solve one job at a time.

They are new interpreters, not those of ``multiprocessing``, so a user's script needs no
``__main__`` guard, and a Dask worker may start them.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing import connection
from typing import Any

from coterie.errors import CoterieError
from coterie.graph.network import Network
from coterie.problems.families import make_problem
from coterie.problems.options import Options
from coterie.problems.policy import solve_problem
from coterie.results.result import Result

#: A result, or why there is none.
Outcome = Result | str

_POLL = 0.1
_TRIES = 2
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


@dataclass(frozen=True)
class Job:
    """All that a worker needs, the graph included."""

    network: Network
    objective: str
    parameters: dict[str, Any]
    options: Options

    def run(self) -> Result:
        clock = self.options.start_clock()
        problem = make_problem(self.network, self.objective, **self.parameters)
        return solve_problem(problem, self.options, clock)


def explain(error: BaseException) -> str:
    return str(error) if isinstance(error, CoterieError) else f"{type(error).__name__}: {error}"


class Workers:
    """One process for each thread that is in ``solve``, started when first needed."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []

    def solve(self, job: Job, abandoned: Callable[[], bool]) -> Outcome:
        """A job whose process dies gets one more try, since the job may not be to blame."""
        for _ in range(_TRIES):
            worker = self._take()
            if (outcome := worker.solve(job, abandoned)) is not None:
                self._idle.append(worker)
                return outcome
            code = worker.kill()
            if abandoned():
                break
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return f"the worker ended abruptly ({cause})"

    def close(self) -> None:
        while self._idle:
            self._idle.pop().kill()

    def _take(self) -> "_Worker":
        with contextlib.suppress(IndexError):
            return self._idle.pop()
        return _Worker()


class _Worker:
    def __init__(self) -> None:
        self._line, far_end = connection.Pipe()
        with far_end:
            self._process = subprocess.Popen(
                [sys.executable, "-Pc", f"import {__name__} as w; w.serve({far_end.fileno()})"],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,  # Ctrl-C is for the parent, which kills the whole group
            )

    def solve(self, job: Job, abandoned: Callable[[], bool]) -> Outcome | None:
        """None if the process died or the job was abandoned."""
        with contextlib.suppress(EOFError, OSError):
            self._line.send(job)
            while not abandoned():
                if self._line.poll(_POLL):
                    return self._line.recv()
        return None

    def kill(self) -> int:
        """End the process and any solver that it forked. Returns its exit code."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._line.close()
        self._process.communicate()
        return self._process.returncode


def serve(descriptor: int) -> None:
    """A worker's whole life."""
    threading.Thread(target=_die_with_parent, daemon=True).start()
    line = connection.Connection(descriptor)
    with contextlib.suppress(EOFError, OSError):
        while job := line.recv():
            try:
                outcome = job.run()
            except Exception as error:
                outcome = explain(error)
            line.send(outcome)


def _die_with_parent() -> None:
    """Nothing is ever written to standard input. It closes when the parent ends, even by force."""
    os.read(0, 1)
    os.killpg(os.getpid(), signal.SIGKILL)
