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
from typing import IO, Any, NamedTuple, NoReturn

from coterie.runtime.pipes import GREETING, read_frame, write_frame


class Surroundings(NamedTuple):
    """The caller's, which may have changed since the worker started."""

    environment: dict[str, str]
    path: list[str]
    folder: str | None
    scratch: str | None  # for temporary files; whoever outlives the job removes it


class Line:
    """A job's connection to its caller."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()
        self.stopped = threading.Event()
        #: Called, from another thread, when the caller asks the job to stop.
        self.on_stop: Callable[[], None] = lambda: None
        self.scratch: str | None = None

    def send(self, *message: Any) -> None:
        data = pickle.dumps(message)
        with self._lock:
            write_frame(self._pipe, data)


def serve() -> NoReturn:
    """Run one job after another, until the caller goes."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    silence = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):  # solvers print from C, whatever they are told
        os.dup2(silence, descriptor)
    outgoing.write(GREETING)
    line, orders = Line(outgoing), queue.SimpleQueue[tuple[Any, ...]]()
    threading.Thread(target=_listen, args=(incoming, line, orders), daemon=True).start()
    while True:
        job, surroundings = orders.get()
        if surroundings is None:  # a preparation, which nobody waits for
            with contextlib.suppress(Exception):
                pickle.loads(job)(line)
            continue
        with _within(surroundings, line):
            try:
                outcome = "done", pickle.loads(job)(line)
            except Exception as error:
                outcome = "failed", f"{type(error).__name__}: {error}"
        line.on_stop = lambda: None
        line.send(*outcome)


def _listen(pipe: IO[bytes], line: Line, orders: "queue.SimpleQueue[tuple[Any, ...]]") -> NoReturn:
    """The pipe closes when the caller ends, even by force."""
    try:
        while True:
            if order := read_frame(pipe):
                line.stopped.clear()
                orders.put(pickle.loads(order))
            else:
                line.stopped.set()
                line.on_stop()
    finally:
        with contextlib.suppress(Exception):
            kill_descendants(os.getpid())
            if line.scratch:
                shutil.rmtree(line.scratch, ignore_errors=True)
        os._exit(0)


@contextlib.contextmanager
def _within(surroundings: Surroundings, line: Line) -> Iterator[None]:
    environment, sys.path[:], folder, line.scratch = surroundings
    tempfile.tempdir = line.scratch
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment)
    if line.scratch:
        os.environ.update(dict.fromkeys(("TMPDIR", "TEMP", "TMP"), line.scratch))
    with contextlib.suppress(OSError):
        os.chdir(folder or os.sep)
    yield
    with contextlib.suppress(OSError):
        os.chdir(os.sep)  # on Windows, a folder that some process is in cannot be deleted


def kill_descendants(pid: int) -> None:
    """Such as a solver that Pyomo runs as a program."""
    import psutil

    with contextlib.suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()
