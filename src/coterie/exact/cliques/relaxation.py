"""The linear relaxation at one node of the search, and two ways to improve its multipliers.

Any multipliers that are not negative give a valid bound, so neither way has to be trusted.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.groups import Groups
from coterie.graph.arrays import Floats, Mask
from coterie.runtime.compiled import kernel
from coterie.solvers import linear_program

#: How far a pair with the mean gain would move in one proximal step, if no cut held it.
_STRIDE = 3.0
_STEPS = 20
_SWEEPS_PER_STEP = 2
#: Each correction of a multiplier is stretched by this. Any factor below 2 converges.
_OVERSHOOT = 1.5

#: Compressed sparse rows. Unsigned indices spare numba a test for negative ones.
_Matrix = tuple[NDArray[np.uint64], NDArray[np.uint32], Floats]


@dataclass(frozen=True)
class Relaxation:
    groups: Groups
    cuts: Cuts
    multipliers: Floats
    x: Floats  # symmetric with a unit diagonal; it obeys the cuts only roughly

    @classmethod
    def without_cuts(cls, groups: Groups) -> Self:
        x = (groups.gains > 0) + np.eye(groups.count)
        return cls(groups, Cuts.none(groups.count), np.zeros(0), x)

    @cached_property
    def reduced(self) -> Floats:
        """The gain of each pair, by its number, less the cuts' multipliers: its reduced cost."""
        return self.groups.costs - self.multipliers @ self.cuts.matrix

    @cached_property
    def bound(self) -> float:
        """Weak duality: gains·x ≤ multipliers·limits + reduced·x, and x is between 0 and 1."""
        most = self.multipliers @ self.cuts.limits + np.maximum(self.reduced, 0).sum()
        return self.groups.constant + float(most)

    @property
    def value(self) -> float:
        """What x is worth: an estimate of the lowest bound that these cuts can give."""
        used = self.x > 0
        return self.groups.constant + float(self.groups.gains[used] @ self.x[used]) / 2

    @property
    def bytes(self) -> int:
        """Roughly the memory that it holds."""
        return 16 * self.cuts.matrix.nnz + 100 * len(self.cuts) + 32 * self.x.size

    def parted(self, i: int, j: int) -> "Relaxation":
        x = self.x.copy()
        x[i, j] = x[j, i] = 0
        return replace(self, groups=self.groups.parted(i, j), x=x)

    def joined(self, i: int, j: int, max_size: int) -> "Relaxation":
        groups = self.groups.joined(i, j).within(max_size)
        cuts = self.cuts.renumbered(groups.of[self.groups.leaders])
        kept = self.groups.of[groups.leaders]
        x = np.where(groups.gains > -np.inf, self.x[np.ix_(kept, kept)], 0)
        return Relaxation(groups, cuts, self.multipliers, x)

    def renewed(self, kept: Mask, found: list[Cuts], rng: np.random.Generator) -> Self:
        """With the cuts ``kept`` and those ``found``, shuffled: a fixed order converges slowly."""
        new = sum(map(len, found))
        order = rng.permutation(np.flatnonzero(np.append(kept, np.ones(new, bool))))
        multipliers = np.append(self.multipliers, np.zeros(new))[order]
        return replace(self, cuts=Cuts.stack([self.cuts, *found])[order], multipliers=multipliers)

    def ascended(self) -> "Relaxation":
        """A few steps of the proximal method of multipliers."""
        matrix, groups = self.cuts.matrix, self.groups
        strides = np.outer(groups.scaling, groups.scaling).ravel() * _STRIDE / groups.mean_gain
        x, multipliers = np.triu(self.x, 1).ravel(), self.multipliers.copy()
        cuts = matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32), matrix.data
        _ascend(cuts, self.cuts.limits, strides, multipliers, x, x + strides * self.reduced)
        return replace(self, multipliers=multipliers, x=self._square(x))

    def solved(self, solver: str, seconds: float) -> "Relaxation":
        """The optimum over these cuts, by the simplex method; unchanged if that finds none."""
        costs, matrix = self.groups.costs, self.cuts.matrix
        x = (costs > 0).astype(np.float64)
        pairs = np.unique(matrix.indices[np.isfinite(costs[matrix.indices])])
        if len(pairs) == 0:
            return replace(self, multipliers=np.zeros(len(self.cuts)), x=self._square(x))
        scale = 1000 / (
            np.abs(costs[pairs]).max() or self.groups.mean_gain
        )  # the solver's tolerances are absolute
        lp = linear_program(solver)
        lp.add_columns(costs[pairs] * scale, 0, 1)
        lp.add_rows(matrix[:, pairs], -np.inf, self.cuts.limits)
        solution = lp.solve(seconds)
        if solution.status != "optimal":
            return self._along(solution.duals.clip(0))
        x[pairs] = solution.x.clip(0, 1)
        return replace(self, multipliers=solution.duals.clip(0) / scale, x=self._square(x))

    def _along(self, ray: Floats) -> "Relaxation":
        """Far along a ray that shows the cuts infeasible, the bound is below every value."""
        if not ray.any():
            return self
        depth = self.bound - self.groups.floor
        far = replace(self, multipliers=ray * (1e6 * depth / ray.max()))
        return far if far.bound < self.groups.floor - depth else self

    def _square(self, x: Floats) -> Floats:
        upper = x.reshape(self.x.shape)
        return upper + upper.T + np.eye(len(upper))


@kernel
def _ascend(
    cuts: _Matrix, limits: Floats, strides: Floats, multipliers: Floats, x: Floats, pulled: Floats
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
    for _ in range(_STEPS):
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
