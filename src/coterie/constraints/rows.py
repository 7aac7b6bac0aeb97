"""Linear rows on the members of a community: lower ≤ loadsᵀ · y ≤ upper, in whole numbers.

Here y[i] is 1 for a member. Limits on the size are the row of ones, a budget is a row of costs, and
a share is a row with loads of both signs. Every method reads such limits in this one form.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Indices, Mask
from coterie.graph.network import Labels

#: Whole numbers: int64 where floats hold all their sums exactly, and otherwise Python's own.
Whole = NDArray[Any]
Limit = int | Fraction | None

#: The loads of a row add up to less than 2 to this power, signs aside, once they are ``rounded``.
_BITS = 50


class Sides(NamedTuple):
    """The limits that some set of nodes could break, each in the form loadsᵀ · y ≤ limit."""

    loads: Whole  # nodes by sides
    limits: Whole
    row: Indices  # that each side comes from
    sign: Indices  # +1 for the upper limit of that row, and −1 for the lower one

    @property
    def packing(self) -> Mask:
        """The sides that still hold after a community has lost some of its members."""
        return np.all(self.loads >= 0, axis=0)

    @property
    def covering(self) -> Mask:
        """The sides that still hold after a community has gained members."""
        return np.all(self.loads <= 0, axis=0)


@dataclass(frozen=True, eq=False)
class Rows:
    """A row with no limit on one side has the total there that no set of nodes can pass."""

    loads: Whole  # nodes by rows
    lower: Whole
    upper: Whole
    #: False once ``rounded`` has widened some limit, so that a community may meet it wrongly.
    exact: bool = True

    @classmethod
    def of(cls, rows: Iterable[tuple[Whole, Limit, Limit]]) -> Self:
        """Each row is given as its loads and its two limits, and is brought to lowest terms."""
        loads, lower, upper = zip(*(_in_lowest_terms(*row) for row in rows), strict=True)
        small = all(np.abs(column).sum() < 2**_BITS for column in loads)
        kind = np.int64 if small else object
        return cls(np.column_stack(loads).astype(kind), *np.array([lower, upper], kind))

    @classmethod
    def sizes(cls, n: int, least: int = 1, most: int | None = None) -> Self:
        """The row of ones."""
        limits = np.array([[min(least, n + 1)], [min(most or n, n)]], np.int64)
        return cls(np.ones((n, 1), np.int64), *limits)

    def rounded(self) -> Self:
        """Rows of int64 for compiled code. Every community that meets the original meets these."""
        if self.loads.dtype == np.int64:
            return self
        divisor = np.array(self.divisors, object)
        loads = (self.loads + divisor // 2) // divisor
        error = loads * divisor - self.loads
        lower = -(-(self.lower + np.minimum(error, 0).sum(axis=0)) // divisor)
        upper = (self.upper + np.maximum(error, 0).sum(axis=0)) // divisor
        limits = np.array([lower, upper], np.int64)
        return type(self)(loads.astype(np.int64), limits[0], limits[1], exact=False)

    @cached_property
    def divisors(self) -> list[int]:
        """The power of two by which ``rounded`` divides each row."""
        lengths = (int(total).bit_length() for total in np.abs(self.loads).sum(axis=0))
        return [2 ** max(0, length - _BITS) for length in lengths]

    def __len__(self) -> int:
        return len(self.lower)

    def __and__(self, other: "Rows") -> "Rows":
        """Both sets of rows. One that has the same loads as an earlier one only tightens it."""
        loads, lower, upper = self.loads, self.lower.copy(), self.upper.copy()
        for column, low, high in zip(other.loads.T, other.lower, other.upper, strict=True):
            same = (column == loads.T).all(axis=1)
            if same.any():
                lower[same], upper[same] = lower[same].clip(low), upper[same].clip(None, high)
            else:
                loads = np.column_stack([loads, column])
                lower, upper = np.append(lower, low), np.append(upper, high)
        return Rows(loads, lower, upper, self.exact and other.exact)

    def totals(self, labels: Labels) -> Whole:
        """The loads of each community, by its label. Nodes with the label −1 are in none."""
        sums = np.zeros((labels.max() + 2, len(self)), self.loads.dtype)
        for row, loads in enumerate(self.loads.T):
            np.add.at(sums[:, row], labels, loads)
        return sums[:-1]

    def side_totals(self, labels: Labels) -> Whole:
        """The ``totals`` with a column for each of the ``sides``, to compare with its limit."""
        return self.totals(labels)[:, self.sides.row] * self.sides.sign

    def admit(self, totals: Whole) -> Mask:
        """For each row of ``totals``, whether a community with those loads is within the limits."""
        return np.all((self.lower <= totals) & (totals <= self.upper), axis=-1)

    def contract(self, groups: Labels) -> Self:
        """The same rows for groups of nodes that stay together."""
        return replace(self, loads=self.totals(groups))

    @cached_property
    def sides(self) -> Sides:
        sign, row = np.repeat([1, -1], len(self)), np.tile(np.arange(len(self)), 2)
        loads, limits = np.hstack([self.loads, -self.loads]), np.append(self.upper, -self.lower)
        heaviest = np.maximum(loads, 0).sum(axis=0) + np.minimum(loads.max(axis=0), 0)
        binds = heaviest > limits
        return Sides(loads[:, binds], limits[binds], row[binds], sign[binds])

    @property
    def bind(self) -> bool:
        """Whether some set of nodes would break them."""
        return len(self.sides.limits) > 0

    @cached_property
    def room(self) -> Whole:
        """For each side, the most that members with positive loads can add up to."""
        return self.sides.limits - np.minimum(self.sides.loads, 0).sum(axis=0)

    def too_heavy(self) -> Mask:
        """The nodes that no community can hold, whichever others join them."""
        return np.any(self.sides.loads > np.maximum(self.room, 0), axis=1)

    def may_join(self, i: Indices, j: Indices) -> Mask:
        """Whether a community may hold both of the distinct nodes i and j. The two broadcast."""
        allowed = np.ones(np.broadcast_shapes(np.shape(i), np.shape(j)), np.bool_)
        for loads, room in zip(np.maximum(self.sides.loads, 0).T, self.room, strict=True):
            allowed &= loads[i] <= room - loads[j]
        return allowed

    @cached_property
    def size_range(self) -> range:
        """The numbers of nodes that a community can have, going by each side's lightest ones."""
        lightest = np.cumsum(np.sort(self.sides.loads, axis=0), axis=0)
        sizes = 1 + np.flatnonzero((lightest <= self.sides.limits).all(axis=1))
        return range(sizes[0], sizes[-1] + 1) if len(sizes) else range(0)

    @cached_property
    def count_range(self) -> range:
        """The numbers of communities that a partition can have."""
        n, sizes = len(self.loads), self.size_range
        if not sizes:
            return range(n + 1, 1)
        (fewest,), (most,) = self.counts_within(np.zeros(n, np.int32))
        return range(max(fewest, -(-n // sizes[-1])), min(most, n // sizes[0]) + 1)

    def counts_within(self, parts: Labels) -> tuple[list[int], list[int]]:
        """The fewest and the most communities into which each of these parts can be divided.

        The loads of K communities add up to those of the part, which are then at most K · limit.
        """
        totals, limits = self.side_totals(parts), self.sides.limits
        fewest, most = np.ones(len(totals), totals.dtype), np.bincount(parts).astype(totals.dtype)
        for total, limit in zip(totals.T, limits, strict=True):
            if limit > 0:
                fewest = np.maximum(fewest, -(-total // limit))
            elif limit < 0:
                most = np.minimum(most, np.maximum(total // limit, 0))
            else:
                most = np.where(total > 0, 0, most)
        return fewest.tolist(), most.tolist()


def _in_lowest_terms(loads: Whole, lower: Limit, upper: Limit) -> tuple[Whole, int, int]:
    """Totals are whole multiples of the loads' divisor, so the limits may be rounded inwards."""
    loads = loads.astype(object)
    divisor = math.gcd(*loads.tolist()) or 1
    loads //= divisor
    least, most = np.minimum(loads, 0).sum(), np.maximum(loads, 0).sum()
    low = least if lower is None else min(max(-(-lower // divisor), least), most + 1)
    high = most if upper is None else max(min(upper // divisor, most), least - 1)
    return loads, low, high
