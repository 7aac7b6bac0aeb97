"""From a Pyomo model to a Program."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.repn import generate_standard_repn

from coterie.errors import InputError
from coterie.solvers.mip import Inequality, Terms, Values

#: The lower bounds of some columns, their upper bounds, and which are integers.
Bounds = tuple[Values, Values, NDArray[np.bool_]]


def columns_of(model: Any) -> list[Any]:
    """The variables of the active blocks."""
    return list(model.component_data_objects(pyo.Var, active=True))


def to_program(
    rows: Sequence[Any], objective: Any, position: Mapping[int, int]
) -> tuple[list[Inequality], Terms, float]:
    """Constraints and an objective as numbers. ``position`` has each variable by its id."""
    inequalities = [inequality_of(row, position)[0] for row in rows]
    return inequalities, *_terms(objective, objective.expr, position)


def bounds_of(variables: Sequence[Any]) -> Bounds:
    lower, upper = np.array([_bounds(variable) for variable in variables]).reshape(-1, 2).T.copy()
    return lower, upper, np.array([variable.is_integer() for variable in variables], np.bool_)


def extended(bounds: Bounds, more: tuple[Any, Any, Any]) -> Bounds:
    return (
        np.append(bounds[0], more[0]),
        np.append(bounds[1], more[1]),
        np.append(bounds[2], more[2]),
    )


def _bounds(variable: Any) -> tuple[float, float]:
    """A variable that is fixed outside its domain gets bounds that cross."""
    if not (variable.is_integer() or variable.is_continuous()):
        raise InputError(f"the variable {variable.name} is neither continuous nor integer")
    lower, upper = variable.bounds
    lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
    if variable.fixed:
        if variable.value is None:
            raise InputError(f"the variable {variable.name} is fixed, but has no value")
        lower, upper = max(lower, variable.value), min(upper, variable.value)
    if variable.is_integer():
        return float(np.ceil(lower - 1e-9)), float(np.floor(upper + 1e-9))
    return float(lower), float(upper)


def inequality_of(row: Any, position: Mapping[int, int]) -> tuple[Inequality, float]:
    """A constraint, and the largest constant that went into its sides."""
    lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
    terms, constant = _terms(row, body, position)
    if not all(map(math.isfinite, (*terms.linear.values(), *terms.quadratic.values()))):
        raise InputError(f"{row.name} has a coefficient that is not a finite number")
    sides = (
        -math.inf if lower is None else lower - constant,
        math.inf if upper is None else upper - constant,
    )
    return Inequality(sides[0], terms, sides[1]), max(
        abs(constant), abs(lower or 0), abs(upper or 0)
    )


def _terms(owner: Any, expression: Any, position: Mapping[int, int]) -> tuple[Terms, float]:
    form = generate_standard_repn(expression, quadratic=True)
    if form.nonlinear_expr is not None:
        raise InputError(f"{owner.name} is neither linear nor quadratic")
    try:
        linear = [position[id(variable)] for variable in form.linear_vars]
        quadratic = [(position[id(a)], position[id(b)]) for a, b in form.quadratic_vars]
    except KeyError:
        raise InputError(f"{owner.name} uses a variable that is not part of this model") from None
    terms = Terms(
        dict(zip(linear, map(float, form.linear_coefs), strict=True)),
        dict(zip(quadratic, map(float, form.quadratic_coefs), strict=True)),
    )
    return terms, float(form.constant)
