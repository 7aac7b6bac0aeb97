"""What every heuristic and exact method works through: one incumbent, one bound, one clock."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coterie.errors import SolverError
from coterie.graph.arithmetic import Value
from coterie.graph.network import Labels
from coterie.objectives.problem import Problem
from coterie.runtime.clock import Clock

#: A bound this close to the value is a proof, even where the objective has no coarser grain.
TOLERANCE = 1e-9
#: A bound further than this below a checked solution is wrong, not rounded.
_CONTRADICTION = 1e-7


class Contradiction(SolverError):
    """A checked solution beats a bound, so no bound of this search can be trusted."""


class Incumbent(NamedTuple):
    labels: Labels
    value: Value


class Search:
    """The state of one solve. Methods report to it; they never decide the status themselves."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock | None = None,
        *,
        seed: int = 0,
        solver: str = "highs",
        thorough: bool = True,
        certify: bool = False,
        tidy: bool = True,
    ) -> None:
        self.problem = problem
        self.clock = clock or Clock()
        self.seed = seed
        self.solver = solver
        self.thorough = thorough  # False asks a heuristic for a quick warm start only
        self.certify = certify  # asks the exact method to keep("proof", ...)
        self.tidy = tidy  # False where a user's own constraints may forbid problem.tidy
        self.incumbent: Incumbent | None = None
        self.bound = math.inf  # -inf: proved infeasible
        self.facts: dict[str, Any] = {}
        self.kept: dict[str, Any] = {}
        self.history: list[tuple[float, float, float]] = []  # seconds, value, bound
        self.forward: Callable[[str, tuple[Any, ...]], None] | None = None  # set in a child process

    @property
    def best(self) -> Labels | None:
        """The best solution so far."""
        return None if self.incumbent is None else self.incumbent.labels

    @property
    def value(self) -> float:
        """The value of ``best``; -inf if there is none."""
        return -math.inf if self.incumbent is None else float(self.incumbent.value)

    @property
    def cutoff(self) -> float:
        """A part of the search with a bound no higher than this holds nothing better.

        Better solutions gain at least the grain; a hundredth of it is left for rounding errors.
        """
        return self.value + max(TOLERANCE, 0.99 * float(self.problem.grain) - TOLERANCE)

    @property
    def proved(self) -> bool:
        """Whether the incumbent is optimal or, with no incumbent, the problem infeasible."""
        return self.bound <= self.cutoff

    def offer(self, solution: ArrayLike) -> bool:
        """Check and score a solution from the definition. Keep it if it is the best so far."""
        labels = np.array(solution, np.int32)
        if self.tidy:
            labels = self.problem.tidy(labels)
        if self.problem.violation(labels) is not None:
            return False
        value = self.problem.value(labels)
        if self.incumbent is not None and value <= self.incumbent.value:
            return False
        self.incumbent = Incumbent(labels, value)
        self._changed("offer", labels)
        return True

    def tighten(self, bound: float) -> None:
        """Report that no feasible solution, the incumbent included, is worth more than this."""
        if bound < self.bound:  # never true of NaN
            self.bound = float(bound)
            self._changed("tighten", self.bound)

    def note(self, key: str, fact: Any) -> None:
        """Record a plain JSON value, such as a count of search nodes, in ``Result.method``."""
        self.facts[key] = fact
        if self.forward:
            self.forward("note", (key, fact))

    def keep(self, key: str, payload: Any) -> None:
        """Hand something picklable, such as a proof, back to the caller."""
        self.kept[key] = payload
        if self.forward:
            self.forward("keep", (key, payload))

    def _changed(self, action: str, argument: Any) -> None:
        if self.forward:
            self.forward(action, (argument,))
        if self.value > self.bound + _CONTRADICTION * max(1.0, abs(self.value)):
            bound, self.bound = self.bound, math.inf
            raise Contradiction(f"a checked solution worth {self.value} beats the bound {bound}")
        self.history.append((self.clock.elapsed, self.value, self.bound))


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
