"""Runs a job so that the time limit and Ctrl-C hold whatever the job is doing.

Heuristics run in a thread and poll the clock. Exact methods run in a worker process that reports
each incumbent and bound at once, so it can be killed in presolve, or abort, and nothing is lost.
"""

import contextlib
import io
import os
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import cloudpickle

from coterie.errors import InputError, SolverError
from coterie.graph.network import Network
from coterie.runtime.clock import COMPILER, Clock
from coterie.runtime.serving import Line
from coterie.runtime.workers import PROVERS
from coterie.search import Search

Job = Callable[[], None]

_POLL = 0.05
_NOTHING: tuple[Any, ...] = ("nothing",)
#: Seconds to wait past the limit. A thread gets longer, as it may hold the only solution.
_THREAD_GRACE, _WORKER_GRACE = 0.65, 0.25
_INTERRUPT_GRACE = 0.7


def in_thread(job: Job, clock: Clock, tick: Job) -> None:
    """Run ``job``, calling ``tick`` now and then. A job that ignores the clock is left behind."""
    errors: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            job()
        except BaseException as error:
            errors.append(error)
        done.set()

    threading.Thread(target=work, daemon=True, name="coterie").start()
    _watch(done.wait, clock.halt, clock, tick, _THREAD_GRACE)
    if errors:
        raise errors[0]


def in_worker(job: Job, searches: Sequence[Search], clock: Clock, tick: Job) -> None:
    """Run a copy of ``job`` apart, replaying here what it reports to its copies of ``searches``.

    Raises SolverError if it fails or dies; what it reported before that stands.
    """
    compiling = 0

    def receive(timeout: float) -> bool:
        nonlocal compiling
        kind, *message = worker.receive(timeout) or _NOTHING
        if kind == "compile":
            compiling += message[0]
            COMPILER.step(message[0])
        elif kind == "search":
            position, action, arguments = message
            getattr(searches[position], action)(*arguments)
        elif kind == "done" and message[0]:
            raise message[0]
        return kind == "done"

    def halt() -> None:
        clock.halt()
        worker.stop()

    with io.BytesIO() as pickled:
        _Pickler(pickled).dump(partial(_serve, job, searches, clock))
        try:
            with PROVERS.running(pickled.getvalue()) as worker:
                _watch(receive, halt, clock, tick, _WORKER_GRACE)
        finally:
            if compiling:
                COMPILER.step(-compiling)


def _watch(
    finished: Callable[[float], bool], halt: Job, clock: Clock, tick: Job, grace: float
) -> None:
    """Wait for ``finished``, but only for a short grace after the limit or Ctrl-C."""
    try:
        while not finished(_POLL):
            tick()
            if clock.expired:
                halt()
                if clock.used > 1.04 * clock.limit + grace:
                    return
    except KeyboardInterrupt:
        halt()
        end = time.monotonic() + _INTERRUPT_GRACE
        with contextlib.suppress(SolverError):
            while time.monotonic() < end and not finished(_POLL):
                pass
        raise
    except SolverError:
        raise  # the job has ended, and a later one may use the clock
    except BaseException:  # from the user's progress callable
        halt()
        raise


class _Pickler(cloudpickle.Pickler):
    """A user's nodes and attributes may not survive pickling, and no method needs them."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Network):
            edges = thing.tails, thing.heads, thing.weights
            return Network, (range(thing.n), *edges, thing.directed, {}, (), thing.denominator)
        return super().reducer_override(thing)


def _serve(job: Job, searches: Sequence[Search], clock: Clock, line: Line) -> Exception | None:
    """In the worker. Whatever goes wrong inside a solver becomes a SolverError."""
    line.on_stop = clock.halt
    if line.stopped.is_set():
        clock.halt()
    COMPILER.forward = partial(line.send, "compile")
    for position, search in enumerate(searches):
        search.forward = partial(line.send, "search", position)
    try:
        job()
    except (InputError, SolverError) as error:
        return error
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{os.path.basename(place.filename)}:{place.lineno}"
        return SolverError(f"{type(error).__name__}: {error} ({where})")
    finally:
        COMPILER.forward = None
    return None
