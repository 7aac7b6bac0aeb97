"""A mixed-integer program on any other solver that Pyomo has. It reports only when it returns."""

import logging
import math
import time
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, legacy_termination_condition_map
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from coterie.errors import InputError, SolverError, choose
from coterie.solvers import BUNDLED
from coterie.solvers.highs_mip import own_thread_pool
from coterie.solvers.mip import Outcome, Program, Request, Terms, Values
from coterie.solvers.native_options import native_options

#: An older interface may report the incumbent as the bound once the solver is within this usual
#: default gap, or may read the bound from a log that has few digits.
_DEFAULT_RELATIVE_GAP = 1e-4
#: ``appsi_cbc`` drops the incumbent at a time limit and never has a bound. ``cbc`` has both.
_BETTER_INTERFACE = {"appsi_cbc": "cbc"}
#: The objective is bounded, so the second of these means infeasible too.
_INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


class _Answer(NamedTuple):
    """What an interface says of a minimisation. A solution that was ``found`` is in the model."""

    ending: TerminationCondition
    found: bool
    lower_bound: float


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
    began = time.monotonic()
    model, solver = _minimisation(program, request.start), _interface(name)
    if request.clock.expired:
        return Outcome()
    seconds = _time_limit(name, request.clock.remaining, time.monotonic() - began)
    deadline = time.monotonic() + seconds
    with own_thread_pool():  # the solver may be HiGHS
        if name in SolverFactory:
            answer = _solve(solver, model, request, seconds)
        else:
            answer = _solve_on_older_interface(solver, name, model, request, seconds)
    timed_out = answer.ending == TerminationCondition.maxTimeLimit or time.monotonic() >= deadline
    if not (timed_out or answer.found or answer.ending in _INFEASIBLE):
        raise SolverError(f"{name} ended with the status {str(answer.ending)!r}")
    idle = np.clip(0, program.lower, program.upper)  # for the columns that are in no row
    values = [idle[j] if x.value is None else x.value for j, x in model.x.items()]
    bound = _valid_bound(answer, timed_out, is_lp=not program.integer.any())
    return Outcome(np.array(values) if answer.found else None, bound, timed_out=timed_out)


def _time_limit(name: str, remaining: float, building: float) -> float:
    """The solver's own limit. It must return before ours, or all that it has found is lost.

    Its clock leaves out the time to pass it the model and to read its answer, which is a few times
    that of ``building`` the model. It also takes a moment to stop.
    """
    if math.isinf(remaining):
        return remaining
    stopping = min(remaining / 4, 1 + 0.02 * remaining)
    seconds = max(remaining - 4 * building - stopping, remaining / 2)
    native = native_options(name)
    whole = name not in SolverFactory and (native is None or native.whole_seconds)
    return max(1, math.floor(seconds)) if whole else seconds


def _valid_bound(answer: _Answer, timed_out: bool, is_lp: bool) -> float:
    """The bound on our maximum.

    The interfaces can misread a solver that was cut short. GLPK's takes an LP that is not feasible
    yet for an infeasible one, and several give the value of an unfinished LP as its bound.
    """
    verdict = answer.ending in (*_INFEASIBLE, TerminationCondition.optimal)
    if timed_out and (verdict or is_lp):
        return math.inf
    return -math.inf if answer.ending in _INFEASIBLE else -answer.lower_bound


def _interface(name: str) -> Any:
    if name in SolverFactory:
        return SolverFactory(name)
    return pyo.SolverFactory(_BETTER_INTERFACE.get(name, name))


def _solve(solver: Any, model: Any, request: Request, seconds: float) -> _Answer:
    wanted = {
        "time_limit": seconds if math.isfinite(seconds) else None,
        "threads": request.threads,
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
    ending = legacy_termination_condition_map[results.termination_condition]
    if ending in _INFEASIBLE and "abs_gap" not in solver.config:  # a local solver cannot know
        ending = TerminationCondition.other
    if found := results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible):
        results.solution_loader.load_vars()
    return _Answer(ending, found, _lower_bound(results.objective_bound))


def _solve_on_older_interface(
    solver: Any, name: str, model: Any, request: Request, seconds: float
) -> _Answer:
    keywords: dict[str, Any] = {}
    if native := native_options(name):
        keywords["options"] = native.values(seconds, request.gap, request.threads)
    elif math.isfinite(seconds):
        keywords["timelimit"] = seconds
    # The appsi interfaces cannot be asked, but they all take the keyword.
    if request.start is not None and getattr(solver, "warm_start_capable", lambda: True)():
        keywords["warmstart"] = True
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    results = solver.solve(model, load_solutions=False, **keywords)
    ending = results.solver.termination_condition
    unsolved = (*_INFEASIBLE, TerminationCondition.intermediateNonInteger)
    if found := ending not in unsolved and any(s.variable for s in results.solution):
        model.solutions.load_from(results)
    lowest = _lower_bound(results.problem.lower_bound, _DEFAULT_RELATIVE_GAP)
    if native and ending == TerminationCondition.optimal:  # within the gap that was asked for
        lowest = max(lowest, _lower_bound(results.problem.upper_bound, native.least_gap))
    return _Answer(ending, found, lowest)


def _lower_bound(reported: Any, relative_gap: float = 0.0) -> float:
    if isinstance(reported, float | int) and math.isfinite(reported):
        return reported - relative_gap * abs(reported)
    return -math.inf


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
