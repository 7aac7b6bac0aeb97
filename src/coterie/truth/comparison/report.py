"""What a comparison found."""

from collections import Counter
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal

from coterie.errors import CoterieError
from coterie.io.output import csv_text
from coterie.truth.measures import MEASURES

FORMAT_VERSION = 1

Verdict = Literal[
    "optimal",  # equals a proved optimum
    "suboptimal",  # is below a proved optimum
    "matches",  # equals an unproved reference
    "below",  # is below an unproved reference
    "improves",  # is above an unproved reference
    "contradicts",  # is above a supposed optimum or bound, or solves what is called infeasible
    "missing",
    "infeasible",
    "failed",  # the function raised, or the file cannot be read
    "no reference",  # the batch has no solution for this graph
]


@dataclass(frozen=True)
class Row:
    """One method on one graph. ``gap`` is ``reference - value``; ``note`` says what went wrong."""

    method: str
    graph: str
    nodes: int | None
    proved: bool
    verdict: Verdict
    reference: float | None = None
    value: float | None = None
    gap: float | None = None
    note: str = ""
    similarity: dict[str, float] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        plain = {key: value for key, value in vars(self).items() if key != "similarity"}
        return plain | {measure: self.similarity.get(measure) for measure in MEASURES}


@dataclass(frozen=True, repr=False)
class Comparison:
    """A row for every method and graph. ``print`` it for the headline figures."""

    problem: str
    rows: tuple[Row, ...]

    def summary(self) -> dict[str, dict[str, Any]]:
        """Counts and means for each method.

        ``share`` is ``optimal`` over ``proved``, so a graph with no usable answer counts against
        the method. Gaps and similarities are over the usable answers on the proved graphs.
        """
        methods: dict[str, list[Row]] = {}
        for row in self.rows:
            methods.setdefault(row.method, []).append(row)
        return {method: _summarise(rows) for method, rows in methods.items()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "problem": self.problem,
            "summary": self.summary(),
            "rows": [row.to_dict() for row in self.rows],
        }

    def to_csv(self) -> str:
        rows = [row.to_dict() for row in self.rows]
        return csv_text([rows[0].keys(), *(row.values() for row in rows)])

    def __str__(self) -> str:
        return "\n".join(_headline(method, s) for method, s in self.summary().items())

    def __repr__(self) -> str:
        return f"<Comparison on {self.problem}: {'; '.join(str(self).splitlines())}>"


class FalseOptimum(CoterieError):
    """A checked solution beats a supposed optimum or bound. ``comparison`` has every row."""

    def __init__(self, message: str, comparison: Comparison) -> None:
        super().__init__(message)
        self.comparison = comparison


def _summarise(rows: list[Row]) -> dict[str, Any]:
    verdicts = Counter(row.verdict for row in rows)
    proved = sum(row.proved for row in rows)
    gaps = [row.gap for row in rows if row.proved and row.gap is not None]
    alike = [row.similarity for row in rows if row.proved and row.similarity]
    return {
        "graphs": len(rows),
        "proved": proved,
        "optimal": verdicts["optimal"],
        "share": verdicts["optimal"] / proved if proved else None,
        "unusable": verdicts["missing"] + verdicts["infeasible"] + verdicts["failed"],
        "mean_gap": fmean(gaps) if gaps else None,
        "max_gap": max(gaps, default=None),
    } | {measure: fmean(s[measure] for s in alike) if alike else None for measure in MEASURES}


def _headline(method: str, summary: dict[str, Any]) -> str:
    graphs, proved, optimal = summary["graphs"], summary["proved"], summary["optimal"]
    if not proved:
        return f"{method}: none of the {graphs} graphs has a proved optimum"
    percent = min(max(round(100 * optimal / proved), 1), 99)  # 0 and 100 only if they are true
    percent = percent if 0 < optimal < proved else 100 * optimal // proved
    rest = f"; no proved optimum for {graphs - proved} more" if graphs > proved else ""
    return f"{method} finds the optimum on {percent}% of {proved} graphs ({optimal}){rest}"
