"""The linear relaxation at one node of the search, and two ways to improve its multipliers.

Any multipliers that are not negative give a valid bound, so neither way has to be trusted.
"""

import threading
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from coterie.exact.cliques.ascent import Ascent
from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.matrix import Matrix, matrix_of
from coterie.exact.cliques.point import Point
from coterie.exact.cliques.semidefinite import Gram
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.solvers import linear_program


class _Pace(NamedTuple):
    #: How far a pair with the mean gain would move in one proximal step, if no cut held it.
    stride: float
    steps: int
    sweeps: int  # in each step


#: Of one ascent. Side inequalities need large multipliers, which a short stride reaches sooner.
_LINEAR, _WITH_SIDES, _UNDER_ROWS = _Pace(2, 14, 1), _Pace(0.35, 14, 4), _Pace(0.7, 40, 2)
#: Each step corrects the semidefinite multiplier, which is dear on many groups.
_SEMIDEFINITE, _LARGE, _MANY = _Pace(1, 6, 3), _Pace(1.5, 3, 4), 600
_EPSILON = 2.0**-51
#: So many groups in a row count as neighbours.
_REGION = 64
#: Two nodes may be worked on at once, but neither solver is known to be safe in two threads.
_SOLVER = threading.Lock()


class Reduced(NamedTuple):
    """Of the pairs that matter. Any other is in no cut and gains nothing, so it stays at 0."""

    pairs: Indices
    costs: Floats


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

    def matrix(self) -> Matrix:
        """The pairs of x are the first that it wants."""
        others = self.groups.undecided if self.gram else self.groups.gaining
        return matrix_of(self.cuts, np.append(self.x.pairs, others))

    @cached_property
    def reduced(self) -> Reduced:
        return self._reduced(self.matrix())

    def _reduced(self, matrix: Matrix) -> Reduced:
        pairs = matrix.pairs
        costs = self.groups.costs[pairs] - matrix.charges(self.multipliers)
        return Reduced(pairs, costs + self.gram.matrix.ravel()[pairs] if self.gram else costs)

    @cached_property
    def bound(self) -> float:
        """Weak duality: gains·x ≤ multipliers·limits + reduced·x, and x is between 0 and 1.

        Large multipliers cancel each other, so the bound rises by what that may lose in rounding.
        """
        limits = self.cuts.limits + _EPSILON * self.cuts.norms
        most = (self.multipliers * limits).sum() + self.reduced.costs.clip(0).sum()
        return self.groups.constant + float(most) + (self.gram.limit if self.gram else 0)

    @property
    def value(self) -> float:
        """What x is worth: an estimate of the lowest bound that these cuts can give."""
        return self.groups.constant + float(self.groups.costs[self.x.pairs] @ self.x.values)

    @property
    def bytes(self) -> int:
        """Roughly the memory that it holds."""
        tables = self.groups.gains.nbytes * (3 if self.gram else 1)
        entries = self.cuts.vectors.nnz + self.cuts.sides.nnz
        return 16 * entries + 50 * len(self.cuts) + 60 * len(self.x.pairs) + tables

    def parted(self, i: int, j: int) -> "Relaxation":
        groups = self.groups.parted(i, j)
        return replace(self, groups=groups, x=Point.of(groups, self.x.pairs, self.x.values))

    def joined(self, hosts: Indices) -> "Relaxation":
        """See ``Groups.joined``. Cuts that become the same pool their multipliers."""
        groups = self.groups.joined(hosts)
        position = groups.of[self.groups.leaders]
        x = self.x.among(groups, np.where(hosts == np.arange(len(hosts)), position.astype(int), -1))
        cuts, gram = self.cuts.renumbered(position), self.gram and self.gram.renumbered(position)
        multipliers = np.bincount(cuts.first_copies(), self.multipliers, len(cuts)).astype(float)
        kept = (multipliers > 0) & ((cuts.lengths > 0) | (cuts.limits < 0))
        return Relaxation(groups, cuts[kept], multipliers[kept], x, gram)

    def renewed(self, kept: Mask, found: list[Cuts], rng: np.random.Generator) -> Self:
        """With the cuts ``kept`` and those ``found``, shuffled: a fixed order converges slowly.

        Yet cuts on neighbouring groups stay together, for the sake of the processor's cache.
        """
        cuts, new = Cuts.stack([self.cuts, *found]), sum(map(len, found))
        order = rng.permutation(np.flatnonzero(np.append(kept, np.ones(new, bool))))
        first = np.append(cuts.vectors.indices, 0)[cuts.vectors.indptr[:-1]]
        regions = rng.permutation(256).astype(np.uint8)[first // _REGION % 256]
        order = order[np.argsort(regions[order], kind="stable")]
        multipliers = np.append(self.multipliers, np.zeros(new))[order]
        return replace(self, cuts=cuts[order], multipliers=multipliers)

    @property
    def _pace(self) -> _Pace:
        if self.gram:
            return _SEMIDEFINITE if self.groups.count < _MANY else _LARGE
        if not self.cuts.sides.nnz:
            return _LINEAR
        return _UNDER_ROWS if self.groups.rows.bind else _WITH_SIDES

    def ascended(self) -> "Relaxation":
        """A few steps of the proximal method of multipliers."""
        matrix, groups, gram, pace = self.matrix(), self.groups, self.gram, self._pace
        pairs, of_groups = matrix.pairs, groups.scaling * np.sqrt(pace.stride / groups.mean_gain)
        strides = of_groups[pairs // groups.count] * of_groups[pairs % groups.count]
        x = np.zeros(len(pairs))
        x[matrix.wanted[: len(self.x.values)]] = self.x.values
        ascent = Ascent(matrix, self.cuts.limits, self.multipliers, x, strides)
        ascent.add_costs(self._reduced(matrix).costs)
        for _ in range(pace.steps):
            if gram:
                square = np.zeros(groups.gains.shape)
                square.ravel()[pairs] = ascent.z
                old, gram = gram, gram.corrected(square, of_groups)
                ascent.add_costs((gram.matrix - old.matrix).ravel()[pairs])
            ascent.step(pace.sweeps)
        point = Point.of(groups, pairs, ascent.x)
        better = Relaxation(groups, self.cuts, ascent.multipliers, point, gram)
        vars(better)["reduced"] = better._reduced(matrix)  # spares making the matrix again
        return better

    def solved(self, solver: str, seconds: float) -> "Relaxation":
        """The optimum over the cuts alone, by the simplex method; unchanged if that finds none."""
        linear = replace(self, gram=None)
        laid_out, groups = linear.matrix(), self.groups
        pairs, matrix = laid_out.pairs, laid_out.as_sparse()
        costs = groups.costs[pairs]
        x, multipliers = (costs > 0).astype(np.float64), np.zeros(len(self.cuts))
        cut = np.unique(matrix.indices[np.isfinite(costs[matrix.indices])])
        if len(cut):
            # The solver's tolerances are absolute.
            scale = 1000 / (np.abs(costs[cut]).max() or groups.mean_gain)
            lp = linear_program(solver)
            lp.add_columns(costs[cut] * scale, 0, 1)
            lp.add_rows(matrix[:, cut], -np.inf, self.cuts.limits)
            with _SOLVER:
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
