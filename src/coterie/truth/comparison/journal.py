"""The finished runs of a comparison. A line has an answer, which is scored anew when read."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from coterie.errors import InputError
from coterie.io.source import FilePath
from coterie.results.result import check_version
from coterie.truth.batch.lines import Lines, open_lines
from coterie.truth.comparison.answers import Answer
from coterie.truth.comparison.rows import Row
from coterie.truth.comparison.trials import Trial

FORMAT_VERSION = 1


class RunJournal:
    """Make one with ``open_run_journal``."""

    def __init__(self) -> None:
        self.answers: dict[str, Answer] = {}
        self.lines: Lines | None = None

    def find(self, row: Row, trial: Trial) -> Answer | None:
        answer = self.answers.get(_key(row, trial))
        labels = answer.labels if answer else None
        return answer if labels is None or len(labels) == trial.network.n else None

    def add(self, row: Row, trial: Trial, answer: Answer) -> None:
        """An error or a crash is not kept: its cause may be gone by the next time."""
        failed = answer.labels is None and answer.verdict == "failed" and not answer.timed_out
        if self.lines is None or failed:
            return
        data = {"format_version": FORMAT_VERSION, "method": row.method, "graph": row.graph}
        data |= {"seed": row.seed, "key": _key(row, trial), "seconds": answer.seconds}
        if answer.labels is None:
            data |= {"verdict": answer.verdict, "note": answer.note, "traceback": answer.traceback}
        self.lines.add(data | {"labels": None if answer.labels is None else answer.labels.tolist()})

    def read(self, data: Any) -> None:
        check_version(data, "comparison journal", FORMAT_VERSION)
        match data:
            case {"key": str(key), "seconds": float(seconds), "labels": list(labels)}:
                if not all(isinstance(each, int) and -1 <= each < len(labels) for each in labels):
                    raise InputError("the labels are damaged; delete the line")
                self.answers[key] = Answer(np.array(labels, np.int32), seconds)
            case {
                "key": str(key),
                "seconds": float(seconds),
                "verdict": "missing" | "infeasible" | "failed" as verdict,
                "note": str(note),
                "traceback": str(traceback),
            }:
                self.answers[key] = Answer(None, seconds, verdict, note, traceback)
            case _:
                raise InputError("this is not a line of a comparison's journal")


@contextlib.contextmanager
def open_run_journal(path: FilePath | None) -> Iterator[RunJournal]:
    """Without a path, it keeps nothing."""
    journal = RunJournal()
    with contextlib.ExitStack() as stack:
        if path is not None:
            journal.lines = stack.enter_context(open_lines(Path(path), "comparison", journal.read))
        yield journal


def _key(row: Row, trial: Trial) -> str:
    """Stands for all that an answer depends on."""
    method, task = trial.method, trial.entry.task
    graph = row.graph, trial.network.fingerprint, task.digest, task.problem
    parts = row.method, method.digest, method.time_limit, trial.seed, *graph
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
