"""What a comparison found."""

import re
from dataclasses import dataclass
from typing import Any

from coterie.errors import CoterieError, choose
from coterie.io.output import csv_text
from coterie.truth.comparison import tables
from coterie.truth.comparison.figures import grouped, percent, summarise
from coterie.truth.comparison.rows import Row

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Comparison:
    """A row for every run of a method on a graph. ``print`` it for the headline figures.

    ``by`` is ``method``, ``family``, ``size`` or ``graph``, or several, as in ``family,size``.
    """

    problem: str
    rows: tuple[Row, ...]

    def summary(self) -> dict[str, dict[str, Any]]:
        """Counts and means for each method, over the graphs with a proved optimum.

        ``share`` is ``optimal`` over ``runs``, so a run with no usable answer counts against
        the method. Values, gaps and similarities are over the usable answers.
        """
        methods = grouped(self.rows, lambda row: row.method)
        return {method: summarise(rows) for method, rows in methods.items()}

    def table(self, by: str = "method") -> list[dict[str, Any]]:
        """The figures of ``summary`` for each method in each group of graphs."""
        keys = grouping(by)
        groups = grouped(self.rows, lambda row: tuple(getattr(row, key) for key in keys))
        order = sorted(groups, key=lambda group: [_by_number(name) for name in group[:-1]])
        return [
            dict(zip(keys, group, strict=True)) | summarise(groups[group], "graph" in keys)
            for group in order
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "problem": self.problem,
            "summary": self.summary(),
            "by_family": self.table("family"),
            "by_size": self.table("size"),
            "rows": [row.to_dict() for row in self.rows],
        }

    def to_csv(self, by: str | None = None) -> str:
        """A line for each run, or else ``table(by)``."""
        rows = [row.to_dict() for row in self.rows] if by is None else self.table(by)
        return csv_text([*(row.keys() for row in rows[:1]), *(row.values() for row in rows)])

    def to_markdown(self, by: str = "method") -> str:
        return tables.markdown(tables.cells(self.table(by), keys := grouping(by)), len(keys))

    def to_latex(self, by: str = "method") -> str:
        return tables.latex(tables.cells(self.table(by), keys := grouping(by)), len(keys))

    def __str__(self) -> str:
        return "\n".join(_headline(method, s) for method, s in self.summary().items())

    def __repr__(self) -> str:
        return f"<Comparison on {self.problem}: {'; '.join(str(self).splitlines())}>"


class ComparisonError(CoterieError):
    """``comparison`` has every row."""

    def __init__(self, message: str, comparison: Comparison) -> None:
        super().__init__(message)
        self.comparison = comparison


class FalseOptimum(ComparisonError):
    """A checked solution beats a supposed optimum or bound. ``comparison`` has every row."""


class MethodFailed(ComparisonError):
    """Every run of some method failed. ``comparison`` has every row."""


def grouping(by: str) -> list[str]:
    """The columns that name a line of a table. The method is the last."""
    known = "method", "family", "size", "graph"
    keys = dict.fromkeys(choose("grouping", key.strip(), known) for key in str(by).split(","))
    return [*(key for key in keys if key != "method"), "method"]


def _by_number(name: str) -> str:
    """Sorts 21-50 before 101-200."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def _headline(method: str, summary: dict[str, Any]) -> str:
    graphs, proved, runs = summary["graphs"], summary["proved"], summary["runs"]
    if summary["broken"]:
        return f"{method} failed on every run"
    if not proved:
        return f"{method}: none of the {graphs} graphs has a proved optimum"
    found = f"on {percent(summary['share'])} of {proved} graphs ({summary['optimal']})"
    if runs > proved:
        found = (
            f"in {percent(summary['share'])} of {runs} runs ({summary['optimal']}), "
            f"and at least once on {summary['solved']} of {proved} graphs"
        )
    rest = f"; no proved optimum for {graphs - proved} more" if graphs > proved else ""
    useless = "; none of its answers is usable" if summary["mean"] is None else ""
    return f"{method} finds the optimum {found}{rest}{useless}"
