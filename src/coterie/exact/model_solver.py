"""Solves a Pyomo model for a search, and takes nothing on the solver's word.

A solver may count a solution as a little better than it is, and then its bound stays above the
exact value. That solution is cut off and the rest solved again, until the bound is a proof.
"""

import math
from collections.abc import Callable
from typing import Any

from pyomo.core.expr import identify_variables

from coterie.errors import SolverError
from coterie.formulations.recipe import Model, decisions, read_labels
from coterie.graph.network import Labels
from coterie.search import TOLERANCE, Search
from coterie.solvers.mip import Program, Request, Values, solve_program
from coterie.solvers.pyomo_program import columns_of, load_values, to_program

_MOST_ROUNDS = 200
#: The objective is multiplied by this at most, which puts a solver's 1e-6 well below TOLERANCE.
_MOST_SCALE = 1e6


def program_for(model: Model, solver: str) -> Program:
    """Only SCIP is given squares; for any other solver the model is linearised in place."""
    recipe = model.coterie
    if recipe.linearise and solver != "scip":
        recipe.linearise(model, recipe.problem)
    return to_program(model)


class ModelSolver:
    """Changes the model's values, and perhaps its objective: hand it a clone of a user's."""

    def __init__(
        self, model: Model, search: Search, broken: Callable[[], Any] = lambda: None
    ) -> None:
        """``broken`` gives a user's row that the values in the model do not meet, or None."""
        self.model = model
        self.search = search
        self.broken = broken
        self.declared = columns_of(model)  # before any linearisation adds to them
        self.program = program_for(model, search.solver)
        self.columns = columns_of(model)
        self.position = {id(variable): j for j, variable in enumerate(self.columns)}
        self.decisions = [self.position[id(variable)] for variable in decisions(model).values()]
        #: Every column at the search's incumbent, where that is known.
        self.values: Values | None = None
        grain = float(search.problem.grain)
        room = 0.99 * grain - TOLERANCE - model.coterie.margin  # between a value and its proof
        self.request = Request(
            search.clock,
            search.seed,
            scale=1 / grain if grain * _MOST_SCALE > 1 else _MOST_SCALE,
            gap=max(TOLERANCE / 10, 0.4 * room),
        )
        #: Added to every bound, since a solver may leave out what is within the gap.
        self.allowance = self.request.gap + model.coterie.margin

    def exclude(self, labels: Labels) -> None:
        """Cut off a solution, wherever a partition puts the nodes that have no edge."""
        encoding, network = self.model.coterie.encoding, self.search.problem.network
        ones = encoding.ones(self.model, labels)
        counted = {
            j: int(index in ones)
            for j, index in zip(self.decisions, decisions(self.model), strict=True)
            if all(network.volume[network.index[node]] > 0 for node in encoding.about(index))
        }
        self.program = self.program.forbidding(list(counted), list(counted.values()))

    def admit(self, labels: Labels) -> bool | None:
        """Offer a solution if the model allows it, and say whether it does. None: not known."""
        ones = self.model.coterie.encoding.ones(self.model, labels)
        fixed = self.program.fixing(self.decisions, [i in ones for i in decisions(self.model)])
        outcome = solve_program(fixed, self.search.solver, self.request)
        if outcome.values is None:
            return False if outcome.bound == -math.inf else None
        return self._take(outcome.values)

    def prove(self) -> None:
        """Search from the incumbent that was admitted, until it is proved or time is up."""
        search, program, nodes = self.search, self.program, 0
        request = self.request._replace(start=self.values, found=self._take, bounded=self._bound)
        for _ in range(_MOST_ROUNDS):
            if search.clock.expired or search.proved:
                break
            outcome = solve_program(program, search.solver, request)
            nodes += outcome.nodes
            taken = outcome.values is not None and self._take(outcome.values)
            request.bounded(outcome.bound)
            if outcome.values is None or outcome.bound == math.inf or search.proved:
                break
            columns = self.decisions if taken else self._at_fault()
            program = program.forbidding(columns, [round(self.columns[j].value) for j in columns])
            request = request._replace(start=None, bounded=self._bound_on_the_rest)
        search.note("nodes", nodes)

    def _at_fault(self) -> list[int]:
        """Binary columns whose values make the solver's solution no solution."""
        if (row := self.broken()) is None:
            return self.decisions
        variables = list(identify_variables(row.body, include_fixed=False))
        if not all(variable.is_binary() for variable in variables):
            raise SolverError(f"the solver's tolerances let it break {row.name}; rescale that row")
        return [self.position[id(variable)] for variable in variables]

    def _take(self, values: Values) -> bool:
        """Offer the solver's solution if it is one. Its value is recomputed from the graph."""
        search, problem = self.search, self.search.problem
        load_values(self.columns, values)
        labels = read_labels(self.model)
        if labels is None or problem.violation(labels) or self.broken() is not None:
            return False
        search.offer(labels)
        if search.incumbent and search.incumbent.value == problem.value(labels):
            self.values = values
            search.keep("solution", (labels, [variable.value for variable in self.declared]))
        return True

    def _bound(self, bound: float) -> None:
        self.search.tighten(bound + self.allowance)

    def _bound_on_the_rest(self, bound: float) -> None:
        """What has been cut off is worth no more than the incumbent."""
        self.search.tighten(max(bound + self.allowance, self.search.value))
