"""Scaling a program, so that a solver's absolute tolerances mean the same in every row."""

from dataclasses import replace

import numpy as np

from coterie.errors import InputError
from coterie.solvers.mip import Inequality, Program, Terms, Values

#: Solvers take a coefficient this small for 0. That is harmless if the term is within tolerance.
_DROPPED, _TOLERANCE = 1e-9, 1e-7
#: Ten times a solver's tolerance.
_GIVE = 1e-5


def in_units(program: Program, units: Values) -> Program:
    """The program whose column j is the old one over units[j]."""
    listed = units.tolist()
    return replace(
        program,
        lower=program.lower / units,
        upper=program.upper / units,
        rows=[scaled_row(row, listed) for row in program.rows],
        objective=_in_units(program.objective, listed),
    )


def scaled_row(row: Inequality, units: list[float]) -> Inequality:
    """Tiny coefficients rise until the largest is 1, and huge ones fall until the smallest is."""
    terms = _in_units(row.terms, units)
    sizes = [abs(a) for a in (*terms.linear.values(), *terms.quadratic.values()) if a] or [1]
    unit = min(max(sizes), max(1, min(sizes)))
    return Inequality(
        row.lower / unit, terms if unit == 1 else terms.times(1 / unit), row.upper / unit
    )


def loosened(row: Inequality) -> Inequality:
    """A scaled row with room for the solver's errors, unless its numbers are small and whole.

    No solution of the row is then near enough to its edge to be cut off by mistake. The caller
    must check what the solver returns.
    """
    numbers = np.array(
        [row.lower, row.upper, *row.terms.linear.values(), *row.terms.quadratic.values()]
    )
    finite = np.abs(numbers[np.isfinite(numbers)])
    if (finite % 1 == 0).all() and finite.max(initial=0) < 1 / _GIVE:
        return row
    give = _GIVE * max(1, float(np.abs(numbers[2:]).max(initial=0)))
    return Inequality(row.lower - give, row.terms, row.upper + give)


def require_visible(name: str, row: Inequality, program: Program) -> None:
    """Raise if a solver would drop a term that matters from a scaled row."""
    for j, a in row.terms.linear.items():
        if abs(a) <= _DROPPED and abs(a) * max(-program.lower[j], program.upper[j]) > _TOLERANCE:
            raise InputError(
                f"{name} has a coefficient too small for a solver; rescale its variable"
            )


def _in_units(terms: Terms, units: list[float]) -> Terms:
    return Terms(
        {j: a * units[j] for j, a in terms.linear.items()},
        {(j, k): a * units[j] * units[k] for (j, k), a in terms.quadratic.items()},
    )
