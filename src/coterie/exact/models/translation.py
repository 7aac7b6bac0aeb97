"""A model and the user's side constraints as one scaled program, and the way back from it."""

import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from coterie.constraints.node_rules import ROWS_NAME
from coterie.formulations.recipe import Model, built_columns
from coterie.formulations.side_constraints import SideConstraints, settle
from coterie.formulations.triangles import built_rows
from coterie.graph.arrays import Floats
from coterie.graph.network import Labels
from coterie.solvers.mip import Inequality, Program, Terms, Values
from coterie.solvers.pyomo_program import bounds_of, columns_of, extended, inequality_of, to_program
from coterie.solvers.scaling import in_units, loosened, require_visible, scaled_row

#: Solvers treat a row of whole numbers exactly, as long as no coefficient is larger than this.
_LARGEST = 2**16


class Translation:
    """The columns are the builder's, then the user's, then those of a linearisation.

    Only SCIP is given squares; for any other solver the model is linearised in place.
    """

    def __init__(self, model: Model, solver: str, side: SideConstraints | None = None) -> None:
        recipe = model.coterie
        self.encoding, self.margin, self.lazy = recipe.encoding, recipe.margin, recipe.lazy
        self.side = side
        built, columns = built_columns(model)
        if recipe.linearise and solver != "scip" and model.component("expected") is None:
            recipe.linearise(model, recipe.problem)
        self.columns = side.columns if side else columns
        known = set(map(id, built))
        extra = [variable for variable in columns_of(model) if id(variable) not in known]
        count = len(self.columns.lower)
        position = {id(v): j for j, v in (*enumerate(built), *enumerate(extra, count))}
        lower, upper, integer = extended(self.columns[1:4], bounds_of(extra))
        self.units = np.append(self.columns.units, np.ones(len(extra)))
        (objective,) = built_rows(model, pyo.Objective)
        rows = built_rows(model, pyo.Constraint)
        others = [row for row in rows if row.parent_component().local_name != ROWS_NAME]
        #: Those of the rules, in whole numbers of any size.
        self.rule_rows = [
            inequality_of(row, position)[0]
            for row in rows
            if row.parent_component().local_name == ROWS_NAME
        ]
        numbers = to_program(others, objective, position)
        program = in_units(Program(lower, upper, integer, *numbers), self.units)
        added = [*map(_coarsened, self.rule_rows), *self._side_rows(program)]
        self.program = replace(program, rows=[*program.rows, *added])
        self.decisions: list[int] = self.columns.places[self.encoding.variable].tolist()

    def _side_rows(self, program: Program) -> list[Inequality]:
        """Those that can be checked exactly, and cut off if they fail, are loosened."""
        if self.side is None:
            return []
        exact = self.side.settled | program.binary[: len(self.side.settled)]
        rows, units = [], self.units.tolist()
        for name, row, _ in self.side.sides:
            scaled = scaled_row(row, units)
            require_visible(name, scaled, program)
            used = [*row.terms.linear, *(j for pair in row.terms.quadratic for j in pair)]
            rows.append(loosened(scaled) if exact[used].all() else scaled)
        return rows

    def read(self, values: Values) -> tuple[Labels, Floats | None]:
        """A solver's solution, and the columns at it: None unless the decisions are just its."""
        columns = self._unscaled(values)[: len(self.columns.lower)]
        labels = self.encoding.labels(columns[self.decisions] > 0.5)
        settled = settle(self.encoding, self.columns, labels, columns)
        return labels, settled if (settled == columns)[self.decisions].all() else None

    def broken_rule(self, values: Values) -> list[int]:
        """The columns of a row of the rules that a solver's solution breaks, if there is one."""
        ones = values.round()
        for lower, terms, upper in self.rule_rows:
            if not lower <= sum(a * ones[j] for j, a in terms.linear.items()) <= upper:
                return list(terms.linear)
        return []

    def separate(self, values: Values) -> list[Inequality]:
        """The lazy constraints that these values violate."""
        columns, places, units = self._unscaled(values), self.columns.places, self.units.tolist()
        rows = []
        for cut in self.encoding.separate({name: columns[at] for name, at in places.items()}):
            plus, minus = (places[cut.variable][at].tolist() for at in (cut.plus, cut.minus))
            terms = Terms(dict.fromkeys(plus, 1.0) | dict.fromkeys(minus, -1.0))
            rows.append(scaled_row(Inequality(-np.inf, terms, cut.limit), units))
        return rows

    def fixed_at(self, program: Program, labels: Labels) -> Program:
        return program.fixing(self.decisions, self._ones(labels))

    def nearest_to(self, program: Program, labels: Labels) -> Program:
        """The objective becomes to change as few decisions as possible."""
        keep = {j: 2.0 * one - 1 for j, one in zip(self.decisions, self._ones(labels), strict=True)}
        return replace(program, objective=Terms(keep), constant=0)

    def _ones(self, labels: Labels) -> list[int]:
        return self.encoding.values(labels)[self.encoding.variable].astype(int).tolist()

    def _unscaled(self, values: Values) -> Floats:
        """Integers are rounded where they are within the solver's tolerance."""
        whole = self.program.integer & (np.abs(values - values.round()) < 1e-4)
        return np.where(whole, values.round(), values * self.units)


def _coarsened(row: Inequality) -> Inequality:
    """A one-sided row on binaries in small whole numbers, by Chvátal-Gomory rounding.

    Every solution of the row meets the result. The caller must check what the solver returns.
    """
    largest = max(map(abs, row.terms.linear.values()), default=0)
    if largest <= _LARGEST:
        return row
    divisor = 2.0 ** math.ceil(math.log2(largest / _LARGEST))
    rounded = np.floor if row.lower == -math.inf else np.ceil
    linear = {j: float(rounded(a / divisor)) for j, a in row.terms.linear.items()}
    lower, upper = rounded(np.array([row.lower, row.upper]) / divisor).tolist()
    return Inequality(lower, Terms({j: a for j, a in linear.items() if a}), upper)
