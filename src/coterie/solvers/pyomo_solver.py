"""A mixed-integer program on any other solver that Pyomo has. It reports only when it returns."""

import logging
import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from coterie.errors import InputError, choose
from coterie.solvers import BUNDLED
from coterie.solvers.mip import Outcome, Program, Request, Terms, Values

#: The older interfaces have no common option for the gap, and may report the incumbent as the
#: bound once they are within this usual default.
_DEFAULT_RELATIVE_GAP = 1e-4


class SolverName(str):
    """In another process it registers the solver's interface, which may be the user's own."""

    def __reduce__(self) -> tuple[Any, ...]:
        newer = self in SolverFactory
        factory = SolverFactory if newer else pyo.SolverFactory
        return _registered, (str(self), newer, factory.get_class(self))


def _registered(name: str, newer: bool, interface: type) -> str:
    factory = SolverFactory if newer else pyo.SolverFactory
    if name not in factory or factory.get_class(name) is not interface:
        factory.unregister(name)
        factory.register(name, doc="")(interface)
    return name


def other_solver_version(name: str) -> str:
    """The version of a solver that Pyomo has, or an error if it is unknown or not installed."""
    known = sorted({*SolverFactory, *pyo.SolverFactory} - set(BUNDLED))
    choose("solver", name, [*BUNDLED, *(other for other in known if not other.startswith("_"))])
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        try:
            solver = _interface(name)
            version = (solver.version() or ["unknown"]) if solver.available() else None
        except Exception:  # each interface has its own way of not being installed
            version = None
    if version is None:
        raise InputError(
            f"the solver {name!r} is not installed or has no licence; "
            f"{' and '.join(BUNDLED)} come with Coterie"
        )
    return ".".join(map(str, version))


def run(program: Program, request: Request, name: str) -> Outcome:
    model = _minimisation(program, request.start)
    solve = _solve if name in SolverFactory else _solve_on_older_interface
    found, lowest = solve(_interface(name), model, request)
    idle = np.clip(0, program.lower, program.upper)  # for the columns that are in no row
    values = [idle[j] if x.value is None else x.value for j, x in model.x.items()]
    return Outcome(np.array(values) if found else None, -lowest)


def _interface(name: str) -> Any:
    return SolverFactory(name) if name in SolverFactory else pyo.SolverFactory(name)


def _solve(solver: Any, model: Any, request: Request) -> tuple[bool, float]:
    """Whether a solution was loaded, and a lower bound."""
    seconds = request.clock.remaining
    wanted = {
        "time_limit": seconds if math.isfinite(seconds) else None,
        "rel_gap": 0,
        "abs_gap": request.gap,
        "warmstart_discrete_vars": request.start is not None,
    }
    results = solver.solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        **{option: value for option, value in wanted.items() if option in solver.config},
    )
    if results.termination_condition == TerminationCondition.provenInfeasible:
        return False, math.inf if "abs_gap" in solver.config else -math.inf  # no local verdicts
    found = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
    if found:
        results.solution_loader.load_vars()
    return found, _lower_bound(results.objective_bound)


def _solve_on_older_interface(solver: Any, model: Any, request: Request) -> tuple[bool, float]:
    seconds = request.clock.remaining
    options: dict[str, Any] = {"timelimit": math.ceil(seconds)} if math.isfinite(seconds) else {}
    if request.start is not None and solver.warm_start_capable():
        options["warmstart"] = True
    results = solver.solve(model, load_solutions=False, **options)
    if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return False, math.inf
    if found := len(results.solution) > 0:
        model.solutions.load_from(results)
    lowest = _lower_bound(results.problem.lower_bound)
    return found, lowest - _DEFAULT_RELATIVE_GAP * abs(lowest)


def _lower_bound(reported: Any) -> float:
    return reported if isinstance(reported, float | int) and math.isfinite(reported) else -math.inf


def _minimisation(program: Program, start: Values | None) -> Any:
    """Interfaces disagree on the sign of a maximum's bound, but not on that of a minimum's."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(
        range(len(program.lower)),
        domain=lambda m, j: pyo.Integers if program.integer[j] else pyo.Reals,
        bounds=lambda m, j: (program.lower[j], program.upper[j]),
    )
    for j, value in enumerate([] if start is None else start.tolist()):
        m.x[j].set_value(round(value) if program.integer[j] else value, skip_validation=True)
    m.zero = pyo.Var(bounds=(0, 0), initialize=0)  # so that a row with no terms is still a row

    def body(terms: Terms) -> Any:
        linear = pyo.quicksum(a * m.x[j] for j, a in terms.linear.items())
        products = sum(a * m.x[j] * m.x[k] for (j, k), a in terms.quadratic.items())
        return linear + products if terms.linear or terms.quadratic else m.zero

    m.rows = pyo.ConstraintList()
    for lower, terms, upper in program.rows:
        m.rows.add((lower, body(terms), upper))
    m.objective = pyo.Objective(expr=-body(program.objective))
    return m
