"""Runs a job so that the time limit and Ctrl-C hold whatever the job is doing.

Heuristics run in a thread and poll the clock. Exact methods run in a forked child that reports each
incumbent and bound at once, so it can be killed in presolve, or abort, and nothing is lost. Fork is
safe only on Linux; elsewhere exact methods run in a thread too.
"""

import contextlib
import ctypes
import faulthandler
import logging
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from multiprocessing import connection
from typing import Any, NoReturn

from coterie.errors import InputError, SolverError
from coterie.runtime.clock import COMPILER, Clock
from coterie.search import Search

Job = Callable[[], None]

CAN_FORK = sys.platform == "linux"

_POLL = 0.05
#: Seconds to wait past the limit. A thread gets longer, as it may hold the only solution.
_THREAD_GRACE, _CHILD_GRACE = 0.65, 0.25
_INTERRUPT_GRACE = 0.7
_PR_SET_PDEATHSIG = 1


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
    _watch(done.wait, clock, tick, _THREAD_GRACE)
    if errors:
        raise errors[0]


def in_child(job: Job, searches: Sequence[Search], clock: Clock, tick: Job) -> None:
    """Run ``job`` apart, replaying here what it reports to ``searches``.

    Raises SolverError if it fails or dies; what it reported before that stands.
    """
    if not CAN_FORK:
        return in_thread(partial(_guarded, job), clock, tick)
    receiver, sender = connection.Pipe(duplex=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about threads the child never needs
        parent, pid = os.getpid(), os.fork()
    if pid == 0:
        _serve(job, searches, sender, parent)
    compiling = 0
    died = False

    def receive(timeout: float) -> bool:
        nonlocal compiling, died
        if not receiver.poll(timeout):
            return False
        try:
            kind, *message = receiver.recv()
        except (EOFError, OSError):
            died = True
            return True
        if kind == "error":
            raise message[0]
        if kind == "compile":
            compiling += message[0]
            COMPILER.step(message[0])
        elif kind == "search":
            position, action, arguments = message
            getattr(searches[position], action)(*arguments)
        return kind == "done"

    try:
        sender.close()
        _watch(receive, clock, tick, _CHILD_GRACE)
    finally:
        code = _reap(pid)
        receiver.close()
        if compiling:
            COMPILER.step(-compiling)
    if died:
        cause = f"signal {signal.Signals(-code).name}" if code < 0 else f"exit code {code}"
        raise SolverError(f"the solver ended abruptly with {cause}")
    return None


def _watch(finished: Callable[[float], bool], clock: Clock, tick: Job, grace: float) -> None:
    """Wait for ``finished``, but only for a short grace after the limit or Ctrl-C."""
    try:
        while not finished(_POLL):
            tick()
            if clock.expired:
                clock.stop[0] = 1
                if clock.used > 1.04 * clock.limit + grace:
                    return
    except KeyboardInterrupt:
        clock.stop[0] = 1
        end = time.monotonic() + _INTERRUPT_GRACE
        with contextlib.suppress(SolverError):
            while time.monotonic() < end and not finished(_POLL):
                pass
        raise
    except SolverError:
        raise  # the job has ended, and a later one may use the clock
    except BaseException:  # from the user's progress callable
        clock.stop[0] = 1
        raise


def _reap(pid: int) -> int:
    try:
        os.kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    except (ChildProcessError, ProcessLookupError):  # the program reaps its children itself
        return 1


def _guarded(job: Job) -> None:
    """Whatever goes wrong inside a solver becomes a SolverError."""
    try:
        job()
    except (InputError, SolverError):
        raise
    except Exception as error:
        logging.getLogger("coterie").debug("the exact method failed", exc_info=True)
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{os.path.basename(place.filename)}:{place.lineno}"
        raise SolverError(f"{type(error).__name__}: {error} ({where})") from error


def _serve(job: Job, searches: Sequence[Search], sender: Any, parent: int) -> NoReturn:
    """The child's whole life."""
    lock = threading.Lock()

    def send(*message: Any) -> None:
        with lock:
            sender.send(message)

    def work() -> None:
        try:
            _guarded(job)
            send("done")
        except (InputError, SolverError) as error:
            send("error", error)

    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        faulthandler.disable()
        with open(os.devnull, "w") as silence:  # solvers print from C, whatever they are told
            for descriptor in (1, 2):
                os.dup2(silence.fileno(), descriptor)
            sys.stdout = sys.stderr = silence
            COMPILER.forward = partial(send, "compile")
            for position, search in enumerate(searches):
                search.forward = partial(send, "search", position)
            if os.getppid() == parent:
                # A new thread gets a new pool of HiGHS workers; the parent's died in the fork.
                thread = threading.Thread(target=work)
                thread.start()
                thread.join()
    finally:
        os._exit(1)
