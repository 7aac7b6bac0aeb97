"""Where the user's solutions come from: a function, a folder of files, or a batch file."""

import filecmp
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from coterie.errors import InputError, listing
from coterie.graph.convert import to_networkx
from coterie.io import read_partition
from coterie.io.source import FilePath
from coterie.objectives.problem import Problem
from coterie.truth.batch.journal import Entry, read_batch
from coterie.truth.batch.question import graph_name

Source = Callable[..., Any] | FilePath
#: The solution for one entry of the ground truth, or None if there is none.
Answers = Callable[[Entry, Problem], Any]


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return Path(os.path.abspath(source)).name.removesuffix(".jsonl")
    return getattr(source, "__name__", "method")


def answers_from(source: Source) -> Answers:
    if callable(source):
        return _from_function(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a method is a function or a path, not {type(source).__name__}")
    path = Path(source)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir():
        return _from_files(sorted(file for file in path.iterdir() if file.is_file()))
    return _from_batch(path) if path.suffix == ".jsonl" else _from_files([path])


def _from_function(function: Callable[..., Any]) -> Answers:
    def answer(entry: Entry, problem: Problem) -> Any:
        graph = to_networkx(problem.network)  # a new one each time: the function may change it
        graph.name = entry.name
        size = {"k": problem.describe()["k"]} if "k" in problem.parameters else {}
        solution = function(graph, **size)
        return list(solution) if isinstance(solution, Iterator) else solution

    return answer


def _from_files(files: list[Path]) -> Answers:
    """The answer for a.gml is in a.gml.* or, failing that, a.*, but is never the graph itself."""
    named: dict[str, list[Path]] = {}
    for file in files:
        if file.suffix != ".blocks":
            named.setdefault(graph_name(file), []).append(file)

    def answer(entry: Entry, problem: Problem) -> Any:
        found = named.get(entry.path.name) or named.get(entry.name, [])
        found = [file for file in found if not filecmp.cmp(file, entry.path, shallow=False)]
        if len(found) > 1:
            raise InputError(f"several files fit: {listing((f.name for f in found), len(found))}")
        return read_partition(found[0], problem.network) if found else None

    return answer


def _from_batch(path: Path) -> Answers:
    entries = {(entry.path.name, entry.problem): entry for entry in read_batch(path)}

    def answer(entry: Entry, problem: Problem) -> Any:
        found = entries.get((entry.path.name, entry.problem))
        if found is None:
            return None
        if found.result is None:
            raise InputError(found.error)
        if found.result.graph.get("fingerprint") != problem.network.fingerprint:
            raise InputError("the result is for a different graph")
        return found.result.communities or None

    return answer
