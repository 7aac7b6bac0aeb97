"""What a method answers, and the answers that are stored in files."""

import filecmp
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from coterie.errors import InputError, listing
from coterie.graph.network import Labels
from coterie.io import read_partition
from coterie.objectives.problem import Problem
from coterie.truth.batch.journal import Entry, read_batch
from coterie.truth.batch.question import graph_name
from coterie.truth.batch.workers import explain
from coterie.truth.comparison.rows import Verdict

#: The solution for one entry of the ground truth, or None if there is none; and its seconds.
_Lookup = Callable[[Entry, Problem], tuple[Any, float | None]]


@dataclass(frozen=True)
class Answer:
    """A solution that is not yet checked. If there is none, ``verdict`` and ``note`` say why."""

    labels: Labels | None = None
    seconds: float | None = None
    verdict: Verdict = "failed"
    note: str = ""
    traceback: str = ""
    timed_out: bool = False
    printed: str = ""

    @classmethod
    def of(cls, solution: Any, translate: Callable[[Any], Labels], seconds: float | None) -> Self:
        if solution is None:
            return cls(None, seconds, "missing", "there is no solution for this graph")
        try:
            return cls(translate(solution), seconds)
        except InputError as error:
            return cls(None, seconds, "infeasible", str(error))


@dataclass(frozen=True)
class Stored:
    lookup: _Lookup

    def answer(self, entry: Entry, problem: Problem) -> Answer:
        try:
            solution, seconds = self.lookup(entry, problem)
        except Exception as error:
            return Answer(note=explain(error))
        return Answer.of(solution, problem.labels, seconds)


def stored_answers(path: Path) -> Stored:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir():
        return Stored(_from_files(sorted(file for file in path.iterdir() if file.is_file())))
    return Stored(_from_batch(path) if path.suffix == ".jsonl" else _from_files([path]))


def _from_files(files: list[Path]) -> _Lookup:
    """The answer for a.gml is in a.gml.* or, failing that, a.*, but is never the graph itself."""
    named: dict[str, list[Path]] = {}
    for file in files:
        if file.suffix != ".blocks":
            named.setdefault(graph_name(file), []).append(file)

    def answer(entry: Entry, problem: Problem) -> tuple[Any, float | None]:
        found = named.get(entry.path.name) or named.get(entry.name, [])
        found = [file for file in found if not filecmp.cmp(file, entry.path, shallow=False)]
        if len(found) > 1:
            raise InputError(f"several files fit: {listing((f.name for f in found), len(found))}")
        return read_partition(found[0], problem.network) if found else None, None

    return answer


def _from_batch(path: Path) -> _Lookup:
    entries = {(entry.path.name, entry.problem): entry for entry in read_batch(path)}

    def answer(entry: Entry, problem: Problem) -> tuple[Any, float | None]:
        found = entries.get((entry.path.name, entry.problem))
        if found is None:
            return None, None
        if found.result is None:
            raise InputError(found.error)
        if found.result.graph.get("fingerprint") != problem.network.fingerprint:
            raise InputError("the result is for a different graph")
        return found.result.communities or None, found.result.seconds

    return answer
