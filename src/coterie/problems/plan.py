"""Decides what will run, and refuses what cannot, before any time is spent."""

import contextlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from coterie.errors import InputError, choose
from coterie.objectives.problem import Problem
from coterie.problems.families import family_of
from coterie.problems.options import Options
from coterie.runtime.workers import PROVERS
from coterie.search import Method
from coterie.solvers import BUNDLED, bundled_version
from coterie.version import __version__

#: The heuristic that leaves the exact method to begin from ``start``, or from nothing.
NO_HEURISTIC = "none"


class Step(NamedTuple):
    name: str
    method: Method
    home: str | None = None  # its module

    def prepare(self) -> None:
        """Have the worker import the method while the heuristic runs."""
        if self.home:
            PROVERS.prepare(self.home)


@dataclass(frozen=True)
class Plan:
    heuristic: Step | None
    exact: Step | None = None
    solver: str | None = None
    solver_version: str | None = None
    fallback: str | None = None  # why ``auto`` does not try to prove
    #: False where a bound that is known beforehand makes the exact method needless.
    always_exact: bool = True
    #: Gives a bound beside the heuristic, where no proof is tried.
    bounding: Method | None = None

    @property
    def background(self) -> Method | None:
        """The heuristic to run thoroughly beside a long proof."""
        return self.heuristic.method if self.heuristic and self.always_exact else None

    def describe(self, options: Options) -> dict[str, Any]:
        """The start of a result's ``method`` field."""
        versions = {"coterie": __version__}
        if self.solver and self.solver_version:
            versions[str(self.solver)] = self.solver_version
        return {
            "method": options.method,
            "heuristic": self.heuristic and self.heuristic.name,
            "formulation": self.exact and self.exact.name,
            "solver": self.solver and str(self.solver),
            "versions": versions,
            "seed": options.seed,
        } | ({"fallback": self.fallback} if self.fallback else {})


def make_plan(problem: Problem, options: Options) -> Plan:
    family = family_of(problem.objective)
    heuristic = pick_heuristic(problem, options)
    threshold = family.threshold(problem) if options.threshold is None else options.threshold
    # Naming a formulation asks for it, so only an explicit threshold holds it back.
    exempt = options.insists or (options.formulation and options.threshold is None)
    too_large = problem.network.n > threshold and not exempt
    if options.method == "heuristic" or too_large:
        if options.formulation:
            choose("formulation", options.formulation, family.formulations)
        check_solver(options.solver)
        if options.method == "heuristic":
            return Plan(heuristic)
        return Plan(
            heuristic,
            fallback=f"{problem.network.n:,} nodes are past the exact threshold of {threshold:,}; "
            "use method 'exact' or a higher threshold to try for a proof",
            bounding=_bounding(problem) if options.threshold is None else None,
        )
    table = family.formulations_for(problem)
    exact = pick("formulation", options.formulation, table, problem, options.certificate)
    solver, version = resolve_solver(exact, options.solver)
    if shortage := memory_shortage(exact, problem):
        if options.insists:
            raise InputError(f"{shortage}; use method 'heuristic' or 'auto', or a smaller graph")
        return Plan(heuristic, fallback=shortage, bounding=_bounding(problem))
    return Plan(heuristic, exact, solver, version)


def pick(
    what: str, name: str | None, table: Mapping[str, str], problem: Problem, certify: bool = False
) -> Step:
    """The named method, or the first in the table that can do the job."""
    refusals = []
    for candidate in (
        table if name is None else [choose(f"{problem.objective} {what}", name, table)]
    ):
        method: Method = pkgutil.resolve_name(table[candidate])
        refusal = method.unsupported(problem) or (certify and method.uncertifiable(problem))
        if not refusal:
            return Step(candidate, method, table[candidate].partition(":")[0])
        refusals.append(f"the {what} {candidate!r} {refusal}")
    raise InputError(refusals[0])


def pick_heuristic(problem: Problem, options: Options) -> Step | None:
    if options.heuristic == NO_HEURISTIC:
        return None
    return pick("heuristic", options.heuristic, family_of(problem.objective).heuristics, problem)


def resolve_solver(step: Step, solver: str | None) -> tuple[str | None, str | None]:
    """The solver to use, and its version. A method that needs none accepts either bundled one."""
    if solver is not None and not step.method.pyomo:
        choose(f"solver for {step.name}", solver, step.method.solvers or BUNDLED)
    if not step.method.solvers:
        return None, None
    solver = solver or step.method.solvers[0]
    return (solver, bundled_version(solver)) if solver in BUNDLED else _pyomo_solver(solver)


def check_solver(solver: str | None) -> None:
    """Raise if a solver is named that no method could use."""
    if solver is not None and solver not in BUNDLED:
        _pyomo_solver(solver)


def memory_shortage(step: Step, problem: Problem) -> str | None:
    """Why the method would not fit in this machine's memory, or None."""
    needed, available = step.method.memory(problem) / 2**30, _memory() / 2**30
    if needed <= 0.8 * available:
        return None
    return (
        f"{step.name} would need about {needed:,.0f} GB of memory for this graph, "
        f"and this machine has {available:,.0f} GB"
    )


def _bounding(problem: Problem) -> Method | None:
    name = family_of(problem.objective).bounding
    method: Method | None = pkgutil.resolve_name(name) if name else None
    return None if method is None or method.unsupported(problem) else method


def _pyomo_solver(solver: str) -> tuple[str, str]:
    from coterie.solvers import pyomo_solver  # Pyomo is slow to import

    return pyomo_solver.SolverName(solver), pyomo_solver.other_solver_version(solver)


def _memory() -> int:
    """Physical memory or the container's limit, in bytes."""
    limits = [psutil.virtual_memory().total]
    with contextlib.suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)
