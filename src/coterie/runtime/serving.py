"""The inside of a worker process. ``workers`` is the outside."""

import contextlib
import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any, NamedTuple, NoReturn

from coterie.errors import failure_text
from coterie.runtime.pipes import GREETING, read_frame, write_frame
from coterie.runtime.threads import Thread

_TEMPORARY = ("TMPDIR", "TEMP", "TMP")


class Surroundings(NamedTuple):
    """The caller's, which may have changed since the worker started."""

    environment: dict[str, str]
    path: list[str]
    folder: str | None
    scratch: str | None  # for temporary files; whoever outlives the job removes it


class Line:
    """One job's connection to its caller. Once that is over, it takes no more messages.

    So nothing that a job leaves behind, such as a solver's callback, can speak in a later one.
    """

    _lock = threading.Lock()  # all lines share one pipe

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe: IO[bytes] | None = pipe
        self.stopped = threading.Event()
        #: Called, from another thread, when the caller asks the job to stop.
        self.on_stop: Callable[[], None] = lambda: None

    def send(self, *message: Any, last: bool = False) -> None:
        data = pickle.dumps(message)
        with self._lock:
            if pipe := self._pipe:
                self._pipe = None if last else pipe
                write_frame(pipe, data)


class _Order(NamedTuple):
    job: bytes
    surroundings: Surroundings | None  # None for a preparation, which nobody waits for
    line: Line


def serve() -> NoReturn:
    """Run one job after another, until the caller goes."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    silence = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):  # solvers print from C, whatever they are told
        os.dup2(silence, descriptor)
    outgoing.write(GREETING)
    orders = queue.SimpleQueue[_Order]()
    Thread(partial(_listen, incoming, outgoing, orders))
    while True:
        job, surroundings, line = orders.get()
        with _within(surroundings) if surroundings else contextlib.nullcontext():
            try:
                outcome = "done", pickle.loads(job)(line)
            except Exception as error:
                outcome = "failed", f"{type(error).__name__}: {error}"
        if surroundings:
            line.send(*outcome, last=True)


def _listen(
    incoming: IO[bytes], outgoing: IO[bytes], orders: queue.SimpleQueue[_Order]
) -> NoReturn:
    """An empty frame asks the job to stop. The pipe closes when the caller ends, even by force."""
    order = None
    try:
        while True:
            if frame := read_frame(incoming):
                job, surroundings = pickle.loads(frame)
                orders.put(order := _Order(job, surroundings, Line(outgoing)))
            elif order:
                order.line.stopped.set()
                order.line.on_stop()
    except EOFError:
        pass
    except Exception as error:
        Line(outgoing).send("dying", failure_text(error))
    finally:
        with contextlib.suppress(Exception):
            kill_descendants(os.getpid())
            if order and order.surroundings and order.surroundings.scratch:
                shutil.rmtree(order.surroundings.scratch, ignore_errors=True)
        os._exit(0)


@contextlib.contextmanager
def _within(surroundings: Surroundings) -> Iterator[None]:
    environment, sys.path[:], folder, scratch = surroundings
    tempfile.tempdir = scratch
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment)
    if scratch:
        os.environ.update(dict.fromkeys(_TEMPORARY, scratch))
    with contextlib.suppress(OSError):
        os.chdir(folder or os.sep)
    yield
    tempfile.tempdir = None  # the scratch folder is about to go, and an import may want one
    for name in _TEMPORARY:
        os.environ.pop(name, None)
    os.environ.update({name: environment[name] for name in _TEMPORARY if name in environment})
    with contextlib.suppress(OSError):
        os.chdir(os.sep)  # on Windows, a folder that some process is in cannot be deleted


def kill_descendants(pid: int) -> None:
    """Such as a solver that Pyomo runs as a program."""
    import psutil

    with contextlib.suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()
