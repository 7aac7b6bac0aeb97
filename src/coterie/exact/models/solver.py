"""Solves a Pyomo model for a search, and takes no solution on the solver's word.

A solver may count a solution as a little better than it is, or let it bend a constraint. That
solution is cut off by a no-good cut and the rest solved again, until the bound meets the value.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coterie.errors import SolverError
from coterie.exact.models.translation import Translation
from coterie.graph.network import Labels
from coterie.search import Search
from coterie.solvers.mip import Inequality, Outcome, Program, Request, Values, solve_program
from coterie.solvers.relaxation import root_cuts

_MOST_NO_GOODS = 200
#: The objective is multiplied by this at most, which puts a solver's 1e-6 well below a proof's.
_MOST_SCALE = 1e6


class ModelSolver:
    """With ``keeps_columns``, each solution is offered with the values of the model's variables."""

    def __init__(self, translation: Translation, search: Search, keeps_columns: bool) -> None:
        self.translation, self.search, self.keeps_columns = translation, search, keeps_columns
        self.program = translation.program
        #: Every column at the search's incumbent, where that is known.
        self.values: Values | None = None
        self._missing: list[Inequality] = []  # lazy constraints that were seen to be violated
        grain, tolerance = float(search.problem.grain), search.problem.tolerance
        room = 0.99 * grain - tolerance - translation.margin  # between a value and its proof
        most_scale = _MOST_SCALE * 1e-9 / tolerance
        self.request = Request(
            search.clock,
            search.settings.seed,
            scale=1 / grain if grain * most_scale > 1 else most_scale,
            gap=max(tolerance / 10, 0.4 * room),
            threads=search.settings.threads,
        )
        #: Added to every bound, since a solver may leave out what is within the gap.
        self.allowance = self.request.gap + translation.margin

    @property
    def closed(self) -> bool:
        """Whether the bound has met the value, if only on the solver's word."""
        return self.search.bound <= self.search.cutoff

    def admit(self, labels: Labels) -> bool | None:
        """Offer a solution if the model allows it, and say whether it does. None: not known."""
        outcome = self._solve(self.translation.fixed_at(self.program, labels), self.request)
        if outcome.values is None:
            return False if outcome.bound == -math.inf else None
        return self._take(outcome.values)

    def approach(self, labels: Labels) -> None:
        """Look for a solution near one that the model does not allow, in a part of the time."""
        clock = self.search.clock.shortened(min(10, self.search.clock.remaining / 3))
        nearest = self.translation.nearest_to(self.program, labels)
        request = self.request._replace(clock=clock, scale=1, gap=0.5, found=self._take)
        while self.search.best is None and not clock.expired:
            outcome = self._solve(nearest, request)
            if outcome.values is None or self._take(outcome.values) or not self._missing:
                return
            nearest = self._with_missing(nearest)

    def prove(self) -> None:
        """Search from the incumbent that was admitted, until it is ``closed`` or time is up."""
        search, nodes, no_goods = self.search, 0, 0
        if self.translation.lazy and not self.closed:
            self._missing += root_cuts(self.program, self.translation.separate, search.clock)
        self.program = program = self._with_missing(self.program)
        request = self.request._replace(start=self.values, found=self._take, bounded=self._bound)
        while no_goods < _MOST_NO_GOODS and not (search.clock.expired or self.closed):
            outcome = self._solve(program, request)
            nodes += outcome.nodes
            earlier = len(self._missing)
            taken = outcome.values is not None and self._take(outcome.values)
            request.bounded(outcome.bound)
            if outcome.timed_out and not self.closed:
                search.note(stopped="time limit")
                break
            if outcome.values is None or outcome.bound == math.inf or self.closed:
                break
            # A cut that the solver has, and bends within its tolerance, would be added for ever.
            if any(row not in program.rows for row in self._missing[earlier:]):
                program, request = self._with_missing(program), request._replace(start=self.values)
                continue
            columns = self.translation.decisions if taken else self._at_fault(outcome.values)
            program = program.forbidding(
                columns, outcome.values[columns].round().astype(int).tolist()
            )
            request = request._replace(start=None, bounded=self._bound_on_the_rest)
            no_goods += 1
        search.note(nodes=nodes)
        if no_goods == _MOST_NO_GOODS:
            search.note(stopped="the solver's tolerances cannot tell the best solutions apart")

    def _solve(self, program: Program, request: Request) -> Outcome:
        return solve_program(program, self.search.settings.solver, request)

    def _with_missing(self, program: Program) -> Program:
        """Each cut once, though many solutions violate it."""
        distinct = {(row.upper, *row.terms.linear.items()): row for row in self._missing}
        self._missing = []
        return replace(program, rows=[*program.rows, *distinct.values()])

    def _at_fault(self, values: Values) -> Sequence[int]:
        """Binary columns whose values make the solver's solution no solution."""
        translation, side = self.translation, self.translation.side
        if in_rule := translation.broken_rule(values):
            return in_rule
        _, columns = translation.read(values)
        if side is None or columns is None or len(broken := side.broken(columns)) == 0:
            return translation.decisions
        support = side.support(broken[0])
        binary = self.program.binary[support]
        if binary.all():
            return support.tolist()
        if (binary | side.settled[support]).all():
            return np.union1d(translation.decisions, support[binary]).tolist()
        name = side.sides[broken[0]].name
        raise SolverError(f"the solver's tolerances let it break {name}; rescale that constraint")

    def _take(self, values: Values) -> bool:
        """Offer the solver's solution if it is one. Its value is recomputed from the graph."""
        search, problem = self.search, self.search.problem
        labels, columns = self.translation.read(values)
        if self.translation.lazy:
            self._missing += self.translation.separate(values)
        if columns is None or not problem.allows(labels, columns):
            return False
        search.offer(labels, columns if self.keeps_columns else None)
        if search.incumbent and search.incumbent.value == problem.value(labels):
            self.values = values
        return True

    def _bound(self, bound: float) -> None:
        self.search.hear_solver(bound + self.allowance)

    def _bound_on_the_rest(self, bound: float) -> None:
        """What has been cut off is worth no more than the incumbent."""
        self.search.hear_solver(max(bound + self.allowance, self.search.value))
