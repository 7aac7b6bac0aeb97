"""The batch file. A line is a stored Result with ``file`` and ``task`` added, or an error.

Lines are only ever added. Of those for one file and problem, the last counts.
"""

import contextlib
import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from coterie.errors import CoterieError, InputError, notify
from coterie.io import ReadOptions
from coterie.io.output import check_writable
from coterie.io.source import FilePath
from coterie.results.result import FORMAT_VERSION, Result, check_version
from coterie.truth.batch.question import graph_name

_LINE_START = b'{"format_version"'


@dataclass(frozen=True)
class Task:
    """What was asked, in enough detail to tell whether it is being asked again."""

    problem: str
    folder: str  # of the graph, from that of the batch file
    digest: str  # SHA-256 of the graph's file, and of its table of blocks
    reading: dict[str, Any]  # the ReadOptions that are not at their defaults
    options: dict[str, Any]  # the same for the solving options


@dataclass(frozen=True)
class Entry:
    """One graph and one problem of a batch.

    Attributes:
        path: Where the graph's file was.
        task: What was asked.
        result: The Result, or None if there was an error.
        error: Why there is no result.
    """

    path: Path
    task: Task
    result: Result | None
    error: str | None

    @property
    def name(self) -> str:
        """The graph's name: that of its file, without the extension."""
        return graph_name(self.path)

    @property
    def problem(self) -> str:
        return self.task.problem

    @property
    def status(self) -> str:
        """That of the result, or ``error``."""
        return self.result.status if self.result else "error"

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")


def read_batch(path: FilePath) -> list[Entry]:
    """The latest entry for each graph and problem. A half-written last line is passed over."""
    try:
        with open(path, "rb") as file:
            entries, _ = _scan(file, Path(path))
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from None
    return [entries[key] for key in sorted(entries)]


class Journal:
    """A batch file that is open for adding lines. Make one with ``open_journal``."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._file, self._path = file, path
        with path.open("rb") as buffered:
            self.entries, length = _scan(buffered, path)
        if length < file.seek(0, os.SEEK_END):
            notify(f"{path.name}: dropped a half-written last line")
            file.truncate(length)
        elif length:
            file.seek(length - 1)
            if file.read(1) != b"\n":
                self._write(b"\n")

    def add(self, file: str, task: Task, outcome: Result | str) -> Entry:
        """Record a result or an error. It is on the disk when this returns."""
        failure = {"status": "error", "error": outcome}
        data = {"format_version": FORMAT_VERSION, "file": file}
        data |= outcome.to_dict() if isinstance(outcome, Result) else failure
        data["task"] = asdict(task)
        self._write(json.dumps(data, allow_nan=False).encode() + b"\n")
        entry = self.entries[file, task.problem] = _entry(data, self._path)
        return entry

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise CoterieError(f"cannot write {self._path}: {error.strerror}") from None


@contextlib.contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    """Hold the file against other runs. The lock goes with the process, however that ends."""
    if str(path) in ("-", "/dev/stdout") or (path.exists() and not path.is_file()):
        raise InputError(f"cannot write {path}: a batch needs an ordinary file, to resume from")
    check_writable(path)
    with path.open("a+b", buffering=0) as file:
        try:
            _lock(file)
        except (BlockingIOError, PermissionError):
            raise InputError(f"another batch is writing {path}; wait for it to end") from None
        yield Journal(file, path)


def _lock(file: BinaryIO) -> None:
    """Windows locks a range of bytes against readers too, so the range lies far past the end."""
    with contextlib.suppress(ImportError):
        fcntl = import_module("fcntl")
        return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    with contextlib.suppress(ImportError):
        msvcrt = import_module("msvcrt")
        file.seek(1 << 40)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)


def _scan(file: BinaryIO, path: Path) -> tuple[dict[tuple[str, str], Entry], int]:
    """The entries by file and problem, and the length up to a half-written last line."""
    entries: dict[tuple[str, str], Entry] = {}
    length = 0
    for number, line in enumerate(file, 1):
        try:
            if line.strip():
                entry = _entry(json.loads(line), path)
                entries[entry.path.name, entry.problem] = entry
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        except (ValueError, RecursionError):
            ours = entries or _LINE_START.startswith(line[: len(_LINE_START)].rstrip(b"\0"))
            if ours and not line.endswith(b"\n"):
                break
            fault = "is damaged; delete the line" if entries else "is not of a Coterie batch file"
            raise InputError(f"{path}, line {number} {fault}") from None
        length += len(line)
    return entries, length


def _entry(data: Any, path: Path) -> Entry:
    check_version(data, "batch line", FORMAT_VERSION)
    try:
        task = Task(**data["task"])
        ReadOptions(**task.reading)
        graph = Path(os.path.normpath(path.resolve().parent / task.folder / data["file"]))
        error = str(data["error"]) if data["status"] == "error" else None
    except (KeyError, TypeError):
        raise InputError("this is not a batch line: it needs a file, a task and a status") from None
    if not isinstance(task.problem, str):
        raise InputError("the task's problem must be text")
    return Entry(graph, task, Result.from_dict(data) if error is None else None, error)
