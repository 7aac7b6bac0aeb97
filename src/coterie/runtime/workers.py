"""Worker processes that run one job at a time, and can be killed at any moment.

They are new interpreters behind two pipes. So they are safe beside the caller's threads, which a
fork is not; they work alike on Linux, macOS and Windows; and unlike those of ``multiprocessing``,
they never import the user's script. One that finishes its job stays, warm, for the next.
"""

import atexit
import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from coterie.errors import SolverError, failure_text
from coterie.runtime.pipes import await_greeting, read_frame, write_frame
from coterie.runtime.serving import Line, Surroundings, kill_descendants
from coterie.runtime.threads import Thread

#: Ctrl-C reaches every process of a terminal, but the caller decides when to stop.
_BOOT = (
    "import signal as s; s.signal(s.SIGINT, s.SIG_IGN); s.signal(s.SIGTERM, s.SIG_IGN); "
    "from coterie.runtime.serving import serve; serve()"
)
#: For numerical libraries. Their own threads would vie with ours, and change the order of sums.
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
#: Seconds to wait for the thread at a pipe once the worker is dead.
_WIND_UP = 0.5


class WorkerDied(SolverError):
    """The message says how."""


class Worker:
    """No call blocks on the pipes: a thread writes, and another reads."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        path = {"PYTHONPATH": os.pathsep.join(_import_path())}
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-Pc", _BOOT],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**environment, **path},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except (OSError, TypeError) as error:
            raise WorkerDied(f"no worker process could be started: {error}") from None
        self.busy = False
        self.prepared: set[str] = set()
        self._outbox = queue.SimpleQueue[bytes | None]()
        self._inbox = queue.SimpleQueue[bytes | None]()
        self._threads = Thread(self._write), Thread(self._read)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def order(self, job: bytes, surroundings: Surroundings | None) -> None:
        self._outbox.put(pickle.dumps((job, surroundings)))

    def stop(self) -> None:
        """Ask the job to wind up."""
        self._outbox.put(b"")

    def receive(self, timeout: float) -> tuple[Any, ...] | None:
        """What the job sent next, or None. Its last message is ("done", what it returned)."""
        try:
            data = self._inbox.get(timeout=timeout)
        except queue.Empty:
            return None
        if data is None:
            raise self._died()
        message = pickle.loads(data)
        if message[0] == "dying":
            raise self._died(message[1])
        self.busy = message[0] not in ("done", "failed")
        if message[0] == "failed":
            raise SolverError(message[1])
        return message

    def kill(self) -> int:
        """Returns the exit code."""
        if self.busy and self.alive:
            kill_descendants(self._process.pid)
        self._process.kill()
        self._outbox.put(None)
        return self._process.wait()

    def _died(self, reason: str | None = None) -> WorkerDied:
        """Kill what is left. An error in a thread at either end of the pipes is the true cause."""
        ending = _cause(self.kill())
        for thread in self._threads:
            if thread.wait(_WIND_UP) and thread.error:
                reason = failure_text(thread.error)
        return WorkerDied(f"the worker ended abruptly with {reason or ending}")

    def _write(self) -> None:
        """However this ends, the pipe closes, and so the worker ends too."""
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (data := self._outbox.get()) is not None:
                write_frame(pipe, data)

    def _read(self) -> None:
        assert self._process.stdout
        try:
            with contextlib.suppress(EOFError, OSError), self._process.stdout as pipe:
                await_greeting(pipe)
                while True:
                    self._inbox.put(read_frame(pipe))
        finally:
            self._inbox.put(None)


class Workers:
    """A worker for each thread that runs a job, started when first needed."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._environment = environment or {}
        #: By process, since a caller that forks must not share them with its copies.
        self._idle: defaultdict[int, list[Worker]] = defaultdict(list)

    def prepare(self, *modules: str) -> None:
        """Have a worker start, and import these, while the caller does something else."""
        with contextlib.suppress(WorkerDied):
            worker = self._take()
            if new := [module for module in modules if module not in worker.prepared]:
                worker.prepared.update(new)
                worker.order(pickle.dumps(partial(_import, new)), None)
            self._idle[os.getpid()].append(worker)

    @contextlib.contextmanager
    def running(self, job: bytes) -> Iterator[Worker]:
        """Start a pickled function of a ``Line``. Unless it is done in the block, it is killed."""
        worker, scratch, folder = self._take(), None, None
        try:
            with contextlib.suppress(OSError):
                scratch = tempfile.mkdtemp(prefix="coterie-")
            with contextlib.suppress(OSError):
                folder = os.getcwd()
            worker.busy = True
            worker.order(job, Surroundings(self._surrounding(), _import_path(), folder, scratch))
            yield worker
        finally:
            if worker.busy:
                worker.kill()
            else:
                self._idle[os.getpid()].append(worker)
            if scratch:
                shutil.rmtree(scratch, ignore_errors=True)

    def close(self) -> None:
        idle = self._idle[os.getpid()]
        while idle:
            idle.pop().kill()

    def _surrounding(self) -> dict[str, str]:
        return {**os.environ, **self._environment}

    def _take(self) -> Worker:
        with contextlib.suppress(IndexError):
            while not (worker := self._idle[os.getpid()].pop()).alive:
                worker.kill()
            return worker
        return Worker(self._surrounding())


def _import(modules: list[str], line: Line) -> None:
    for module in modules:
        import_module(module)


def _import_path() -> list[str]:
    """Where the caller finds its modules, wherever the worker may be."""
    path = []
    for entry in sys.path:
        with contextlib.suppress(OSError, TypeError):
            path.append(os.path.abspath(entry) if not entry or os.path.exists(entry) else entry)
    return path


def _cause(code: int) -> str:
    with contextlib.suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"


#: Those that run this process's exact methods.
PROVERS = Workers(ONE_THREAD)
atexit.register(PROVERS.close)


def prepare_to_prove() -> None:
    PROVERS.prepare("coterie.problems.supervisor", "coterie.runtime.warm_up")
