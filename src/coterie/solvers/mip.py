"""A mixed-integer program as plain numbers, and what it takes to solve one on any solver.

Pyomo's own interfaces tell nothing until the solver returns. HiGHS and SCIP are given this form
directly, so that every incumbent and bound is reported at once and a stop is noticed.
"""

import math
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.runtime.clock import Clock

Values = NDArray[np.float64]

_RUNNERS = {"highs": "coterie.solvers.highs_mip:run", "scip": "coterie.solvers.scip_mip:run"}
_ANY_OTHER = "coterie.solvers.pyomo_solver:run"


class Terms(NamedTuple):
    """Σ linear[j] x_j + Σ quadratic[j, k] x_j x_k."""

    linear: Mapping[int, float]
    quadratic: Mapping[tuple[int, int], float] = {}

    def times(self, factor: float) -> "Terms":
        linear = {j: a * factor for j, a in self.linear.items()}
        return Terms(linear, {jk: a * factor for jk, a in self.quadratic.items()})


class Inequality(NamedTuple):
    lower: float
    terms: Terms
    upper: float


@dataclass(frozen=True)
class Program:
    """Maximise ``objective + constant``. Quadratic terms of the objective must be concave."""

    lower: Values
    upper: Values
    integer: NDArray[np.bool_]
    rows: list[Inequality]
    objective: Terms
    constant: float

    @property
    def binary(self) -> NDArray[np.bool_]:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    def fixing(self, columns: list[int], values: list[int]) -> Self:
        """The same with these columns held at these values, within their own bounds."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = np.maximum(lower[columns], values)
        upper[columns] = np.minimum(upper[columns], values)
        return replace(self, lower=lower, upper=upper)

    def forbidding(self, columns: Sequence[int], values: list[int]) -> Self:
        """The same, but at least one of these binary columns must differ from its value."""
        flips = Terms({j: 1 - 2 * value for j, value in zip(columns, values, strict=True)})
        return replace(self, rows=[*self.rows, Inequality(1 - sum(values), flips, math.inf)])

    def relaxed(self) -> Self:
        return replace(self, integer=np.zeros_like(self.integer))


class Request(NamedTuple):
    """How to solve. The gap and the bounds are in the objective's own scale."""

    clock: Clock
    seed: int = 0
    #: The solver sees the objective times this, so that its absolute tolerances matter less.
    scale: float = 1.0
    #: It may stop once its bound is this close to its incumbent.
    gap: float = 0.0
    presolve: bool = True
    #: The most that the solver may use. SCIP uses one.
    threads: int = 1
    #: A value for every column.
    start: Values | None = None
    found: Callable[[Values], object] = lambda values: None
    bounded: Callable[[float], object] = lambda bound: None


class Outcome(NamedTuple):
    values: Values | None = None
    bound: float = math.inf  # -inf: infeasible
    nodes: int = 0
    #: Whether the solver met a time limit of its own, which may come a little before the clock's.
    timed_out: bool = False


def solve_program(program: Program, solver: str, request: Request) -> Outcome:
    """Solve until the gap is reached or the clock expires."""
    if (program.lower > program.upper).any():
        return Outcome(bound=-math.inf)
    scale, constant = request.scale, program.constant
    outcome = _runner(solver)(
        replace(program, objective=program.objective.times(scale), constant=0),
        request._replace(
            gap=request.gap * scale,
            seed=request.seed % (2**31 - 1),
            bounded=lambda bound: request.bounded(bound / scale + constant),
        ),
    )
    return outcome._replace(bound=outcome.bound / scale + constant)


def _runner(solver: str) -> Callable[[Program, Request], Outcome]:
    if solver in _RUNNERS:
        return pkgutil.resolve_name(_RUNNERS[solver])
    return partial(pkgutil.resolve_name(_ANY_OTHER), name=solver)
