"""The resolution profile: what ``resolution_profile`` returns, and its stored form."""

import json
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from coterie.errors import InputError, is_amount, shown
from coterie.graph.arithmetic import decimal
from coterie.graph.libraries import data_frame
from coterie.results.result import (
    SETBACKS,
    Result,
    check_version,
    fraction_text,
    parse_fraction,
    parse_stored,
)
from coterie.results.rule_totals import rule_headings
from coterie.results.tables import Tabulated, six_places

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1

_MOST_WIDEST = 3


class Segment(NamedTuple):
    """One partition, and the range of resolutions over which it is the best found.

    ``result`` scores it at one resolution of that range. Its status is for the whole range.
    """

    low: Fraction
    high: Fraction
    result: Result
    #: What its value loses for each unit of resolution.
    slope: float | None = None

    @property
    def width(self) -> Fraction:
        return self.high - self.low

    def value_at(self, resolution: float | Fraction) -> float | None:
        if self.result.value is None or self.slope is None:
            return None
        return self.result.value - self.slope * (
            float(resolution) - self.result.problem["resolution"]
        )


@dataclass(frozen=True, repr=False)
class Profile(Tabulated, Sequence[Segment]):
    """The best partitions over a range of resolutions: a sequence of segments, from low to high."""

    _columns = ("low", "high", "width", "communities", "value at low", "value at high", "status")

    segments: tuple[Segment, ...]
    #: (resolution, upper bound), rising. The optimum is convex, so it lies below their chords.
    bounds: tuple[tuple[Fraction, float], ...]

    def __getitem__(self, at: Any) -> Any:
        return self.segments[at]

    def __len__(self) -> int:
        return len(self.segments)

    @property
    def breakpoints(self) -> list[Fraction]:
        """The resolutions at which one segment gives way to the next."""
        return [segment.low for segment in self.segments[1:]]

    @property
    def widest(self) -> list[Segment]:
        """The segments, from the one that holds over the widest range."""
        return sorted(self, key=lambda segment: -segment.width)

    def at(self, resolution: float | Fraction) -> Segment:
        """The segment of a resolution; at a breakpoint, the one that ends there."""
        return self.segments[bisect_left(self.breakpoints, self._within(resolution))]

    def bound(self, resolution: float | Fraction) -> float | None:
        """No partition is worth more at this resolution. None if there is no partition."""
        return chord(self.bounds, self._within(resolution)) if self.bounds else None

    def to_frame(self) -> "pd.DataFrame":
        """A pandas DataFrame with one row for each segment."""
        return data_frame("segment", dict(enumerate(self.rows())), self._columns)

    def rows(self) -> list[tuple[Any, ...]]:
        return [
            (
                *(float(s.low), float(s.high), float(s.width), len(s.result.communities)),
                *(s.value_at(s.low), s.value_at(s.high), s.result.status),
            )
            for s in self
        ]

    def to_dict(self) -> dict[str, Any]:
        """The stored form: plain JSON values, with resolutions as fractions such as "3/5"."""
        segments = [
            {
                "low": fraction_text(s.low),
                "high": fraction_text(s.high),
                "slope": s.slope,
                "result": s.result.to_dict(),
            }
            for s in self
        ]
        bounds = [[fraction_text(at), bound] for at, bound in self.bounds]
        return {"format_version": FORMAT_VERSION, "segments": segments, "bounds": bounds}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Open a stored profile. Its nodes are strings."""
        check_version(data, "profile", FORMAT_VERSION)
        try:
            segments = tuple(
                Segment(
                    parse_fraction(s["low"]),
                    parse_fraction(s["high"]),
                    Result.from_dict(s["result"]),
                    None if s["slope"] is None else float(s["slope"]),
                )
                for s in data["segments"]
            )
            bounds = tuple((parse_fraction(at), float(bound)) for at, bound in data["bounds"])
        except InputError:
            raise
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            raise InputError(
                "the profile's 'segments' or 'bounds' are missing or malformed"
            ) from None
        if not segments:
            raise InputError("the profile has no segment")
        return cls(segments, bounds)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        return cls.from_dict(parse_stored(text, "profile"))

    def _within(self, resolution: float | Fraction) -> Fraction:
        low, high = self.segments[0].low, self.segments[-1].high
        if not (is_amount(resolution) and float(low) <= float(resolution) <= float(high)):
            ends = f"from {float(low):g} to {float(high):g}"
            raise InputError(f"the profile runs {ends}, not to {shown(resolution)}")
        exact = resolution if isinstance(resolution, Fraction) else decimal(resolution)
        return min(max(exact, low), high)

    def _cells(self) -> list[tuple[str, ...]]:
        return [
            tuple(str(cell) if isinstance(cell, int | str) else six_places(cell) for cell in row)
            for row in self.rows()
        ]

    def _summary(self) -> list[str]:
        results = [segment.result for segment in self]
        proved = sum(result.status == "optimal" for result in results)
        lines = [
            f"{results[0].problem.get('objective')}, {len(self):,} segment(s), {proved:,} proved"
        ]
        lines += [f"rule: {heading}" for heading in rule_headings(results[0].problem)]
        lines += [
            f"widest: {len(s.result.communities):,} communities "
            f"from {_short(s.low)} to {_short(s.high)}"
            for s in self.widest[:_MOST_WIDEST]
            if s.result.communities
        ]
        for key in ("reason", *SETBACKS):
            lines += [f"{key}: {r.method[key]}" for r in results if key in r.method][:1]
        return lines


def chord(points: Sequence[tuple[Fraction, Any]], at: Fraction) -> Any:
    """The height at ``at`` of the broken line through these points, which rise and span it."""
    after = bisect_left(points, at, key=lambda point: point[0])
    (left, first), (right, second) = points[max(0, after - 1)], points[after]
    return second if right == at else first + (second - first) * ((at - left) / (right - left))


def _short(number: Fraction) -> str:
    return str(number) if number.denominator < 10**9 else f"{float(number):.6g}"
