"""The batch file. A line is a stored Result with ``file`` and ``task`` added, or an error.

Lines are only ever added. Of those for one file and problem, the last counts.
"""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from coterie.errors import InputError
from coterie.io import ReadOptions
from coterie.io.source import FilePath
from coterie.results.result import FORMAT_VERSION, Result, check_version
from coterie.truth.batch.lines import Lines, open_lines, scan
from coterie.truth.batch.question import Question, abridged, graph_name

#: By file and problem.
_Entries = dict[tuple[str, str], "Entry"]


@dataclass(frozen=True)
class Task:
    """What was asked, in enough detail to tell whether it is being asked again."""

    problem: str
    folder: str  # of the graph, from that of the batch file
    digest: str  # SHA-256 of the graph's file, and of the tables that its blocks and rules read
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
    entries: _Entries = {}
    try:
        with open(path, "rb") as file:
            scan(file, Path(path), "batch", partial(_enter, entries, Path(path)))
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from None
    return [entries[key] for key in sorted(entries)]


def select_problem(entries: list[Entry], problem: str | None) -> tuple[str, list[Entry]]:
    """The entries of one problem. An objective will do where each graph has it only once."""
    known = sorted({entry.problem for entry in entries})
    if not known:
        raise InputError("the batch file is empty")
    default = known[0] if len(known) == 1 else "modularity"
    wanted = str(Question.parse(default if problem is None else problem))
    if wanted not in known:
        alike = [entry for entry in entries if entry.problem.startswith(f"{wanted},")]
        if alike and len({entry.path for entry in alike}) == len(alike):
            return wanted if len({e.problem for e in alike}) > 1 else alike[0].problem, alike
        has = "; ".join(map(abridged, known))
        raise InputError(f"the batch has no problem {abridged(wanted)!r}; it has {has}")
    return wanted, [entry for entry in entries if entry.problem == wanted]


class Journal:
    """A batch file that is open for adding lines. Make one with ``open_journal``."""

    def __init__(self, lines: Lines, path: Path, entries: _Entries) -> None:
        self._lines, self._path, self.entries = lines, path, entries

    def add(self, file: str, task: Task, outcome: Result | str) -> Entry:
        """Record a result or an error. It is on the disk when this returns."""
        failure = {"status": "error", "error": outcome}
        data = {"format_version": FORMAT_VERSION, "file": file}
        data |= outcome.to_dict() if isinstance(outcome, Result) else failure
        data["task"] = asdict(task)
        self._lines.add(data)
        return _enter(self.entries, self._path, data)


@contextlib.contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    entries: _Entries = {}
    with open_lines(path, "batch", partial(_enter, entries, path)) as lines:
        yield Journal(lines, path, entries)


def _enter(entries: _Entries, path: Path, data: Any) -> Entry:
    entry = _entry(data, path)
    entries[entry.path.name, entry.problem] = entry
    return entry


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
