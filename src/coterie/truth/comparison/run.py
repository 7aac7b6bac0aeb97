"""compare."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from coterie.errors import CoterieError, InputError
from coterie.graph.arithmetic import Value
from coterie.graph.network import Labels
from coterie.graph.solutions import partition_labels
from coterie.io import ReadOptions, load_graph, read_partition
from coterie.io.source import FilePath
from coterie.objectives.problem import Problem
from coterie.problems.families import restore_problem
from coterie.results.result import Result
from coterie.truth.batch.journal import Entry, read_batch
from coterie.truth.batch.question import Question, abridged
from coterie.truth.batch.workers import explain
from coterie.truth.catalogue import catalogue_file
from coterie.truth.comparison.answers import Answers, Source, answers_from, source_name
from coterie.truth.comparison.report import Comparison, FalseOptimum, Row, Verdict
from coterie.truth.measures import label_similarity


def compare(
    methods: Source | Mapping[str, Source],
    truth: FilePath | None = None,
    problem: str | None = None,
    *,
    graphs: FilePath | None = None,
    planted: bool = False,
) -> Comparison:
    """Score other methods against known optima. Every solution is rescored exactly; a tie counts.

    Args:
        methods: One method, or a mapping from names to methods. A method is a function, a folder
            with a partition file named after each graph, or a batch file (``.jsonl``). A function
            gets a networkx graph, with ``k=`` for the objective ``community``.
        truth: A batch file. Default: the catalogue.
        problem: One of its problems, or just the objective. Default: the only one, or modularity.
        graphs: The folder of the graphs, if it has moved since the batch.
        planted: Measure similarity to each graph's ``.labels`` file, not to the optimum.

    Raises:
        FalseOptimum: If a solution beats a supposed optimum or bound, or meets constraints that
            the batch calls infeasible.
    """
    named = methods if isinstance(methods, Mapping) else {source_name(methods): methods}
    if not named:
        raise InputError("there is no method to compare")
    answers = {str(name): answers_from(source) for name, source in named.items()}
    problem, entries = _select(read_batch(catalogue_file() if truth is None else truth), problem)
    names = Counter(entry.name for entry in entries)
    rows = []
    for entry in entries:
        if graphs is not None:
            entry = replace(entry, path=Path(graphs, entry.path.name))
        name = entry.name if names[entry.name] == 1 else entry.path.name
        if entry.result is None:
            note = entry.error or ""
            rows += [Row(method, name, None, False, "no reference", note=note) for method in named]
        else:
            reference = _reference(entry, entry.result, planted)
            rows += [reference.judge(method, name, answer) for method, answer in answers.items()]
    comparison = Comparison(problem, tuple(rows))
    if false := [row for row in rows if row.verdict == "contradicts"]:
        raise FalseOptimum(
            f"THE GROUND TRUTH IS WRONG for {len({row.graph for row in false})} graph(s). "
            f"On {false[0].graph}, {false[0].method} {false[0].note}",
            comparison,
        )
    return comparison


@dataclass(frozen=True)
class _Reference:
    entry: Entry
    problem: Problem
    bound: float
    value: Value | None = None  # None if the batch has no solution
    labels: Labels | None = None  # what similarity is measured to

    def judge(self, method: str, graph: str, answers: Answers) -> Row:
        problem, best = self.problem, self.value
        row = Row(method, graph, problem.network.n, False, "no reference")
        if best is None:
            row = replace(row, note=f"the batch ended with the status {self.entry.status}")
        else:
            row = replace(row, proved=self.entry.proved, reference=float(best))
        labels = self._answer(answers)
        if isinstance(labels, tuple):
            return row if best is None else replace(row, verdict=labels[0], note=labels[1])
        value = problem.value(labels)
        row = replace(row, value=float(value))
        if best is not None and self.labels is not None:
            similarity = label_similarity(labels, self.labels, problem.network.degree)
            verdict = self._verdict(value, best)
            row = replace(row, verdict=verdict, gap=float(best - value), similarity=similarity)
        if value <= self.bound + self.problem.tolerance:  # a proof holds to that, and is held to it
            return row
        claim = f"above the supposed limit of {self.bound:.12g}"
        if self.entry.status == "infeasible":
            claim = "and meets constraints that are called infeasible"
        return replace(row, verdict="contradicts", note=f"reaches {float(value):.12g}, {claim}")

    def _answer(self, answers: Answers) -> Labels | tuple[Verdict, str]:
        """The checked solution, or why there is none."""
        try:
            solution = answers(self.entry, self.problem)
        except (Exception, SystemExit) as error:  # the user's code may raise anything
            return "failed", explain(error)
        if solution is None:
            return "missing", "there is no solution for this graph"
        try:
            return _feasible(self.problem, solution)
        except InputError as error:
            return "infeasible", str(error)

    def _verdict(self, value: Value, best: Value) -> Verdict:
        """A tie is exact where values are."""
        rounding = 0 if isinstance(value, Fraction) else self.problem.tolerance
        if value < best - rounding:
            return "suboptimal" if self.entry.proved else "below"
        if self.entry.proved:
            return "optimal"
        return "improves" if value > best + rounding else "matches"


def _select(entries: list[Entry], problem: str | None) -> tuple[str, list[Entry]]:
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


def _reference(entry: Entry, result: Result, planted: bool) -> _Reference:
    """Check the stored solution against its graph before trusting it."""
    if not entry.path.is_file():
        raise InputError(f"{entry.path} is gone; name the folder that now holds the graphs")
    network = load_graph(entry.path, ReadOptions(**entry.task.reading)).network
    if network.fingerprint != result.graph.get("fingerprint"):
        raise InputError(f"{entry.path} has changed since it was solved; run the batch again")
    problem = restore_problem(network, result.problem)
    bound = math.inf if result.bound is None else result.bound
    if result.value is None:
        return _Reference(entry, problem, -math.inf if result.status == "infeasible" else bound)
    wrong = f"THE GROUND TRUTH IS WRONG for {entry.name}"
    try:
        labels = _feasible(problem, result.communities)
    except InputError as error:
        raise CoterieError(f"{wrong}: {error}") from None
    value = problem.value(labels)
    for stored in (result.value, result.exact_value):
        if stored is not None and not math.isclose(value, stored, abs_tol=problem.tolerance):
            raise CoterieError(f"{wrong}: its solution is worth {float(value)}, not {stored}")
    if planted:
        table = entry.path.with_name(f"{entry.name}.labels")
        labels = partition_labels(network, read_partition(table, network))
    return _Reference(entry, problem, float(value) if entry.proved else bound, value, labels)


def _feasible(problem: Problem, solution: object) -> Labels:
    labels = problem.labels(solution)
    if fault := problem.violation(labels):
        raise InputError(fault)
    return labels
