"""The linear relaxation at one node of the search, and two ways to improve its multipliers.

Any multipliers that are not negative give a valid bound, so neither way has to be trusted.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.point import Point
from coterie.exact.cliques.semidefinite import Gram
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import kernel
from coterie.solvers import linear_program

#: How far a pair with the mean gain would move in one proximal step, if no cut held it.
_STRIDE = 3.0
_STEPS = 20
#: With the semidefinite constraint: its corrections in one ascent, and the steps after each.
_CORRECTIONS, _STEPS_PER_CORRECTION = 5, 2
_SWEEPS_PER_STEP = 2
#: Each correction of a multiplier is stretched by this. Any factor below 2 converges.
_OVERSHOOT = 1.5

#: Compressed sparse rows. Unsigned indices spare numba a test for negative ones.
_Matrix = tuple[NDArray[np.uint64], NDArray[np.uint32], Floats]


class _Columns(NamedTuple):
    """The pairs that matter. Any other is in no cut and gains nothing, so it stays at 0."""

    pairs: Indices  # those of x come first
    matrix: sparse.csr_array  # the cuts on them


@dataclass(frozen=True)
class Relaxation:
    groups: Groups
    cuts: Cuts
    multipliers: Floats
    x: Point  # it obeys the cuts only roughly
    #: The multiplier of the semidefinite constraint, if that is part of the relaxation.
    gram: Gram | None = None

    @classmethod
    def without_cuts(cls, groups: Groups) -> Self:
        x = Point.of(groups, groups.gaining, np.ones(len(groups.gaining)))
        return cls(groups, Cuts.none(groups.count), np.zeros(0), x)

    @cached_property
    def columns(self) -> _Columns:
        groups, matrix = self.groups, self.cuts.matrix
        wanted = np.append(self.x.pairs, groups.undecided if self.gram else groups.gaining)
        pairs, indices = _renumber(wanted, matrix.indices.astype(np.int64), groups.count**2)
        entries = matrix.data, indices, matrix.indptr
        return _Columns(pairs, sparse.csr_array(entries, (len(self.cuts), len(pairs))))

    @cached_property
    def reduced(self) -> Floats:
        """The reduced cost of each of the ``columns``."""
        pairs, matrix = self.columns
        reduced = self.groups.costs[pairs] - self.multipliers @ matrix
        return reduced + self.gram.matrix.ravel()[pairs] if self.gram else reduced

    @cached_property
    def bound(self) -> float:
        """Weak duality: gains·x ≤ multipliers·limits + reduced·x, and x is between 0 and 1."""
        most = self.multipliers @ self.cuts.limits + np.maximum(self.reduced, 0).sum()
        return self.groups.constant + float(most) + (self.gram.limit if self.gram else 0)

    @property
    def value(self) -> float:
        """What x is worth: an estimate of the lowest bound that these cuts can give."""
        return self.groups.constant + float(self.groups.costs[self.x.pairs] @ self.x.values)

    @property
    def bytes(self) -> int:
        """Roughly the memory that it holds."""
        tables = self.groups.gains.nbytes * (3 if self.gram else 1)
        return 32 * self.cuts.matrix.nnz + 100 * len(self.cuts) + 40 * len(self.x.pairs) + tables

    def parted(self, i: int, j: int) -> "Relaxation":
        groups = self.groups.parted(i, j)
        return replace(self, groups=groups, x=Point.of(groups, self.x.pairs, self.x.values))

    def joined(self, i: int, j: int, max_size: int) -> "Relaxation":
        groups = self.groups.joined(i, j).within(max_size)
        position = groups.of[self.groups.leaders]
        x = self.x.among(groups, np.where(np.arange(len(position)) == i, -1, position.astype(int)))
        gram = self.gram and self.gram.renumbered(position)
        return Relaxation(groups, self.cuts.renumbered(position), self.multipliers, x, gram)

    def renewed(self, kept: Mask, found: list[Cuts], rng: np.random.Generator) -> Self:
        """With the cuts ``kept`` and those ``found``, shuffled: a fixed order converges slowly."""
        new = sum(map(len, found))
        order = rng.permutation(np.flatnonzero(np.append(kept, np.ones(new, bool))))
        multipliers = np.append(self.multipliers, np.zeros(new))[order]
        return replace(self, cuts=Cuts.stack([self.cuts, *found])[order], multipliers=multipliers)

    def ascended(self) -> "Relaxation":
        """A few steps of the proximal method of multipliers."""
        (pairs, matrix), groups, gram = self.columns, self.groups, self.gram
        of_groups = groups.scaling * np.sqrt(_STRIDE / groups.mean_gain)
        strides = of_groups[pairs // groups.count] * of_groups[pairs % groups.count]
        x = np.append(self.x.values, np.zeros(len(pairs) - len(self.x.values)))
        multipliers, pulled = self.multipliers.copy(), x + strides * self.reduced
        cuts = matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32), matrix.data
        state = cuts, self.cuts.limits, strides, multipliers, x, pulled
        if gram is None:
            _ascend(*state, _STEPS)
        else:
            for _ in range(_CORRECTIONS):
                square = np.zeros(groups.gains.shape)
                square.ravel()[pairs] = pulled.clip(0, 1)
                old, gram = gram, gram.corrected(square, of_groups)
                pulled += strides * (gram.matrix - old.matrix).ravel()[pairs]
                _ascend(*state, _STEPS_PER_CORRECTION)
        return replace(self, multipliers=multipliers, x=Point.of(groups, pairs, x), gram=gram)

    def solved(self, solver: str, seconds: float) -> "Relaxation":
        """The optimum over the cuts alone, by the simplex method; unchanged if that finds none."""
        linear = replace(self, gram=None)
        (pairs, matrix), groups = linear.columns, self.groups
        costs = groups.costs[pairs]
        x, multipliers = (costs > 0).astype(np.float64), np.zeros(len(self.cuts))
        cut = np.unique(matrix.indices[np.isfinite(costs[matrix.indices])])
        if len(cut):
            # The solver's tolerances are absolute.
            scale = 1000 / (np.abs(costs[cut]).max() or groups.mean_gain)
            lp = linear_program(solver)
            lp.add_columns(costs[cut] * scale, 0, 1)
            lp.add_rows(matrix[:, cut], -np.inf, self.cuts.limits)
            solution = lp.solve(seconds)
            if solution.status != "optimal":
                return self._along(solution.duals.clip(0))
            x[cut], multipliers = solution.x.clip(0, 1), solution.duals.clip(0) / scale
        return replace(linear, multipliers=multipliers, x=Point.of(groups, pairs, x))

    def _along(self, ray: Floats) -> "Relaxation":
        """Far along a ray that shows the cuts infeasible, the bound is below every value."""
        if not ray.any():
            return self
        depth = self.bound - self.groups.floor
        far = replace(self, multipliers=ray * (1e6 * depth / ray.max()), gram=None)
        return far if far.bound < self.groups.floor - depth else self


@kernel
def _renumber(first: Indices, others: Indices, size: int) -> tuple[Indices, NDArray[np.int32]]:
    """The distinct numbers below ``size`` as they come, and where among them the ``others`` are."""
    place = np.zeros(size, np.int32)  # counted from 1
    distinct, count = np.zeros(min(size, len(first) + len(others)), np.int64), 0
    for numbers in (first, others):
        for number in numbers:
            if place[number] == 0:
                distinct[count] = number
                count += 1
                place[number] = count
    places = np.zeros(len(others), np.int32)
    for at in range(len(others)):
        places[at] = place[others[at]] - 1
    return distinct[:count].copy(), places


@kernel
def _ascend(
    cuts: _Matrix,
    limits: Floats,
    strides: Floats,
    multipliers: Floats,
    x: Floats,
    pulled: Floats,
    steps: int,
) -> None:
    """Each step maximises gains·z − Σ (z − x)² / (2·strides) over the cuts, and moves x to z.

    For given multipliers z is ``pulled``, x + strides · reduced gains, cut off at 0 and 1. A sweep
    corrects each multiplier in turn by the amount that would make its cut tight.
    """
    starts, pairs, coefficients = cuts
    rates = np.zeros(len(limits))
    for cut in range(len(limits)):
        stiffness = 0.0
        for at in range(starts[cut], starts[cut + 1]):
            stiffness += coefficients[at] ** 2 * strides[pairs[at]]
        rates[cut] = _OVERSHOOT / stiffness if stiffness > 0 else 1.0
    for _ in range(steps):
        for _ in range(_SWEEPS_PER_STEP):
            for cut in range(len(limits)):
                excess = -limits[cut]
                for at in range(starts[cut], starts[cut + 1]):
                    excess += coefficients[at] * min(1.0, max(0.0, pulled[pairs[at]]))
                change = max(-multipliers[cut], excess * rates[cut])
                if change != 0:
                    multipliers[cut] += change
                    for at in range(starts[cut], starts[cut + 1]):
                        pulled[pairs[at]] -= change * coefficients[at] * strides[pairs[at]]
        for pair in range(len(x)):
            z = min(1.0, max(0.0, pulled[pair]))
            pulled[pair] += z - x[pair]
            x[pair] = z
