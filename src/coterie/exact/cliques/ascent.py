"""The proximal method of multipliers, with Hildreth's coordinate ascent inside each step.

A step maximises costs·z − Σ (z − x)² / (2·strides) over the cuts, and moves x to z. For given
multipliers z is x + strides · reduced costs, cut off at 0 and 1. A sweep corrects each multiplier
in turn by the amount that would make its cut tight.
"""

from typing import NamedTuple

import numpy as np

from coterie.exact.cliques.matrix import Matrix
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import entry, helper

#: Each correction of a multiplier is stretched by this. Any factor below 2 converges.
_OVERSHOOT = 1.5
#: A sweep takes the triangles and the other cuts in turns, so many times.
_TURNS = 32


class _State(NamedTuple):
    """The sweeps are bound by memory, so what is read together is stored side by side."""

    columns: Floats  # z before it is cut off, and the stride
    triangles: Floats  # the multiplier, and its change for each unit of violation
    others: Floats  # the same two, and the limit


class Ascent:
    def __init__(
        self, matrix: Matrix, limits: Floats, multipliers: Floats, x: Floats, strides: Floats
    ) -> None:
        """The reduced costs are 0 until ``add_costs`` gives them."""
        self._matrix, self.x = matrix, x
        three, rest = multipliers[matrix.is_triangle], multipliers[~matrix.is_triangle]
        self._state = _State(
            np.column_stack([x, strides]),
            np.column_stack([three, three]),
            np.column_stack([rest, rest, limits[~matrix.is_triangle]]),
        )
        self._flat = _State(*map(np.ravel, self._state))
        _set_rates(matrix, self._flat)

    @property
    def multipliers(self) -> Floats:
        is_triangle = self._matrix.is_triangle
        both = np.zeros(len(is_triangle))
        both[is_triangle], both[~is_triangle] = (
            self._state.triangles[:, 0],
            self._state.others[:, 0],
        )
        return both

    @property
    def z(self) -> Floats:
        return self._state.columns[:, 0].clip(0, 1)

    def add_costs(self, costs: Floats) -> None:
        self._state.columns[:, 0] += self._state.columns[:, 1] * costs

    def step(self, sweeps: int) -> None:
        _step(self._matrix, self._flat, self.x, sweeps)


@entry
def _set_rates(matrix: Matrix, state: _State) -> None:
    columns, triangles, others = state
    for cut in range(len(triangles) // 2):
        stiffness = 0.0
        for corner in range(3 * cut, 3 * cut + 3):
            stiffness += columns[2 * matrix.triangles[corner] + 1]
        triangles[2 * cut + 1] = _OVERSHOOT / stiffness
    for cut in range(len(others) // 3):
        stiffness = 0.0
        for at in range(matrix.starts[cut], matrix.starts[cut + 1]):
            stiffness += matrix.coefficients[at] ** 2 * columns[2 * matrix.columns[at] + 1]
        others[3 * cut + 1] = _OVERSHOOT / stiffness if stiffness > 0 else 1.0


@entry
def _step(matrix: Matrix, state: _State, x: Floats, sweeps: int) -> None:
    many, few = len(state.triangles) // 2, len(state.others) // 3
    for _ in range(sweeps):
        for turn in range(_TURNS):
            _sweep_triangles(matrix, state, many * turn // _TURNS, many * (turn + 1) // _TURNS)
            _sweep_others(matrix, state, few * turn // _TURNS, few * (turn + 1) // _TURNS)
    for column in range(len(x)):
        z = min(1.0, max(0.0, state.columns[2 * column]))
        state.columns[2 * column] += z - x[column]
        x[column] = z


@helper
def _sweep_triangles(matrix: Matrix, state: _State, first: int, end: int) -> None:
    corners, (z, cuts, _) = matrix.triangles, state
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    for cut in range(np.uint64(first), np.uint64(end)):
        at, own = three * cut, two * cut
        a, b, c = two * corners[at], two * corners[at + one], two * corners[at + two]
        excess = min(1.0, max(0.0, z[a])) + min(1.0, max(0.0, z[b])) - min(1.0, max(0.0, z[c])) - 1
        change = max(-cuts[own], excess * cuts[own + one])
        cuts[own] += change
        z[a] -= change * z[a + one]
        z[b] -= change * z[b + one]
        z[c] += change * z[c + one]


@helper
def _sweep_others(matrix: Matrix, state: _State, first: int, end: int) -> None:
    columns, coefficients, (z, _, cuts) = matrix.columns, matrix.coefficients, state
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    for cut in range(np.uint64(first), np.uint64(end)):
        start, stop, own = matrix.starts[cut], matrix.starts[cut + one], three * cut
        excess = -cuts[own + two]
        for at in range(start, stop):
            excess += coefficients[at] * min(1.0, max(0.0, z[two * columns[at]]))
        change = max(-cuts[own], excess * cuts[own + one])
        if change != 0:
            cuts[own] += change
            for at in range(start, stop):
                column = two * columns[at]
                z[column] -= change * coefficients[at] * z[column + one]
