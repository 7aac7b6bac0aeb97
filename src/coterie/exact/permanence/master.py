"""The linear program over the patterns and cuts found so far, and the bounds that it leads to."""

from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coterie.exact.permanence.cuts import VIOLATION, separate
from coterie.exact.permanence.patterns import HEAD, best_patterns, pattern_of
from coterie.exact.permanence.relaxation import Model
from coterie.graph.arrays import Floats, Mask
from coterie.graph.network import Labels
from coterie.runtime.clock import Clock
from coterie.solvers import linear_program

_PATTERNS_PER_PRICING = 8
_PATTERNS_PER_EQUATION = 1.5
_IDLE_SOLVES = 6  # after which a cut leaves the LP
_DETERRENT = 64.0  # a price that keeps patterns from going against a branching decision


class Pattern(NamedTuple):
    place: int  # its position in ``Model.neighbourhoods``
    value: float
    column: Floats

    @property
    def key(self) -> tuple[int, bytes]:
        return self.place, np.packbits(self.column > 0).tobytes()


class Point(NamedTuple):
    """An optimum of the LP as it stands."""

    value: float
    x: Floats  # the model's columns
    duals: Floats  # one for each constraint known, in the LP or not
    patterns: list[Pattern]  # those in use


class Master:
    """Its columns are the model's, then patterns. Its equations precede its inequalities."""

    def __init__(self, model: Model, solver: str) -> None:
        self.model = model
        self.costs = np.array(model.costs)
        self.lower, self.upper = np.zeros(len(self.costs)), np.ones(len(self.costs))
        self.upper[model.artificial] = 0
        # Patterns keep these columns in range. Bounds on them would only let the duals wander.
        self.implied = np.zeros(len(self.costs), bool)
        for place in model.neighbourhoods:
            self.implied[place.pairs] = self.implied[model.alone[place.nodes[-1]]] = True
        self.equations = len(model.equations)
        blocks = [part.matrix(len(self.costs)) for part in (model.equations, model.inequalities)]
        self.matrix = sparse.vstack(blocks, format="csr")
        self.sides = np.array(model.equations.sides + model.inequalities.sides, np.float64)
        self.active = np.arange(self.equations)  # the rows of ``matrix`` that the LP holds
        self.patterns: dict[tuple[int, bytes], Pattern] = {}
        self.lp = linear_program(solver)
        self.lp.add_columns(self.costs, 0, 1)
        self.lp.add_rows(blocks[0], model.equations.sides, model.equations.sides)
        self.age = np.zeros(self.equations, np.int64)

    def restrict(self, lower: Mask, upper: Mask, witness: Labels) -> None:
        """Bound the pairs. ``witness`` is the finest partition within the bounds.

        Its patterns keep the LP feasible.
        """
        self.lower[: len(lower)], self.upper[: len(upper)] = lower, upper
        self.upper[self.model.alone] = (
            np.bincount(witness)[witness] == 1
        ) & self.model.may_be_alone
        free = self.implied & (self.lower < self.upper)
        low, high = np.where(free, -np.inf, self.lower), np.where(free, np.inf, self.upper)
        high[self.model.artificial] = (
            np.inf
        )  # only in the LP: no partition uses it, so no bound does
        self.lp.set_bounds(np.arange(len(low)), low, high)
        self.add_partition(witness)

    def add_partition(self, labels: Labels) -> None:
        places = enumerate(self.model.neighbourhoods)
        self.add_patterns([Pattern(k, *pattern_of(labels[p.nodes], p.linked)) for k, p in places])

    def add_patterns(self, patterns: list[Pattern]) -> bool:
        """Whether any of them is new."""
        new = {key: p for p in patterns if (key := p.key) not in self.patterns}
        if not new:
            return False
        places = self.model.neighbourhoods
        rows = [places[p.place].equations.start + p.column.nonzero()[0] for p in new.values()]
        starts = np.cumsum([0, *map(len, rows)])
        entries = (np.ones(starts[-1]), np.concatenate(rows), starts)
        matrix = sparse.csc_array(entries, shape=(self.lp.rows, len(new)))
        self.lp.add_columns([p.value for p in new.values()], 0, np.inf, matrix)
        self.patterns |= new
        return True

    def add_cuts(self, x: Floats) -> bool:
        """Take in the known cuts that x violates, or else new ones. Whether there are any."""
        excess = self.matrix @ x - self.sides
        excess[self.active] = 0
        rows = np.flatnonzero(excess > VIOLATION)
        if len(rows) == 0:
            cuts = separate(self.model, x)
            if not cuts:
                return False
            rows = len(self.sides) + np.arange(len(cuts))
            self.matrix = sparse.vstack([self.matrix, cuts.matrix(len(x))], format="csr")
            self.sides = np.append(self.sides, cuts.sides)
        block = self.matrix[rows]
        block.resize(len(rows), self.lp.columns)
        self.lp.add_rows(block, -np.inf, self.sides[rows])
        self.active = np.append(self.active, rows)
        self.age = np.pad(self.age, (0, len(rows)))
        return True

    def solve(self, clock: Clock) -> Point | None:
        """None if time runs out or the solver fails: the LP is always feasible and bounded."""
        solution = self.lp.solve(clock.remaining)
        if solution.status != "optimal" and not clock.expired:
            solution = self.lp.solve(clock.remaining, "primal")
        if solution.status != "optimal":
            return None
        x, shares = np.split(solution.x, [len(self.costs)])
        duals = np.zeros(len(self.sides))
        duals[self.active] = solution.duals
        tight = (self.matrix @ x > self.sides - VIOLATION)[self.active]
        tight[: self.equations] = True
        self.age = np.where(tight, 0, self.age + 1)
        used = [p for p, share in zip(self.patterns.values(), shares, strict=True) if share > 1e-9]
        return Point(solution.value, x, duals, used)

    def price(self, duals: Floats) -> tuple[float, list[Pattern]]:
        """A bound within the present restriction, and the patterns that these duals favour.

        By weak duality it is valid for any duals at all: each column goes to its better end, and
        each neighbourhood takes its pattern of highest reduced cost.
        """
        duals = np.pad(duals, (0, len(self.sides) - len(duals)))
        duals[self.equations :] = duals[self.equations :].clip(min=0)
        deterrent = _DETERRENT * (1 - self.lower - self.upper)
        bound = 0.0
        patterns: list[Pattern] = []
        for k, place in enumerate(self.model.neighbourhoods):
            prices = duals[place.equations]
            prices[HEAD:] += deterrent[place.pairs]
            reduced_cost, values, columns = best_patterns(
                place.linked, prices, _PATTERNS_PER_PRICING
            )
            bound += reduced_cost
            allowed = values - columns @ prices > reduced_cost - _DETERRENT / 2
            patterns += map(partial(Pattern, k), values[allowed].tolist(), columns[allowed])
        reduced = self.costs - duals @ self.matrix
        bound += duals @ self.sides + np.maximum(reduced * self.lower, reduced * self.upper).sum()
        return float(bound), patterns

    def reduced_cost(self, pattern: Pattern, duals: Floats) -> float:
        prices = duals[self.model.neighbourhoods[pattern.place].equations]
        return pattern.value - float(pattern.column @ prices)

    def forget(self, point: Point) -> None:
        """Drop the cuts that have long been slack, and the patterns of lowest reduced cost."""
        idle = self.age > _IDLE_SOLVES
        self.lp.delete_rows(np.flatnonzero(idle))
        self.active, self.age = self.active[~idle], self.age[~idle]
        room = int(_PATTERNS_PER_EQUATION * self.equations)
        if len(self.patterns) > 1.25 * room:
            reduced_costs = np.array(
                [self.reduced_cost(p, point.duals) for p in self.patterns.values()]
            )
            poor = reduced_costs < min(
                np.sort(reduced_costs)[-room], -VIOLATION
            )  # so none is in the basis
            self.lp.delete_columns(len(self.costs) + np.flatnonzero(poor))
            self.patterns = dict(compress(self.patterns.items(), ~poor))
