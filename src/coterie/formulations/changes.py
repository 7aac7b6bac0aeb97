"""What a user has done to a model since it was built."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import identify_variables
from pyomo.core.expr.numvalue import is_constant

from coterie.errors import InputError
from coterie.formulations.recipe import Recipe, built_columns, own_variables
from coterie.formulations.side_constraints import Columns, SideConstraint, SideConstraints
from coterie.formulations.triangles import built_rows
from coterie.graph.arrays import Floats
from coterie.solvers.mip import Inequality, Terms
from coterie.solvers.pyomo_program import bounds_of, extended, inequality_of

_PASSIVE = (pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Param, pyo.Var, pyo.Expression, pyo.Suffix)
_UNDERSTOOD = (*_PASSIVE, pyo.Block, pyo.Constraint, pyo.Objective, pyo.BuildAction, pyo.BuildCheck)


class Changes(NamedTuple):
    """Restrictions only: the solutions are still some of the problem's, and worth the same."""

    rows: list[Any]
    variables: list[Any]  # ours, but fixed or narrowed

    @property
    def names(self) -> list[str]:
        """The added constraints, then the restricted variables, each component once."""
        components = (part.parent_component().name for part in (*self.rows, *self.variables))
        return list(dict.fromkeys(components))


def side_constraints(m: Any) -> SideConstraints | None:
    """The restrictions, as plain numbers. Raises as ``changes`` does."""
    found = changes(m)
    (built, columns), own = built_columns(m), own_variables(m)
    if not found.names and not own:
        return None
    position = {id(variable): j for j, variable in enumerate([*built, *own])}
    sides = [SideConstraint(row.name, *inequality_of(row, position)) for row in found.rows]
    lower, upper, integer = extended(columns[1:4], bounds_of(own))
    for variable, low, high, whole in zip(
        found.variables, *bounds_of(found.variables), strict=True
    ):
        j = position[id(variable)]
        low, high = -np.inf if low == lower[j] else low, np.inf if high == upper[j] else high
        sides.append(SideConstraint(variable.name, Inequality(low, Terms({j: 1.0}), high), 0))
        if whole and not integer[j]:  # a column that is scaled cannot be an integer itself
            copy = Inequality(0, Terms({j: 1.0, len(lower): -1.0}), 0)
            sides.append(SideConstraint(variable.name, copy, 0))
            lower, upper, integer = extended((lower, upper, integer), (lower[j], upper[j], True))
    units = _units(columns.units, ~integer, [side.row for side in sides])
    columns = Columns(columns.places, lower, upper, integer, units)
    return SideConstraints(m.coterie.encoding, columns, sides, found.names)


def _units(built: Floats, continuous: Any, rows: list[Inequality]) -> Floats:
    """A continuous variable of the user's gets a small unit if all beside it in a row is small."""
    units = np.append(built, np.ones(len(continuous) - len(built)))
    for linear in (row.terms.linear for row in rows):
        free = [j for j, a in linear.items() if j >= len(built) and continuous[j] and a]
        beside = max((abs(a) * units[j] for j, a in linear.items() if j not in free), default=0)
        for j in free if beside else ():
            units[j] = min(units[j], beside / abs(linear[j]))
    return units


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
    active = {id(row): row for row in built_rows(m, kinds)}
    for triangles in m.coterie_deferred:
        if not triangles.active or triangles.parent_block() is not m:
            _refuse(f"{triangles.local_name} has been changed, deactivated or removed")
    for row, expression in m.coterie_rows:
        if active.pop(id(row), None) is None or not _same(row.expr, expression):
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
                f"{name} has its meaning only at an optimum of the model as built, or only in "
                f"units of its own, so it cannot be constrained; write the constraint on "
                f"{encoding.variable}"
            )


def _is_wider(variable: Any, lower: float | None, upper: float | None, integer: bool) -> bool:
    return (
        (integer and not variable.is_integer())
        or (lower is not None and (variable.lb is None or variable.lb < lower))
        or (upper is not None and (variable.ub is None or variable.ub > upper))
    )


def _same(now: Any, built: Any) -> bool:
    """Pyomo wraps a constant anew each time, and in each clone."""
    return now is built or (
        is_constant(now) and is_constant(built) and pyo.value(now) == pyo.value(built)
    )


def _name(part: Any) -> str:
    return part.name if part.parent_component() is not None else "a part of the model"


def _refuse(reason: str) -> None:
    raise InputError(
        f"{reason}. coterie.solve takes added constraints and fixed variables, and answers for the "
        "objective that was built; solve any other model with Pyomo itself, at a relative gap of 0"
    )
