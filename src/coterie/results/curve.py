"""The persistence curve: what ``persistence_curve`` returns, and its stored form."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

from coterie.errors import InputError
from coterie.graph.libraries import data_frame
from coterie.results.result import SETBACKS, Result, check_version, parse_stored
from coterie.results.rule_totals import rule_headings
from coterie.results.tables import Tabulated, six_places

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1

_FRAME = ("value", "null_adjusted", "status", "bound", "peak", "community")
_MOST_ROWS = 200
_MOST_PEAKS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Tabulated, Mapping[int, Result]):
    """The most persistent community of each size k, by rising k.

    Attributes:
        results: The Result of each k, with a status of its own. ``curve[k]`` is the same.
        null_adjusted: 2·in / vol − vol / 2m of each k's community, where one was found. It is not
            what the communities were chosen for, so another set of k nodes may score higher.
    """

    _columns = ("k", "persistence", "null-adjusted", "status", "bound", "peak")

    results: Mapping[int, Result]
    null_adjusted: Mapping[int, float]

    def __post_init__(self) -> None:
        for name in ("results", "null_adjusted"):
            object.__setattr__(
                self, name, MappingProxyType(dict(sorted(getattr(self, name).items())))
            )

    def __getitem__(self, k: int) -> Result:
        return self.results[k]

    def __iter__(self) -> Iterator[int]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self.results), dict(self.null_adjusted))

    @property
    def peaks(self) -> list[int]:
        """The local maxima between the ends, by rising k. A flat top counts at its first k."""
        return sorted(self.prominence)

    @property
    def first_peak(self) -> int | None:
        """The smallest peak."""
        return min(self.prominence, default=None)

    @property
    def median_peak(self) -> int | None:
        """The middle peak; of two in the middle, the smaller."""
        peaks = self.peaks
        return peaks[(len(peaks) - 1) // 2] if peaks else None

    @property
    def prominence(self) -> dict[int, float]:
        """The peaks, most prominent first, with how far the curve falls around each.

        That is the smaller of its two falls, each before it ends or rises above the peak.
        """
        return dict(self._prominence)

    @cached_property
    def _prominence(self) -> list[tuple[int, float]]:
        found = [(k, r.value) for k, r in self.items() if r.value is not None]
        levels = [next(run) for _, run in groupby(found, key=lambda point: point[1])]
        values = [value for _, value in levels]
        peaks = [
            (k, min(_fall(value, values[at::-1]), _fall(value, values[at:])))
            for at, (k, value) in enumerate(levels[1:-1], 1)
            if values[at - 1] < value > values[at + 1]
        ]
        return sorted(peaks, key=lambda peak: -peak[1])

    def to_frame(self) -> "pd.DataFrame":
        """A pandas DataFrame with one row for each size. The index is ``k``."""
        peaks, rows = self.prominence, {}
        for k, r in self.items():
            community = r.communities[0] if r.communities else None
            rows[k] = r.value, self.null_adjusted.get(k), r.status, r.bound, k in peaks, community
        return data_frame("k", rows, _FRAME)

    def to_dict(self) -> dict[str, Any]:
        """The stored form: plain JSON values. The lists follow ``results``, by rising k."""
        return {
            "format_version": FORMAT_VERSION,
            "peaks": self.peaks,
            "first_peak": self.first_peak,
            "median_peak": self.median_peak,
            "ks": list(self),
            "null_adjusted": [self.null_adjusted.get(k) for k in self],
            "results": [result.to_dict() for result in self.values()],
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Open a stored curve. Its nodes are strings, and its peaks are worked out again."""
        check_version(data, "curve", FORMAT_VERSION)
        for key in ("results", "null_adjusted"):
            if not isinstance(data.get(key), list):
                raise InputError(f"the curve's {key!r} is missing or not a list")
        results, adjusted = [Result.from_dict(r) for r in data["results"]], data["null_adjusted"]
        ks: list[Any] = [result.problem.get("k") for result in results]
        if not all(type(k) is int for k in ks) or len(set(ks)) < len(ks):
            raise InputError("each of the curve's results must have a k of its own")
        if len(adjusted) != len(ks) or not all(isinstance(a, int | float | None) for a in adjusted):
            raise InputError("the curve's 'null_adjusted' must hold a number or null for each k")
        known = {k: value for k, value in zip(ks, adjusted, strict=True) if value is not None}
        return cls(dict(zip(ks, results, strict=True)), known)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        return cls.from_dict(parse_stored(text, "curve"))

    def _cells(self) -> list[tuple[str, ...]]:
        """Every k or, of a long curve, evenly spaced ones and the most prominent peaks."""
        prominence = self.prominence
        shown = {*list(self)[:: 1 + len(self) // _MOST_ROWS], *list(prominence)[:_MOST_PEAKS]}
        return [
            (
                str(k),
                six_places(self[k].value),
                six_places(self.null_adjusted.get(k)),
                self[k].status,
                six_places(None if self[k].status == "optimal" else self[k].bound),
                "*" if k in prominence else "",
            )
            for k in sorted(shown)
        ]

    def _summary(self) -> list[str]:
        proved = sum(result.status == "optimal" for result in self.values())
        lines = [f"{len(self):,} size(s), {proved:,} proved, {len(self.peaks):,} peak(s)"]
        for status in ("infeasible", "unknown"):
            if count := sum(result.status == status for result in self.values()):
                lines[0] += f", {count:,} {status}"
        for result in list(self.values())[:1]:
            lines += [f"rule: {heading}" for heading in rule_headings(result.problem)]
        if ranked := list(self.prominence):
            more = ", ..." if len(ranked) > _MOST_PEAKS else ""
            lines.append(f"peaks by prominence: {', '.join(map(str, ranked[:_MOST_PEAKS]))}{more}")
            lines.append(f"first peak: {self.first_peak}, median peak: {self.median_peak}")
        if len(self) >= _MOST_ROWS:
            lines.append("the table shows a selection of the sizes")
        for key in ("reason", *SETBACKS):
            reasons = [(k, r.method[key]) for k, r in self.items() if key in r.method]
            what = "plainly infeasible" if key == "reason" else key
            lines += [f"{what} at {len(reasons):,} size(s); k={k}: {why}" for k, why in reasons[:1]]
        return lines


def _fall(height: float, values: list[float]) -> float:
    """How far ``values`` fall below ``height`` before they rise above it."""
    lowest = height
    for value in values:
        if value > height:
            break
        lowest = min(lowest, value)
    return height - lowest
