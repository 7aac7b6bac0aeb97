"""What a floating-point bound can prove, given its rounding error."""

from fractions import Fraction
from typing import NamedTuple

#: No proof overlooks more than this.
MOST_MARGIN = 1e-9
#: A step between values counts once it is this many rounding errors wide.
_WIDE_STEP = 256
#: A proof by the step keeps this many rounding errors in reserve, which costs it next to nothing.
_RESERVE = 16
#: Where no proof is possible, a search stops at a gap of this many rounding errors.
_NARROW_GAP = 128


class Precision(NamedTuple):
    #: Unequal values differ by at least this much. 0 if nothing is known.
    grain: Fraction
    #: The most that a proof may overlook, where the grain is too fine for floats.
    margin: float
    #: How far below the truth a bound that was computed in floats may lie.
    rounding: float

    @property
    def exact(self) -> bool:
        """Whether floats can tell any two values apart, so that a proof overlooks nothing."""
        return float(self.grain) > _WIDE_STEP * self.rounding

    @property
    def decisive(self) -> bool:
        """Whether a bound within ``slack`` of a value proves it optimal."""
        return self.exact or self.margin >= 2 * self.rounding

    @property
    def slack(self) -> float:
        """The gap at which a search ends. Rounding alone never keeps a gap wider than this."""
        if self.exact:
            return 0.99 * float(self.grain) - _RESERVE * self.rounding
        return self.overlooked - self.rounding

    @property
    def overlooked(self) -> float:
        """By how much a solution may still beat the incumbent, once the search has ended."""
        if self.exact:
            return 0.0
        return self.margin if self.decisive else _NARROW_GAP * self.rounding
