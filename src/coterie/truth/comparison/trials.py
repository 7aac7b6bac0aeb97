"""One run of a function, here or in a worker process that is killed if it takes too long."""

import contextlib
import faulthandler
import hashlib
import io
import math
import pickle
import random
import signal
import sys
import sysconfig
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import IO

import cloudpickle
import numpy as np

from coterie.errors import InputError, SolverError, notify
from coterie.graph.network import Network
from coterie.objectives.problem import Problem
from coterie.problems.families import restore_problem
from coterie.runtime.serving import Line
from coterie.runtime.workers import Workers
from coterie.truth.batch.journal import Entry
from coterie.truth.batch.workers import POLL, explain
from coterie.truth.comparison.answers import Answer
from coterie.truth.comparison.baselines import Baseline
from coterie.truth.comparison.functions import Function
from coterie.version import __version__

_LONGEST_LIMIT = 1e6  # seconds; a timer can take this much on every platform


@dataclass(frozen=True)
class Packed:
    """A Function on its way to the workers. Only they unpickle it, so Dask runs no user's code."""

    pickled: bytes
    digest: str  # changes with the function, and with the file that defines it
    time_limit: float | None


def pack(name: str, method: Function, time_limit: float | None, remote: bool) -> Packed | None:
    """None if the function cannot leave this process, and need not."""
    if time_limit is not None:
        time_limit = float(time_limit) if time_limit < _LONGEST_LIMIT else None
    module = _module_of(method.function)
    try:
        pickled = cloudpickle.dumps(method)
    except Exception as error:  # pickling runs the user's code
        fault = f"{name} cannot be sent to a worker ({explain(error)})"
        if remote or time_limit is not None:
            raise InputError(f"{fault}, so it can have no time limit and no scheduler") from None
        notify(f"{fault}; it runs in this process, and no journal keeps its runs")
        return None
    digest = hashlib.sha256(__version__.encode() + pickled)
    if module and (file := getattr(module, "__file__", None)):
        with contextlib.suppress(OSError):
            digest.update(Path(file).read_bytes())
        installed = any(map(Path(file).is_relative_to, sysconfig.get_paths().values()))
        if remote and not installed and not isinstance(method, Baseline):
            pickled = _by_value(method, module) or pickled
    return Packed(pickled, digest.hexdigest(), time_limit)


def _module_of(function: Callable[..., object]) -> ModuleType | None:
    """Not ``__main__``, whose functions are pickled whole."""
    while isinstance(function, partial):
        function = function.func
    name = getattr(function, "__module__", None) or "__main__"
    return None if name == "__main__" else sys.modules.get(name)


def _by_value(method: Function, module: ModuleType) -> bytes | None:
    """With its code, since a cluster may not have the user's module."""
    if module.__name__ in cloudpickle.list_registry_pickle_by_value():
        return None
    cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(method)
    except Exception:
        return None
    finally:
        cloudpickle.unregister_pickle_by_value(module)


@dataclass(frozen=True)
class Trial:
    """All that a worker needs for one run."""

    method: Packed
    entry: Entry
    network: Network
    seed: int | None

    def run(self, line: Line) -> Answer:
        """In the worker. If it crashes or hangs, ``faulthandler`` leaves its stack in a file."""
        assert self.entry.result
        signal.signal(signal.SIGTERM, signal.SIG_DFL)  # the function's own processes inherit this
        method = pickle.loads(self.method.pickled)
        problem = restore_problem(self.network, self.entry.result.problem)
        with (
            tempfile.NamedTemporaryFile("w", delete=False) as stack,
            contextlib.redirect_stdout(io.StringIO()) as printed,
            contextlib.redirect_stderr(printed),
        ):
            watch = self._watched(line, stack)
            answer = attempt(method, problem, self.entry.name, self.seed, watch)
        return replace(answer, printed=printed.getvalue())

    @contextlib.contextmanager
    def _watched(self, line: Line, stack: IO[str]) -> Iterator[None]:
        faulthandler.enable(stack, all_threads=False)
        if self.method.time_limit:
            faulthandler.dump_traceback_later(self.method.time_limit, file=stack)
        line.send("started", stack.name)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()
            faulthandler.disable()
            line.send("returned", None)

    def supervise(self, workers: Workers, abandoned: Callable[[], bool]) -> Answer:
        """The clock runs only while the function does, so not while its worker starts."""
        limit, deadline, stack = self.method.time_limit or math.inf, math.inf, None
        late = Answer(None, limit, note=f"over the time limit of {limit:g} s", timed_out=True)
        with workers.running(pickle.dumps(self.run)) as worker:
            while not abandoned():
                try:
                    kind, content = worker.receive(POLL) or (None, None)
                except SolverError as error:
                    return Answer(note=str(error), traceback=_read(stack))
                if kind == "done":
                    return late if (content.seconds or 0) > limit else content
                if kind:
                    stack, deadline = content, time.monotonic() + limit if content else math.inf
                elif time.monotonic() > deadline + POLL:
                    return replace(late, traceback=_read(stack))
        return Answer(note="the run was abandoned")


def attempt(
    method: Function,
    problem: Problem,
    name: str,
    seed: int | None,
    watch: contextlib.AbstractContextManager[None] | None = None,
) -> Answer:
    """Call the function, within ``watch``."""
    try:
        call = method.bind(problem, name, seed)
        with _seeded(seed), watch or contextlib.nullcontext():
            start = time.perf_counter()
            solution = call()
            solution = list(solution) if isinstance(solution, Iterator) else solution
            seconds = time.perf_counter() - start
        return Answer.of(solution, partial(method.labels, problem), seconds)
    except (Exception, SystemExit) as error:  # the user's code may raise anything
        theirs = error.__traceback__ and error.__traceback__.tb_next
        lines = traceback.format_exception(type(error), error, theirs)
        return Answer(note=explain(error), traceback="".join(lines))


@contextlib.contextmanager
def _seeded(seed: int | None) -> Iterator[None]:
    """Python's global generator, which igraph uses too, and NumPy's."""
    if seed is None:
        yield
        return
    before = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])


def _read(stack: str | None) -> str:
    with contextlib.suppress(OSError):
        return Path(stack).read_text(errors="replace") if stack else ""
    return ""
