"""One run of one method on one graph."""

import re
from dataclasses import dataclass, field
from itertools import chain, count, pairwise
from typing import Any, Literal

from coterie.truth.measures import MEASURES

Verdict = Literal[
    "optimal",  # equals a proved optimum
    "suboptimal",  # is below a proved optimum
    "matches",  # equals an unproved reference
    "below",  # is below an unproved reference
    "improves",  # is above an unproved reference
    "contradicts",  # is above a supposed optimum or bound, or solves what is called infeasible
    "missing",
    "infeasible",
    "failed",  # the function raised, crashed or ran out of time, or the file cannot be read
    "no reference",  # the batch has no solution for this graph
]

_VERDICT = ("method", "graph", "nodes", "proved", "verdict", "reference", "value", "gap", "note")
_DETAILS = ("relative_gap", "seed", "seconds", "family", "size", "traceback")


@dataclass(frozen=True)
class Row:
    """``gap`` is ``reference - value``; ``note`` says what went wrong."""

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
    seed: int | None = None
    seconds: float | None = None
    traceback: str = ""

    @property
    def relative_gap(self) -> float | None:
        """The gap over the size of the reference, unless that is 0."""
        return self.gap / abs(self.reference) if self.gap is not None and self.reference else None

    @property
    def family(self) -> str:
        """The graph's name up to its first digit or underscore."""
        return re.split(r"[\d_]", self.graph)[0].rstrip("-. ") or "other"

    @property
    def size(self) -> str:
        """The range that the number of nodes is in: 1-10, 11-20, 21-50, 51-100 and so on."""
        if not self.nodes:
            return "unknown"
        ends = chain([0], (step * 10**power for power in count(1) for step in (1, 2, 5)))
        return next(f"{low + 1}-{high}" for low, high in pairwise(ends) if self.nodes <= high)

    def to_dict(self) -> dict[str, Any]:
        return (
            {key: getattr(self, key) for key in _VERDICT}
            | {measure: self.similarity.get(measure) for measure in MEASURES}
            | {key: getattr(self, key) for key in _DETAILS}
        )
