"""Objectives that add up a quality of each community, such as persistence."""

from abc import abstractmethod
from typing import Any, NamedTuple

from coterie.objectives.partition import PartitionProblem


class Quality(NamedTuple):
    """A ratio of two linear functions of a community's inner weight, volume and size.

    The inner weight counts both ends of each edge, so the cut is the volume less the inner weight.
    Weights are measured in units of the heaviest edge. The fields are floats, which lets one
    compiled search serve every quality.
    """

    #: The coefficients of the inner weight, the volume and the size.
    numerator: tuple[float, float, float]
    denominator: tuple[float, float, float]
    #: The range of ``worth``.
    lowest: float
    highest: float
    #: 1 if the sum of the ratios is maximised, and −1 if it is minimised.
    sense: float = 1.0


def worth(quality: Quality, inner: Any, volume: Any, size: Any) -> Any:
    """The ratio, with the sign that makes more better, or 0 where the denominator is 0.

    It takes numbers or arrays, and numba can compile it.
    """
    (a, b, c), (d, e, f) = quality.numerator, quality.denominator
    above, below = a * inner + b * volume + c * size, d * inner + e * volume + f * size
    return quality.sense * above * (below > 0) / (below + (below <= 0))


class SeparableProblem(PartitionProblem):
    """Up to a constant and a positive factor, the value is the sum of the communities' worth."""

    @property
    @abstractmethod
    def quality(self) -> Quality:
        """What the heuristics need to know of the objective."""
