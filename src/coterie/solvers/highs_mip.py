"""A mixed-integer program on HiGHS, which takes linear terms only."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np

from coterie.errors import InputError, SolverError
from coterie.solvers.mip import Outcome, Program, Request

_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,  # the default of 1e-4 is no proof
}
#: Beside a warm start these sub-MIP heuristics take most of the time. No bound depends on them.
_NEEDLESS_WITH_A_START = ("rins", "rens", "root_reduced_cost")
_Status = highspy.HighsModelStatus
_USABLE = (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt)


@contextlib.contextmanager
def own_thread_pool() -> Iterator[None]:
    """HiGHS keeps the pool of its first solve, and refuses a later one with other ``threads``."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def run(program: Program, request: Request) -> Outcome:
    highs: Any = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    _load(highs, program)
    highs.setOptionValue("mip_abs_gap", request.gap)
    highs.setOptionValue("presolve", "choose" if request.presolve else "off")
    highs.setOptionValue("random_seed", request.seed)
    highs.setOptionValue("threads", request.threads)
    highs.setOptionValue("time_limit", request.clock.remaining)
    if request.start is not None:
        count = len(request.start)
        highs.setSolution(count, np.arange(count, dtype=np.int32), request.start)
        for heuristic in _NEEDLESS_WITH_A_START:
            highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)

    def poll(event: Any) -> None:
        request.bounded(event.data_out.mip_dual_bound)
        if request.clock.expired:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: request.found(np.array(event.data_out.mip_solution))
    )
    with own_thread_pool():
        highs.run()
    return _outcome(highs, is_lp=not program.integer.any())


def _load(highs: Any, program: Program) -> None:
    if any(row.terms.quadratic for row in program.rows):
        raise InputError("HiGHS takes linear constraints only; use the solver scip")
    count = len(program.lower)
    columns, costs = np.arange(count, dtype=np.int32), np.zeros(count)
    costs[list(program.objective.linear)] = list(program.objective.linear.values())
    highs.addVars(count, program.lower, program.upper)
    highs.changeColsCost(count, columns, costs)
    highs.changeColsIntegrality(count, columns, program.integer.astype(np.uint8))
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    rows = program.rows
    starts = np.cumsum([0, *(len(row.terms.linear) for row in rows)], dtype=np.int32)
    status = highs.addRows(
        len(rows),
        np.array([row.lower for row in rows], float),
        np.array([row.upper for row in rows], float),
        starts[-1],
        starts[:-1],
        np.array([j for row in rows for j in row.terms.linear], np.int32),
        np.array([a for row in rows for a in row.terms.linear.values()], float),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model's rows")


def _outcome(highs: Any, is_lp: bool) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(info.mip_node_count, 0)
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):  # objectives are bounded
        return Outcome(None, -math.inf, nodes)
    if status not in _USABLE:
        raise SolverError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if feasible else None
    if is_lp:
        return Outcome(
            values, highs.getObjectiveValue() if status == _Status.kOptimal else math.inf
        )
    started = info.mip_node_count >= 0 and math.isfinite(info.mip_dual_bound)
    return Outcome(values, info.mip_dual_bound if started else math.inf, nodes)
