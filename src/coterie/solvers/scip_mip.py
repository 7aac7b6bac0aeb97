"""A mixed-integer program on SCIP, quadratic terms included."""

import math
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE

from coterie.errors import SolverError
from coterie.solvers.mip import Outcome, Program, Request, Terms, Values

#: Tolerances and presolvers stay at their defaults: changing either has cut off optima.
_PARAMETERS = {
    "misc/catchctrlc": False,
    "nlp/disable": True,  # the NLP solver can abort the whole process on the slot MIQP
    "presolving/maxrounds": 1000,  # it can cycle on coefficients of very different sizes
    "separating/aggregation/freq": -1,  # these cuts cost most of the time and close little
    "separating/gomory/freq": -1,
}
_USABLE = ("optimal", "gaplimit", "timelimit", "userinterrupt")


def run(program: Program, request: Request) -> Outcome:
    scip: Any = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams(_PARAMETERS)
    if not request.presolve:
        scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    x = _load(scip, program)
    products = _set_objective(scip, x, program.objective)
    scip.setParam("limits/absgap", request.gap)
    scip.setParam("randomization/randomseedshift", request.seed)
    scip.setParam("limits/time", min(request.clock.remaining, 1e20))
    if request.start is not None:
        start = scip.createSol()
        for variable, value in zip(x, request.start, strict=True):
            start[variable] = value
        for (j, k), product in products.items():
            start[product] = request.start[j] * request.start[k]
        scip.addSol(start)
    watcher = _Watcher(x, request)
    scip.includeEventhdlr(watcher, "coterie", "reports incumbents and bounds")
    scip.optimizeNogil()
    watcher.listening = False  # SCIP sends more events when it is freed, whenever that is
    if watcher.error:
        raise watcher.error
    status, nodes = scip.getStatus(), scip.getNTotalNodes()
    if status in ("infeasible", "inforunbd"):  # objectives are bounded
        return Outcome(None, -math.inf, nodes)
    if status not in _USABLE:
        raise SolverError(f"SCIP ended with the status {status!r}")
    return Outcome(_best(scip, x) if scip.getNSols() else None, _bound(scip), nodes)


class _Watcher(pyscipopt.Eventhdlr):
    def __init__(self, x: list[Any], request: Request) -> None:
        self.x = x
        self.request = request
        self.listening = True
        self.error: Exception | None = None  # it cannot pass through SCIP

    def eventinit(self) -> None:
        for kind in (SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED):
            self.model.catchEvent(kind, self)
        self.model.catchEvent(SCIP_EVENTTYPE.NODESOLVED, self)

    def eventexec(self, event: Any) -> None:
        if not self.listening:
            return
        try:
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self.request.found(_best(self.model, self.x))
            elif self.model.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
                self.request.bounded(_bound(self.model))
        except Exception as error:
            self.error = error
        solving = self.model.getStage() == pyscipopt.SCIP_STAGE.SOLVING
        if solving and (self.error or self.request.clock.expired):
            self.model.interruptSolve()


def _load(scip: Any, program: Program) -> list[Any]:
    sides = zip(program.lower.tolist(), program.upper.tolist(), program.integer, strict=True)
    x = [
        scip.addVar(lb=_finite(lower), ub=_finite(upper), vtype="I" if integer else "C")
        for lower, upper, integer in sides
    ]
    for lower, terms, upper in program.rows:
        body = pyscipopt.quicksum(a * x[j] for j, a in terms.linear.items())
        for (j, k), a in terms.quadratic.items():
            body += a * x[j] * x[k]
        scip.addCons(pyscipopt.ExprCons(body, _finite(lower), _finite(upper)))
    return x


def _set_objective(scip: Any, x: list[Any], terms: Terms) -> dict[tuple[int, int], Any]:
    """SCIP's objective is linear, so each concave term gets a variable that bounds its product."""
    objective = pyscipopt.quicksum(a * x[j] for j, a in terms.linear.items())
    products = {}
    for (j, k), a in terms.quadratic.items():
        products[j, k] = scip.addVar(lb=0)
        scip.addCons(x[j] * x[k] <= products[j, k])
        objective += a * products[j, k]
    scip.setObjective(objective, "maximize")
    return products


def _best(scip: Any, x: list[Any]) -> Values:
    solution = scip.getBestSol()
    return np.array([scip.getSolVal(solution, variable) for variable in x])


def _bound(scip: Any) -> float:
    bound = scip.getDualbound()
    return math.inf if scip.isInfinity(abs(bound)) else bound


def _finite(side: float) -> float | None:
    return side if math.isfinite(side) else None
