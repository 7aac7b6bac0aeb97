"""From a Pyomo model to a Program."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from coterie.errors import InputError
from coterie.solvers.mip import Inequality, Program, Terms, Values

#: Solvers take a coefficient this small for 0. That is harmless if the term is within tolerance.
_DROPPED, _TOLERANCE = 1e-9, 1e-7


def columns_of(model: Any) -> list[Any]:
    """The variables of the active blocks, in the order of the program's columns."""
    return list(model.component_data_objects(pyo.Var, active=True))


def to_program(model: Any) -> Program:
    """The active rows and the one active objective, which is maximised."""
    columns = columns_of(model)
    position = {id(variable): j for j, variable in enumerate(columns)}
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    lower, upper = np.array([_bounds(variable) for variable in columns]).T.copy()
    reach = np.maximum(abs(lower), abs(upper)).tolist()
    return Program(
        lower,
        upper,
        np.array([variable.is_integer() for variable in columns]),
        [
            _inequality(row, position, reach)
            for row in model.component_data_objects(pyo.Constraint, active=True)
            if row.has_lb() or row.has_ub()
        ],
        *_terms(objective, objective.expr, position),
    )


def load_values(columns: Sequence[Any], values: Values) -> None:
    """Give the free variables these values, rounded where they are integers."""
    for variable, value in zip(columns, values.tolist(), strict=False):
        if not variable.fixed:
            rounded = round(value) if variable.is_integer() else value
            variable.set_value(rounded, skip_validation=True)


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


def _inequality(row: Any, position: dict[int, int], reach: list[float]) -> Inequality:
    """A row of tiny or huge coefficients is rescaled, or the solver's tolerance would void it.

    ``reach`` is the largest size that each column can have.
    """
    lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
    terms, constant = _terms(row, body, position)
    lower = -math.inf if lower is None else lower - constant
    upper = math.inf if upper is None else upper - constant
    sizes = [abs(a) for a in (*terms.linear.values(), *terms.quadratic.values()) if a] or [1]
    if not all(map(math.isfinite, sizes)):
        raise InputError(f"{row.name} has a coefficient that is not a finite number")
    unit = min(max(sizes), max(1, min(sizes)))
    terms = terms if unit == 1 else terms.times(1 / unit)
    if any(abs(a) <= _DROPPED and abs(a) * reach[j] > _TOLERANCE for j, a in terms.linear.items()):
        raise InputError(
            f"{row.name} has a coefficient too small for a solver; rescale its variable"
        )
    return Inequality(lower / unit, terms, upper / unit)


def _terms(owner: Any, expression: Any, position: dict[int, int]) -> tuple[Terms, float]:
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
