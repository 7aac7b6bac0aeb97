"""The value of a partition is linear in the resolution, so the optimum is an upper envelope."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from coterie.graph.network import Labels
from coterie.objectives.cliques import CliquePartitioning


class Line(NamedTuple):
    """A partition is worth intercept − slope · resolution."""

    intercept: Fraction
    slope: Fraction
    labels: Labels

    @classmethod
    def of(cls, problem: CliquePartitioning, labels: Labels) -> "Line":
        start, then = (Fraction(problem.at(Fraction(r)).value(labels)) for r in (0, 1))
        return cls(start, start - then, labels)

    def at(self, resolution: Fraction) -> Fraction:
        return self.intercept - self.slope * resolution


class Piece(NamedTuple):
    low: Fraction
    high: Fraction
    line: Line


def upper_envelope(lines: list[Line], low: Fraction, high: Fraction) -> list[Piece]:
    """Of equal lines the first counts. One that is on top at a single point has no piece."""
    pieces: list[Piece] = []
    while lines and (not pieces or low < high):
        top = max(lines, key=lambda line: (line.at(low), -line.slope))
        lines = [line for line in lines if line.slope < top.slope]
        crossings = ((top.intercept - o.intercept) / (top.slope - o.slope) for o in lines)
        pieces.append(Piece(low, low := min([high, *crossings]), top))
    return pieces


def lower_hull(points: Iterable[tuple[Fraction, Fraction]]) -> list[tuple[Fraction, Fraction]]:
    """Upper bounds on a convex function, without those that a chord between two others beats."""
    hull: list[tuple[Fraction, Fraction]] = []
    for point in sorted(points):
        while len(hull) > 1 and _bends_down(hull[-2], hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def _bends_down(*points: tuple[Fraction, Fraction]) -> bool:
    first, second = ((y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points))
    return first >= second
