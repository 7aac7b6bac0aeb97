"""Runs a job so that the time limit and Ctrl-C hold whatever the job is doing.

Heuristics run in a thread and poll the clock. Exact methods run in a worker process that reports
each incumbent and bound at once, so it can be killed in presolve, or abort, and nothing is lost.
"""

import contextlib
import io
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import cloudpickle

from coterie.errors import InputError, SolverError, failure_text
from coterie.graph.network import Network
from coterie.runtime.clock import COMPILER, Clock
from coterie.runtime.serving import Line
from coterie.runtime.threads import Thread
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
    thread = Thread(job)
    _watch(thread.wait, clock.halt, clock, tick, _THREAD_GRACE)
    if thread.error:
        raise thread.error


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


def note_failure(search: Search, error: BaseException) -> None:
    """Add an error to what the result will report as its ``failure``."""
    failures = dict.fromkeys([search.report.failure, failure_text(error)])
    search.note(failure="; ".join(filter(None, failures)))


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
        return SolverError(failure_text(error))
    finally:
        COMPILER.forward = None
    return None
