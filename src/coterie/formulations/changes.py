"""What a user has done to a model since it was built."""

from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from coterie.errors import InputError
from coterie.formulations.recipe import Recipe

_PASSIVE = (pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Param, pyo.Var, pyo.Expression, pyo.Suffix)
_UNDERSTOOD = (*_PASSIVE, pyo.Block, pyo.Constraint, pyo.Objective, pyo.BuildAction, pyo.BuildCheck)

#: A row may be off by these shares of a constant or an integer's coefficient, and of any other.
_ROUNDING, _TOLERANCE = 1e-12, 1e-6


class Changes(NamedTuple):
    """Restrictions only: the solutions are still some of the problem's, and worth the same."""

    rows: list[Any]
    variables: list[Any]  # ours, but fixed or narrowed

    @property
    def names(self) -> list[str]:
        """The added constraints, then the restricted variables, each component once."""
        components = (part.parent_component().name for part in (*self.rows, *self.variables))
        return list(dict.fromkeys(components))

    @property
    def linear(self) -> bool:
        return all(row.body.polynomial_degree() in (0, 1) for row in self.rows)

    def broken(self) -> Any:
        """An added row that the values in the model do not meet, or None."""
        return next((row for row in self.rows if not _holds(row)), None)


def changes(m: Any) -> Changes:
    """Raise unless the model is one of ours, and has only been restricted."""
    if not isinstance(m, pyo.Block) or not isinstance(getattr(m, "coterie", None), Recipe):
        raise InputError(
            f"this {type(m).__name__} was not made by a builder in coterie.formulations, "
            "so its problem is not known"
        )
    for component in m.component_objects(active=True):
        if component.ctype not in _UNDERSTOOD:
            _refuse(f"{component.name} is a {component.ctype.__name__}, not a plain constraint")
    kinds = (pyo.Constraint, pyo.Objective, pyo.Expression)
    active = {id(row): row for row in m.component_data_objects(kinds, active=True)}
    for row, expression in m.coterie_rows:
        if active.pop(id(row), None) is None or row.expr is not expression:
            _refuse(f"{_name(row)} has been changed, deactivated or removed")
    for objective in m.component_data_objects(pyo.Objective, active=True):
        if id(objective) in active or objective.sense != pyo.maximize:
            _refuse(f"{objective.name} is not the objective that was built")
    for members, built in m.coterie_sets:
        if members.model() is not m.model() or list(members) != built:
            _refuse(f"the set {members.local_name} has been changed or replaced")
    present = {id(variable) for variable in m.component_data_objects(pyo.Var)}
    for variable, lower, upper, integer in m.coterie_columns:
        if id(variable) not in present or _is_wider(variable, lower, upper, integer):
            _refuse(f"{_name(variable)} has been relaxed or removed")
    found = Changes(
        [row for row in active.values() if row.ctype is pyo.Constraint],
        [
            variable
            for variable, *built in m.coterie_columns
            if variable.fixed or [*variable.bounds, variable.is_integer()] != built
        ],
    )
    _require_faithful(m, found)
    return found


def _require_faithful(m: Any, found: Changes) -> None:
    """A variable that is bounded on one side could meet a row that its solution does not."""
    encoding = m.coterie.encoding
    ours = {id(variable) for variable, *_ in m.coterie_columns}
    in_rows = (variable for row in found.rows for variable in identify_variables(row.expr))
    for variable in (*found.variables, *in_rows):
        name = variable.parent_component().local_name if id(variable) in ours else None
        if name and name not in (encoding.variable, *encoding.faithful):
            raise InputError(
                f"{name} has its meaning only at an optimum of the model as built, so it cannot "
                f"be constrained; write the constraint on {encoding.variable}"
            )


def _is_wider(variable: Any, lower: float | None, upper: float | None, integer: bool) -> bool:
    return (
        (integer and not variable.is_integer())
        or (lower is not None and (variable.lb is None or variable.lb < lower))
        or (upper is not None and (variable.ub is None or variable.ub > upper))
    )


def _holds(row: Any) -> bool:
    lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
    form = generate_standard_repn(body, quadratic=True)
    factors = [*((v,) for v in form.linear_vars), *form.quadratic_vars]
    slacks = (
        abs(a) * (_ROUNDING if all(v.is_integer() for v in variables) else _TOLERANCE)
        for a, variables in zip((*form.linear_coefs, *form.quadratic_coefs), factors, strict=True)
    )
    constants = (form.constant, lower or 0, upper or 0)
    slack = max(slacks, default=0) + _ROUNDING * max(map(abs, constants))
    value = pyo.value(body)
    return (lower is None or value >= lower - slack) and (upper is None or value <= upper + slack)


def _name(part: Any) -> str:
    return part.name if part.parent_component() is not None else "a part of the model"


def _refuse(reason: str) -> None:
    raise InputError(
        f"{reason}. coterie.solve takes added constraints and fixed variables, and answers for the "
        "objective that was built; solve any other model with Pyomo itself"
    )
