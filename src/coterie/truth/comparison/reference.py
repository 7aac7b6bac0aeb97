"""The ground truth for one graph, and the verdict on an answer."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from coterie.errors import CoterieError, InputError
from coterie.graph.arithmetic import Value
from coterie.graph.network import Labels
from coterie.graph.solutions import partition_labels
from coterie.io import ReadOptions, load_graph, read_partition
from coterie.objectives.problem import Problem
from coterie.problems.families import restore_problem
from coterie.results.result import Result
from coterie.truth.batch.journal import Entry
from coterie.truth.comparison.answers import Answer
from coterie.truth.comparison.rows import Row, Verdict
from coterie.truth.measures import label_similarity
from coterie.truth.verification.claims import close


@dataclass(frozen=True)
class Reference:
    entry: Entry
    problem: Problem
    bound: Value
    value: Value | None = None  # None if the batch has no solution
    labels: Labels | None = None  # what similarity is measured to

    def judge(self, row: Row, answer: Answer) -> Row:
        """Fill in a row that so far says only which run it is."""
        problem, best, labels = self.problem, self.value, answer.labels
        row = replace(row, nodes=problem.network.n, seconds=answer.seconds)
        if best is None:
            row = replace(row, note=f"the batch ended with the status {self.entry.status}")
        else:
            row = replace(row, proved=self.entry.proved, reference=float(best))
        if labels is not None and (fault := problem.violation(labels)):
            labels, answer = None, Answer(verdict="infeasible", note=fault)
        if labels is None:
            row = replace(row, traceback=answer.traceback)
            return row if best is None else replace(row, verdict=answer.verdict, note=answer.note)
        value = problem.value(labels)
        row = replace(row, value=float(value))
        if best is not None and self.labels is not None:
            similarity = label_similarity(labels, self.labels, problem.network.degree)
            verdict = self._verdict(value, best)
            row = replace(row, verdict=verdict, gap=float(best - value), similarity=similarity)
        if value - self.bound <= problem.margin + self._rounding(value):  # a proof holds to that
            return row
        claim = f"above the supposed limit of {float(self.bound):.12g}"
        if self.entry.status == "infeasible":
            claim = "and meets constraints that are called infeasible"
        return replace(row, verdict="contradicts", note=f"reaches {float(value):.12g}, {claim}")

    def _rounding(self, value: Value) -> float:
        """A tie is exact where values are."""
        return 0 if isinstance(value, Fraction) else self.problem.tolerance

    def _verdict(self, value: Value, best: Value) -> Verdict:
        rounding = self._rounding(value)
        if value < best - rounding:
            return "suboptimal" if self.entry.proved else "below"
        if self.entry.proved:
            return "optimal"
        return "improves" if value > best + rounding else "matches"


def checked_reference(entry: Entry, result: Result, planted: bool) -> Reference:
    """Check the stored solution against its graph before trusting it."""
    if not entry.path.is_file():
        raise InputError(f"{entry.path} is gone; name the folder that now holds the graphs")
    network = load_graph(entry.path, ReadOptions(**entry.task.reading)).network
    if network.fingerprint != result.graph.get("fingerprint"):
        raise InputError(f"{entry.path} has changed since it was solved; run the batch again")
    problem = restore_problem(network, result.problem)
    bound = math.inf if result.bound is None else Fraction(result.bound)
    if result.value is None:
        return Reference(entry, problem, -math.inf if result.status == "infeasible" else bound)
    wrong = f"THE GROUND TRUTH IS WRONG for {entry.name}"
    try:
        labels = problem.labels(result.communities)
        if fault := problem.violation(labels):
            raise InputError(fault)
    except InputError as error:
        raise CoterieError(f"{wrong}: {error}") from None
    value = problem.value(labels)
    for stored in (result.value, result.exact_value):
        if stored is not None and not close(problem, stored, value):
            raise CoterieError(f"{wrong}: its solution is worth {float(value)}, not {stored}")
    if planted:
        table = entry.path.with_name(f"{entry.name}.labels")
        labels = partition_labels(network, read_partition(table, network))
    return Reference(entry, problem, value if entry.proved else max(bound, value), value, labels)
