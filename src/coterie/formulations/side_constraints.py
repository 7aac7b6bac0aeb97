"""What a user has added to a model, as a constraint like any other."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coterie.constraints.constraint import Constraint
from coterie.constraints.inequalities import PairInequalities
from coterie.constraints.limits import Limits
from coterie.formulations.encoding import Encoding, OnPairs
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels
from coterie.solvers.mip import Inequality

#: A row may be off by this share of a term that is known exactly, and of any other's usual size.
ROUNDING, _TOLERANCE = 1e-12, 1e-6


class Columns(NamedTuple):
    """The builder's variables, and after them the user's."""

    #: Where each of the builder's is.
    places: Mapping[str, Indices]
    lower: Floats
    upper: Floats
    integer: Mask
    units: Floats


class SideConstraint(NamedTuple):
    name: str
    row: Inequality
    #: The largest constant that went into its sides.
    constant: float


class SideConstraints(Constraint):
    """If they use only variables that a solution settles, the solution is all it takes to check."""

    keyword = "side_constraints"

    def __init__(
        self, encoding: Encoding, columns: Columns, sides: list[SideConstraint], names: list[str]
    ) -> None:
        super().__init__(encoding.network, names)
        self.encoding, self.columns, self.sides = encoding, columns, sides
        rows = [side.row for side in sides]
        self._lower = np.array([row.lower for row in rows])
        self._upper = np.array([row.upper for row in rows])
        terms = [
            (r, j, k, a)
            for r, row in enumerate(rows)
            for (j, k), a in [
                *(((j, -1), a) for j, a in row.terms.linear.items()),
                *row.terms.quadratic.items(),
            ]
            if a
        ]
        table = np.array(terms).reshape(-1, 4).T
        #: Each term is a · column j · column k, where the column −1 stands for 1.
        (self._row, self._j, self._k), self._a = table[:3].astype(np.int64), table[3]
        self.settled = ~np.isnan(self.settle(np.zeros(self.network.n, np.int32)))
        known = np.append(self.settled, True)
        self.checkable = bool((known[self._j] & known[self._k]).all())
        self.checkable &= bool((columns.lower <= columns.upper).all())
        self.within_limits = self.survives_splitting = self._links is not None

    def stored(self) -> list[str] | None:
        return self.value or None

    def settle(self, labels: Labels, values: Floats | None = None) -> Floats:
        """The columns that this solution settles; the others as in ``values``, or NaN."""
        return settle(self.encoding, self.columns, labels, values)

    def violation(self, labels: Labels) -> str | None:
        if not self.checkable:
            return "it takes a solver to tell if it meets the constraints added to the model"
        for row in self.broken(self.settle(labels))[:1]:
            return f"it breaks {self.sides[row].name}"
        return None

    def accepts(self, labels: Labels, columns: Floats | None) -> bool:
        if columns is None:
            return self.violation(labels) is None
        return len(self.broken(self.settle(labels, columns))) == 0

    def excess(self, labels: Labels) -> float:
        return float(self._excess(self.settle(labels)).sum()) if self.checkable else 1.0

    def broken(self, values: Floats) -> Indices:
        """The rows that these values of the columns do not meet."""
        return np.flatnonzero(self._excess(values))

    def support(self, row: int) -> Indices:
        """The columns of a row."""
        return np.setdiff1d([self._j[self._row == row], self._k[self._row == row]], -1)

    def _excess(self, values: Floats) -> Floats:
        """Of each row, in units of its largest term. 0 where it holds."""
        values = np.append(values, 1)
        terms = self._a * values[self._j] * values[self._k]
        activity = np.bincount(self._row, terms, len(self.sides))
        excess = np.maximum(self._lower - activity, activity - self._upper)
        slack = self._slack + ROUNDING * self._largest(np.abs(terms))
        return np.where(excess > slack, excess / self._size, 0)

    def _largest(self, terms: Floats) -> Floats:
        largest = np.zeros(len(self.sides))
        np.maximum.at(largest, self._row, terms)
        return largest

    @cached_property
    def _usual(self) -> Floats:
        units = np.append(self.columns.units, 1)
        return np.abs(self._a) * units[self._j] * units[self._k]

    @cached_property
    def _size(self) -> Floats:
        size = self._largest(self._usual)
        return np.where(size > 0, size, 1)

    @cached_property
    def _slack(self) -> Floats:
        """Beside a column that only the solver knows, no continuous one is taken for exact."""
        whole, exact = np.append(self.columns.integer, True), np.append(self.settled, True)
        continuous = ~(whole[self._j] & whole[self._k])
        rough = self._largest(1.0 * ~((whole | exact)[self._j] & (whole | exact)[self._k]))
        constants = np.array([side.constant for side in self.sides])
        return _TOLERANCE * rough * self._largest(self._usual * continuous) + ROUNDING * constants

    @cached_property
    def _pairs(self) -> Indices | None:
        """The pair of each term, if all rows are linear in the pair variables."""
        if not (isinstance(self.encoding, OnPairs) and self.checkable and (self._k < 0).all()):
            return None
        places = self.columns.places[self.encoding.variable]
        if not np.isin(self._j, places).all():
            return None
        return self.encoding.about()[np.searchsorted(places, self._j)]

    @property
    def on_pairs(self) -> bool:
        return self._pairs is not None

    @cached_property
    def _links(self) -> tuple[Indices, Indices] | None:
        """The must-links and cannot-links, if each row is about one pair."""
        if self._pairs is None or not np.array_equal(self._row, np.arange(len(self.sides))):
            return None
        count = len(self.columns.lower)
        return self._pairs[self.broken(np.zeros(count))], self._pairs[self.broken(np.ones(count))]

    def narrow(self, limits: Limits) -> Limits:
        return limits if self._links is None else limits.linking(*self._links)

    def pinned(self) -> Mask:
        places = self.columns.places[self.encoding.variable]
        used = np.setdiff1d([self._j, self._k], -1)
        if not np.isin(used, places).all():
            return super().pinned()
        nodes = self.encoding.about()[np.searchsorted(places, used)]
        return np.isin(np.arange(self.network.n), nodes)

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        """The rows themselves; and a no-good cut for one that whole numbers only just violate."""
        if self._pairs is None:
            return []
        i, j = groups[self._pairs].T
        slack = self._slack + 2 * ROUNDING * self._largest(np.abs(self._a))
        scaled, cuts = self._a / self._size[self._row], []
        for sign, side in ((1, self._upper), (-1, self._lower)):
            limits = (sign * side + slack) / self._size
            cuts.append(PairInequalities.of(limits, (self._row, i, j, sign * scaled)).violated(x))
        values = np.zeros(len(self.columns.lower))
        values[self._j] = ones = x[i, j].round()
        excess = self._excess(values)
        barely = (excess > 0) & (excess < 0.01)
        limits = np.where(barely, np.bincount(self._row, ones, len(barely)) - 1, math.inf)
        return [*cuts, PairInequalities.of(limits, (self._row, i, j, 2 * ones - 1)).violated(x)]


def settle(encoding: Encoding, columns: Columns, labels: Labels, values: Floats | None) -> Floats:
    """The columns that a solution settles, from their definitions. The rest are kept, or NaN."""
    settled = np.full(len(columns.lower), np.nan) if values is None else values.copy()
    for name, known in encoding.values(labels).items():
        if name in columns.places:
            settled[columns.places[name]] = known
    return settled
