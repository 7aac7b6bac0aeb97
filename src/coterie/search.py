"""What every heuristic and exact method works through: one incumbent, one bound, one clock."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from coterie.constraints.constraint import Constraint
from coterie.errors import SolverError
from coterie.graph.arithmetic import Value, rounded_up
from coterie.graph.arrays import Floats
from coterie.graph.network import Labels
from coterie.objectives.precision import Precision
from coterie.objectives.problem import Problem
from coterie.runtime.clock import Clock

#: A MILP solver is never believed about a gap below this share of the objective's scale.
_SOLVER_RESOLUTION = 5e-13


class Contradiction(SolverError):
    """A checked solution beats a bound, so this search can prove nothing."""


class Incumbent(NamedTuple):
    labels: Labels
    value: Value
    #: A model's variables at this solution, if a solver gave them.
    columns: Floats | None = None


@dataclass(frozen=True)
class Settings:
    """What a method is asked to do."""

    seed: int = 0
    solver: str = "highs"
    #: False asks a heuristic for a quick warm start only.
    thorough: bool = True
    #: Asks the exact method to note a ``proof``.
    certify: bool = False
    #: False lets it give up on a gap that plainly will not close.
    persistent: bool = True
    #: The most that it may keep busy. They change how long it takes, never what it finds.
    threads: int = 1


class ModelSize(NamedTuple):
    variables: int
    rows: int
    relaxation: float | None = None


@dataclass(frozen=True)
class Report:
    """What a search has found out, other than solutions and bounds."""

    #: Of the search tree.
    nodes: int | None = None
    #: The content of a certificate.
    proof: dict[str, Any] | None = None
    #: The independent checks that a solver's verdict has passed.
    checked_by: tuple[str, ...] = ()
    size: ModelSize | None = None
    #: Why the problem is infeasible, why the search ended early, and what went wrong.
    reason: str | None = None
    stopped: str | None = None
    failure: str | None = None


class _Notes(TypedDict, total=False):
    nodes: int
    proof: dict[str, Any]
    checked_by: tuple[str, ...]
    size: ModelSize
    reason: str
    stopped: str
    failure: str


class Search:
    """The state of one solve. Methods report to it; they never decide the status themselves."""

    def __init__(
        self, problem: Problem, clock: Clock | None = None, settings: Settings | None = None
    ) -> None:
        self.problem = problem
        self.clock = clock or Clock()
        self.settings = settings or Settings()
        self.incumbent: Incumbent | None = None
        #: From duals or by counting, and from a solver's own search. -inf: there is no solution.
        self.safe_bound = self.solver_bound = math.inf
        #: The lowest of the bounds that were given as fractions, and so carry no rounding error.
        self.exact_bound: Fraction | None = None
        self._safe_ceiling = math.inf  # the safe bounds, with all that they may have left out
        self.contradicted = False
        self.report = Report()
        self.history: list[tuple[float, float, float]] = []  # seconds, value, bound
        #: Hears the name and the arguments of each call that changes something.
        self.forward: Callable[[str, tuple[Any, ...]], None] | None = None

    @property
    def best(self) -> Labels | None:
        """The best solution so far."""
        return None if self.incumbent is None else self.incumbent.labels

    @property
    def value(self) -> float:
        """The value of ``best``; -inf if there is none."""
        return -math.inf if self.incumbent is None else float(self.incumbent.value)

    @property
    def bound(self) -> float:
        """As the methods reported it, to compare with ``cutoff``. A user gets ``ceiling``."""
        return min(self.safe_bound, self.solver_bound)

    @property
    def precision(self) -> Precision:
        """The problem's, with the rounding error of sums as large as the incumbent's value."""
        precision, size = self.problem.precision, abs(self.value) if self.incumbent else 0
        return precision._replace(rounding=precision.rounding + self.problem.relative_error * size)

    @property
    def cutoff(self) -> float:
        """A part of the search with a bound no higher than this holds nothing better.

        Where floats cannot settle that, it holds nothing that they could tell to be better. The
        search is then ``closed`` in the end, but not ``proved``.
        """
        return self.value + self.precision.slack

    @property
    def closed(self) -> bool:
        """Whether a method has nothing left to search. A loop ends on this, not on ``proved``."""
        return self._checked_bound <= self.cutoff or self.proved

    @property
    def proved(self) -> bool:
        """Whether the incumbent is optimal or, with no incumbent, the problem infeasible."""
        return self.margin is not None

    @property
    def margin(self) -> float | None:
        """By how much a solution could beat the incumbent although it is ``proved``, or None."""
        precision, met = self.precision, self._checked_bound <= self.cutoff
        if self.contradicted or self.incumbent is None:
            return 0.0 if met and not self.contradicted else None
        margins = [precision.overlooked] if met and precision.decisive else []
        if self.exact_bound is not None and self.is_proof(self.exact_bound):
            is_tight = self._excess(self.exact_bound) < precision.grain
            margins.append(0.0 if is_tight else precision.margin)
        return min(margins, default=None)

    def is_proof(self, bound: Fraction) -> bool:
        """Whether a bound with no rounding error would prove the incumbent optimal."""
        excess, precision = self._excess(bound), self.problem.precision
        return excess < precision.grain or excess <= precision.margin

    @property
    def ceiling(self) -> float:
        """No solution is worth more, with rounding errors and all that was pruned counted in.

        A solver's claim to have closed the gap counts for nothing until it is checked.
        """
        is_open = self.solver_bound > self.cutoff and self.believes_solver
        return min(self._safe_ceiling, self._widened(self.solver_bound) if is_open else math.inf)

    @property
    def believes_solver(self) -> bool:
        """Whether a MILP solver's tolerances are fine enough for its bounds to count at all."""
        precision = self.precision
        return precision.decisive and precision.slack >= _SOLVER_RESOLUTION * self.problem.scale

    def offer(self, solution: ArrayLike, columns: Floats | None = None) -> bool:
        """Check and score a solution from the definition. Keep it if it is the best so far.

        With ``columns`` it is taken as it is, and also takes the place of one that is as good.
        """
        labels = np.array(solution, np.int32)
        if columns is None:
            labels = self.problem.tidy(labels)
        if not self.problem.allows(labels, columns):
            return False
        value, held = self.problem.value(labels), self.incumbent
        if held and (value < held.value or (value == held.value and columns is None)):
            return False
        self.incumbent = Incumbent(labels, value, columns)
        self._changed("offer", labels, columns)
        return True

    def tighten(self, bound: float | Fraction) -> None:
        """Report that no feasible solution, the incumbent included, is worth more than this.

        A float may be off by the problem's ``rounding``, and may leave out what was pruned at
        ``cutoff``. A fraction holds as it is, and so can prove what floats cannot.
        """
        if isinstance(bound, Fraction):
            if self.exact_bound is None or bound < self.exact_bound:
                self.exact_bound = bound
                self.safe_bound = min(self.safe_bound, rounded_up(bound))
                self._safe_ceiling = min(self._safe_ceiling, rounded_up(bound))
                self._changed("tighten", bound)
        elif bound < self.safe_bound:  # never true of NaN
            self.safe_bound = float(bound)
            self._safe_ceiling = min(self._safe_ceiling, self._widened(self.safe_bound))
            self._changed("tighten", self.safe_bound)

    def hear_solver(self, bound: float) -> None:
        """The same on a solver's word, which proves nothing until ``checked_by`` is noted."""
        if bound < self.solver_bound:
            self.solver_bound = float(bound)
            self._changed("hear_solver", self.solver_bound)

    def note(self, **notes: Unpack[_Notes]) -> None:
        """Set fields of the ``report``."""
        self.amend(notes)

    def amend(self, notes: _Notes) -> None:
        self.report = replace(self.report, **notes)
        if self.forward:
            self.forward("amend", (notes,))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"forward": None, "history": []}

    @property
    def _checked_bound(self) -> float:
        return self.bound if self.report.checked_by and self.believes_solver else self.safe_bound

    def _widened(self, bound: float) -> float:
        """A float bound, with its rounding error and what has been pruned so far."""
        problem, most = self.problem, max(bound, self.cutoff)
        error = problem.precision.rounding + problem.relative_error * abs(most)
        return most + error if math.isfinite(most) else most

    def _excess(self, bound: Fraction) -> Value:
        """Of a bound over the incumbent. A value that is only a float may be too high."""
        if self.incumbent and isinstance(self.incumbent.value, Fraction):
            return bound - self.incumbent.value
        return rounded_up(bound) - self.value + self.precision.rounding

    def _changed(self, action: str, *arguments: Any) -> None:
        if self.forward:
            self.forward(action, arguments)
        if not self.believes_solver:  # its bound only tells it when to stop
            self.solver_bound = max(self.solver_bound, self.value)
        precision, bound = self.precision, self.bound
        least = self.value - max(self.problem.tolerance, precision.overlooked, precision.rounding)
        if bound < least or (self.exact_bound is not None and self._excess(self.exact_bound) < 0):
            if self.exact_bound is not None:  # ``safe_bound`` may be a copy of it
                self.exact_bound, self.safe_bound = None, math.inf
            self.contradicted, self.solver_bound = True, math.inf
            self.safe_bound = self.safe_bound if self.safe_bound >= least else math.inf
            self._safe_ceiling = self._widened(self.safe_bound)
            claim = f"the bound {bound}" if bound > -math.inf else "a claim that there is none"
            raise Contradiction(f"a checked solution worth {self.value} beats {claim}")
        shown = self.value if self.proved else self.ceiling
        self.history.append((self.clock.elapsed, self.value, shown))


@dataclass(frozen=True)
class Method:
    """A heuristic or an exact method."""

    #: Called as ``run(problem, search)``. It returns when done, or soon after the clock expires.
    run: Callable[[Any, Search], None]
    summary: str
    #: Why it cannot take this problem, as in "does not support cohesion", or None.
    unsupported: Callable[[Any], str | None] = lambda problem: None
    #: A quick estimate of the bytes it needs.
    memory: Callable[[Any], float] = lambda problem: 0
    #: The solvers it runs on, the default first. Empty if it needs none.
    solvers: tuple[str, ...] = ()
    #: Whether it is a Pyomo model, which also runs on any other solver that Pyomo has.
    pyomo: bool = False
    #: Why it cannot write a certificate for this problem, or None.
    uncertifiable: Callable[[Any], str | None] = lambda problem: "writes no certificate"


def only_under(*kinds: type[Constraint]) -> Callable[[Problem], str | None]:
    """An ``uncertifiable`` for a method whose proofs know only these kinds of constraint."""

    def uncertifiable(problem: Problem) -> str | None:
        keywords = " or ".join(c.keyword for c in problem.constraints if type(c) not in kinds)
        return f"writes no certificate under {keywords}" if keywords else None

    return uncertifiable
