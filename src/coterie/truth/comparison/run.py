"""compare."""

import contextlib
import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from coterie.errors import InputError, Interrupted, is_amount, shown, whole_number
from coterie.io.source import FilePath
from coterie.truth.batch.journal import Entry, read_batch, select_problem
from coterie.truth.batch.pools import open_pool, outcomes, worker_count
from coterie.truth.batch.question import Question
from coterie.truth.catalogue import COLLECTIONS, catalogue_entries
from coterie.truth.comparison.answers import Answer, Stored, stored_answers
from coterie.truth.comparison.baselines import Baseline, baseline
from coterie.truth.comparison.functions import Function
from coterie.truth.comparison.journal import RunJournal, open_run_journal
from coterie.truth.comparison.reference import Reference, checked_reference
from coterie.truth.comparison.report import Comparison, FalseOptimum, MethodFailed
from coterie.truth.comparison.rows import Row
from coterie.truth.comparison.trials import Packed, Trial, attempt, pack

Source = Callable[..., Any] | tuple[Callable[..., Any], str] | FilePath
_Method = Function | Packed | Stored


class _Run(NamedTuple):
    row: Row  # says only which run it is
    method: _Method
    reference: Reference | None


def compare(
    methods: Source | Mapping[str, Source],
    truth: FilePath | None = None,
    problem: str | None = None,
    *,
    graphs: FilePath | None = None,
    planted: bool = False,
    runs: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
    report: Callable[[Row, int, int], Any] | None = None,
) -> Comparison:
    """Score other methods against known optima. Every solution is rescored exactly; a tie counts.

    Given any of ``runs`` to ``journal``, functions are seeded and run in worker processes.
    Otherwise they are simply called, in this process.

    Args:
        methods: One method, or a mapping from names to methods. A method is a function, the name
            of a baseline such as ``louvain``, a folder with a partition file named after each
            graph, or a batch file (``.jsonl``). A function gets a networkx graph, with ``k=`` for
            the objective ``community``; ``(function, form)`` asks for ``igraph``, or a ``sparse``
            or ``dense`` matrix.
        truth: A batch file, or a collection that ships: ``catalogue`` (the default) or ``hard``.
        problem: One of its problems, or just the objective. Default: the only one, or modularity.
        graphs: The folder of the graphs, if it has moved since the batch.
        planted: Measure similarity to each graph's ``.labels`` file, not to the optimum.
        runs: Of each function and baseline on each graph. Default: 1.
        seed: That of the first run; the others count up from it. Default: 0.
        time_limit: Wall seconds for each run, after which it is killed.
        workers: Processes on this machine. Default: one per core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        journal: A file that keeps each finished run, and from which a later call resumes.
        report: Called with each new row, how many are done, and how many there are in all.

    Raises:
        FalseOptimum: If a solution beats a supposed optimum or bound, or meets constraints that
            the batch calls infeasible.
        MethodFailed: If every run of some method fails.
        Interrupted: After Ctrl-C. Its ``result`` is the comparison of the finished runs.
    """
    apart = any(
        given is not None for given in (runs, seed, time_limit, workers, scheduler, journal)
    )
    first = 0 if seed is None else whole_number("seed", seed, 0)
    seeds = range(first, first + (1 if runs is None else whole_number("runs", runs, 1)))
    if time_limit is not None and not (is_amount(time_limit) and time_limit > 0):
        raise InputError(
            "time_limit must be a number of seconds above 0 that a float can hold, "
            f"not {shown(time_limit)}"
        )
    workers = worker_count(workers, scheduler)
    named = methods if isinstance(methods, Mapping) else {_name(methods): methods}
    if not named:
        raise InputError("there is no method to compare")
    problem, entries = _truth(truth, problem)
    ready: dict[str, _Method] = {}
    for name, source in named.items():
        method = ready[str(name)] = _method(source, Question.parse(problem).objective)
        if isinstance(method, Function) and (apart or isinstance(method, Baseline)):
            ready[str(name)] = pack(str(name), method, time_limit, scheduler is not None) or method
    todo = list(_runs(ready, entries, graphs, planted, seeds, apart))
    rows: dict[int, Row] = {}

    def comparison() -> Comparison:
        return Comparison(problem, tuple(rows[place] for place in sorted(rows)))

    try:
        with (
            open_run_journal(journal) as kept,
            contextlib.closing(_answers(todo, kept, workers, scheduler)) as answers,
        ):
            for place, answer in answers:
                row, _, reference = todo[place]
                rows[place] = reference.judge(row, answer) if reference else row
                if report:
                    report(rows[place], len(rows), len(todo))
    except KeyboardInterrupt:
        raise Interrupted(comparison()) from None
    return _accepted(comparison())


def _name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return Path(os.path.abspath(source)).name.removesuffix(".jsonl")
    function = source[0] if isinstance(source, tuple) and source else source
    return getattr(function, "__name__", "method")


def _method(source: Source, objective: str) -> Function | Stored:
    if callable(source):
        return Function(source)
    if isinstance(source, tuple) and len(source) == 2 and callable(source[0]):
        return Function(*source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a method is a function, a name or a path, not {type(source).__name__}")
    if isinstance(source, str) and not (os.path.exists(source) or {os.sep, "."} & set(source)):
        return baseline(source, objective)
    return stored_answers(Path(source))


def _truth(truth: FilePath | None, problem: str | None) -> tuple[str, list[Entry]]:
    """A file comes before a collection of the same name."""
    if truth is None:
        return catalogue_entries("catalogue", problem)
    if isinstance(truth, str) and truth in COLLECTIONS and not os.path.isfile(truth):
        return catalogue_entries(truth, problem)
    return select_problem(read_batch(truth), problem)


def _runs(
    methods: dict[str, _Method],
    entries: list[Entry],
    graphs: FilePath | None,
    planted: bool,
    seeds: range,
    seeded: bool,
) -> Iterator[_Run]:
    """In the order of the rows."""
    names = Counter(entry.name for entry in entries)
    for entry in entries:
        if graphs is not None:
            entry = replace(entry, path=Path(graphs, entry.path.name))
        graph = entry.name if names[entry.name] == 1 else entry.path.name
        reference = checked_reference(entry, entry.result, planted) if entry.result else None
        for name, method in methods.items():
            row = Row(name, graph, None, False, "no reference", note=entry.error or "")
            if isinstance(method, Packed) or (seeded and isinstance(method, Function)):
                yield from (_Run(replace(row, seed=seed), method, reference) for seed in seeds)
            else:
                yield _Run(row, method, reference)


def _answers(
    todo: list[_Run], journal: RunJournal, workers: int | None, scheduler: str | None
) -> Generator[tuple[int, Answer], None, None]:
    """The answer of each run, with its place. Workers take one method after another."""
    trials: dict[str, dict[int, Trial]] = {}
    for place, (row, method, reference) in enumerate(todo):
        if reference is None:
            yield place, Answer()
        elif isinstance(method, Packed):
            trial = Trial(method, reference.entry, reference.problem.network, row.seed)
            if known := journal.find(row, trial):
                yield place, known
            else:
                trials.setdefault(row.method, {})[place] = trial
        elif isinstance(method, Function):
            yield place, attempt(method, reference.problem, reference.entry.name, row.seed)
        else:
            yield place, method.answer(reference.entry, reference.problem)
    if due := {place: trial for each in trials.values() for place, trial in each.items()}:
        with open_pool(workers, scheduler) as pool:
            for place, outcome in outcomes(due.items(), pool):
                answer = Answer(note=outcome) if isinstance(outcome, str) else outcome
                journal.add(todo[place].row, due[place], answer)
                print(answer.printed, end="")
                yield place, answer


def _accepted(comparison: Comparison) -> Comparison:
    if false := [row for row in comparison.rows if row.verdict == "contradicts"]:
        raise FalseOptimum(
            f"THE GROUND TRUTH IS WRONG for {len({row.graph for row in false})} graph(s). "
            f"On {false[0].graph}, {false[0].method} {false[0].note}",
            comparison,
        )
    if broken := [name for name, figures in comparison.summary().items() if figures["broken"]]:
        row = next(r for r in comparison.rows if r.method == broken[0] and r.verdict == "failed")
        raise MethodFailed(
            f"every run of {' and of '.join(broken)} failed. On {row.graph}: {row.note}", comparison
        )
    return comparison
