"""solve_batch."""

import fnmatch
import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from coterie.constraints import Rules
from coterie.constraints.node_rules import as_rules
from coterie.constraints.written_rule import WrittenRule
from coterie.errors import InputError, choose, notify
from coterie.graph.network import Network
from coterie.io import ReadOptions, load_graph
from coterie.io.source import FilePath
from coterie.problems.families import family_of
from coterie.problems.options import Options, Seed, takes_options
from coterie.problems.plan import NO_HEURISTIC, check_solver, pick
from coterie.truth.batch.certificates import certificate_file, keep, make_folder
from coterie.truth.batch.journal import Entry, Journal, Task, open_journal
from coterie.truth.batch.pools import open_pool, outcomes, worker_count
from coterie.truth.batch.question import Question, setting
from coterie.truth.batch.workers import Job, Outcome, explain

#: Files that are often kept beside graphs.
NOT_GRAPHS = (
    *(".*", "readme*", "licen[cs]e*", "*.md", "*.py", "*.log", "*.png", "*.svg", "*.pdf"),
    *("*.jsonl", "*.labels", "*.blocks", "*.clu"),
)


class _Instance(NamedTuple):
    path: Path
    question: Question
    task: Task
    certificates: Path | None

    @property
    def certificate(self) -> Path | None:
        """Where it is to be kept."""
        folder = self.certificates
        return folder and certificate_file(folder, self.path.name, self.task.problem)


@takes_options
def solve_batch(
    folder: FilePath,
    output: FilePath,
    problems: str | Iterable[str] = "modularity",
    *,
    rules: Rules | None = None,
    pattern: str | None = None,
    reading: ReadOptions | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    certificates: FilePath | None = None,
    report: Callable[[Entry, int, int], Any] | None = None,
    method: str = "auto",
    formulation: str | None = None,
    heuristic: str | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    threshold: int | None = None,
    seed: Seed = 0,
) -> list[Entry]:
    """Solve each problem on each graph in a folder, adding a line to ``output`` per result.

    What ``output`` already answers is not done again, unless the graph's file has changed, or the
    answer is unproved and the options have changed. Returns every entry asked for, old and new.

    Args:
        folder: Holds the graph files. Subfolders are not searched.
        output: The batch file, in JSON Lines.
        problems: Such as ``persistence``, ``modularity,cohesion=weak`` or ``community,k=25%``.
        rules: For every problem: ``Total`` and ``Mean``, by the names of node attributes.
        pattern: Only the files that match, such as ``*.gml``.
        reading: How to read the files.
        workers: Processes on this machine. Default: one per core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        retry: Also redo whatever ended in an error or without a proof.
        certificates: A folder to keep a certificate of each optimum in. An optimum that has none
            there is solved again.
        report: Called with each new entry, how many are done, and how many there are in all.

    The others are as for ``best_partition``.
    """
    kept = None if certificates is None else Path(certificates)
    checked = replace(Options.of(locals()), certificate=kept is not None)
    output, reading = Path(output), reading or ReadOptions()
    questions = _questions([problems] if isinstance(problems, str) else problems, rules, checked)
    workers = worker_count(workers, scheduler)
    task = partial(
        Task,
        folder=_way_to(Path(folder).resolve(), output.resolve().parent),
        reading=_not_default(reading),
        options=_not_default(checked),
    )
    instances = [
        _Instance(
            path, question, task(str(question), digest=_digest(path, question, reading)), kept
        )
        for path in _graph_files(Path(folder), pattern, output, questions)
        for question in questions
    ]
    if kept:
        make_folder(kept, Path(folder))
    with open_journal(output) as journal:
        todo = [i for i in instances if _is_due(i, journal.entries.get(_key(i)), retry)]
        done = len(instances) - len(todo)
        with open_pool(workers, scheduler) as pool:
            for instance, outcome in outcomes(_jobs(todo, reading, checked), pool):
                entry = _record(journal, instance, outcome)
                done += 1
                if report:
                    report(entry, done, len(instances))
        return [journal.entries[_key(instance)] for instance in instances]


def _way_to(folder: Path, start: Path) -> str:
    """A path that every system reads. It is relative, unless the folder is on another drive."""
    try:
        return Path(os.path.relpath(folder, start)).as_posix()
    except ValueError:
        return folder.as_posix()


def _questions(problems: Iterable[str], rules: Rules | None, options: Options) -> list[Question]:
    """Refuse here what would fail on every graph."""
    if rules is not None and (written := [WrittenRule.of(rule) for rule in as_rules(rules)]):
        problems = [f"{Question.parse(text)},{setting('rules', written)}" for text in problems]
    questions = {str(question): question for question in map(Question.parse, problems)}
    if not questions:
        raise InputError("a batch needs at least one problem")
    check_solver(options.solver)
    for question in questions.values():
        trial = question.check()
        what, family = question.objective, family_of(question.objective)
        if options.heuristic:
            choose(f"{what} heuristic", options.heuristic, [*family.heuristics, NO_HEURISTIC])
        if options.formulation:
            choose(f"{what} formulation", options.formulation, family.formulations)
        if options.certificate:
            pick("formulation", options.formulation, family.formulations, trial, certify=True)
    return list(questions.values())


def _graph_files(
    folder: Path, pattern: str | None, output: Path, questions: list[Question]
) -> list[Path]:
    try:
        files = sorted(path for path in folder.iterdir() if not path.is_dir())
    except OSError as error:
        raise InputError(f"cannot list the folder {folder}: {error.strerror}") from None
    if pattern is None:
        files = [f for f in files if not any(map(Path(f.name.lower()).match, NOT_GRAPHS))]
    else:
        files = [f for f in files if fnmatch.fnmatch(f.name, pattern)]
    tables = {question.block_file(file) for question in questions for file in files}
    written = os.path.realpath(output)
    files = [f for f in files if f not in tables and os.path.realpath(f) != written]
    if not files:
        raise InputError(f"{folder} has no {f'file like {pattern}' if pattern else 'graph file'}")
    return files


def _not_default(settings: Any) -> dict[str, Any]:
    defaults = asdict(type(settings)())
    given = {name: getattr(settings, name) for name in defaults}
    if given.get("time_limit") is not None:
        given["time_limit"] = str(float(given["time_limit"]))  # JSON has no infinity
    return {name: value for name, value in given.items() if value != defaults[name]}


def _digest(graph: Path, question: Question, reading: ReadOptions) -> str:
    """A file that cannot be read adds nothing, so it counts as changed once it can."""
    digest = hashlib.sha256()
    node_table = reading.node_table if "rules" in question.parameters else None
    for path in (graph, question.block_file(graph), node_table):
        if path and os.path.isfile(path) and os.access(path, os.R_OK):
            with open(path, "rb") as file:
                hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()


def _key(instance: _Instance) -> tuple[str, str]:
    return instance.path.name, instance.task.problem


def _is_due(instance: _Instance, known: Entry | None, retry: bool) -> bool:
    if known is None:
        return True
    if not _is_current(instance, known):
        notify(f"{instance.path.name} has changed, or is read differently: solving it again")
        return True
    if instance.certificate and known.result and known.status == "optimal":
        written = known.result.method.get("proof") == "certificate"
        return not (written and instance.certificate.exists())
    return not known.proved and (retry or known.task.options != instance.task.options)


def _is_current(instance: _Instance, known: Entry) -> bool:
    return (known.task.digest, known.task.reading) == (instance.task.digest, instance.task.reading)


def _record(journal: Journal, instance: _Instance, outcome: Outcome) -> Entry:
    """The certificate is on the disk before its line. A failed try for one loses no proof."""
    known = journal.entries.get(_key(instance))
    if instance.certificate and not keep(outcome, instance.certificate):
        stands = known is not None and known.proved and _is_current(instance, known)
        if stands or (not isinstance(outcome, str) and outcome.status == "optimal"):
            notify(f"{instance.path.name}: the optimum has no certificate yet")
        if known and stands:
            return known
    return journal.add(instance.path.name, instance.task, outcome)


def _jobs(
    todo: list[_Instance], reading: ReadOptions, options: Options
) -> Iterator[tuple[_Instance, Job | str]]:
    """The job of each instance, or why there is none. Files are read only as jobs are needed."""

    @lru_cache(maxsize=1)
    def read(path: Path) -> Network:
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file")
        network = load_graph(path, reading).network
        for notice in network.notices:
            notify(f"{path.name}: {notice}")
        return network

    for instance in todo:
        path, question = instance.path, instance.question
        try:
            parameters = question.parameters_for(network := read(path), path)
        except Exception as error:
            yield instance, explain(error)
        else:
            yield instance, Job(network, question.objective, parameters, options)
