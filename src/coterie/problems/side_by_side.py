"""The formulations of a problem: listed, written out, and compared on one graph."""

import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from coterie.errors import InputError, SolverError, choose
from coterie.exact.models.methods import Formulation
from coterie.exact.models.translation import Translation
from coterie.export import to_latex, to_lp, to_markdown, to_mps
from coterie.formulations.recipe import finish
from coterie.objectives.problem import Problem
from coterie.problems.families import family_of
from coterie.problems.options import Options
from coterie.problems.plan import Step, memory_shortage, pick
from coterie.problems.policy import solve_problem
from coterie.problems.progress import finite
from coterie.problems.registry import OBJECTIVES
from coterie.problems.supervisor import in_worker
from coterie.search import ModelSize, Search, Settings
from coterie.solvers.mip import Request, solve_program

#: Named by their usual file suffixes.
FORMATS: dict[str, Callable[[Any], str]] = {
    "lp": to_lp,
    "mps": to_mps,
    "md": to_markdown,
    "tex": partial(to_latex, standalone=True),
}


class Listed(NamedTuple):
    objective: str
    formulation: str
    exportable: bool  # a model, not an algorithm
    solvers: tuple[str, ...]
    summary: str


class Compared(NamedTuple):
    """Sizes and relaxation are None for an algorithm, and wherever time or memory ran out."""

    formulation: str
    status: str  # of the Result, or "skipped"
    solver: str | None = None
    variables: int | None = None
    rows: int | None = None
    relaxation: float | None = None  # the optimum without integrality
    nodes: int | None = None
    seconds: float | None = None
    value: float | None = None
    bound: float | None = None
    note: str = ""  # why it was skipped, or failed


def list_formulations() -> list[Listed]:
    """Every formulation of every objective, each objective's default first."""
    return [
        Listed(objective, name, isinstance(method, Formulation), method.solvers, method.summary)
        for objective in OBJECTIVES
        for name, method, _ in _steps(objective)
    ]


def pick_model(problem: Problem, formulation: str | None) -> Step:
    """The model of that name or, with no name, the first that takes the problem."""
    table = family_of(problem.objective).formulations
    models = {
        name: table[name]
        for name, method, _ in _steps(problem.objective)
        if isinstance(method, Formulation)
    }
    if formulation in table and formulation not in models:
        raise InputError(
            f"{formulation!r} is an algorithm and has no one model; export {' or '.join(models)}"
        )
    step = pick("formulation", formulation, models, problem)
    if shortage := memory_shortage(step, problem):
        raise InputError(f"{shortage}; use a smaller graph")
    return step


def export_formulation(
    problem: Problem, formulation: str | None, form: str, solver: str | None = None
) -> str:
    """The text of a model in one of ``FORMATS``.

    A quadratic model stays so for SCIP. With no solver named, files are linear, so that any solver
    reads them, and the mathematics is quadratic, as it was published.
    """
    write = FORMATS[choose("format", form, FORMATS)]
    step = pick_model(problem, formulation)
    assert isinstance(step.method, Formulation)
    model = step.method.build(problem)
    quadratic = solver == "scip" or (solver is None and form in ("md", "tex"))
    if model.coterie.linearise and not quadratic:
        model.coterie.linearise(model, problem)
        finish(model, model.coterie)
    return write(model)


def side_by_side(
    problem: Problem, options: Options, formulations: Sequence[str] = ()
) -> list[Compared]:
    """Solve with each formulation, or each of those named. The time limit is for each in turn."""
    steps = {step.name: step for step in _steps(problem.objective)}
    names = [choose(f"{problem.objective} formulation", name, steps) for name in formulations]
    return [_compare(problem, steps[name], options) for name in names or steps]


def _steps(objective: str) -> list[Step]:
    table = family_of(objective).formulations
    return [Step(name, pkgutil.resolve_name(home)) for name, home in table.items()]


def _compare(problem: Problem, step: Step, options: Options) -> Compared:
    if reason := step.method.unsupported(problem) or memory_shortage(step, problem):
        return Compared(step.name, "skipped", note=reason)
    if options.solver and not step.method.pyomo and options.solver not in step.method.solvers:
        options = replace(options, solver=None)
    options = replace(options, formulation=step.name)
    result = solve_problem(problem, options, options.start_clock())
    row = Compared(
        step.name,
        result.status,
        result.method["solver"],
        nodes=result.method.get("nodes"),
        seconds=result.seconds,
        value=result.value,
        bound=result.bound,
        note=result.method.get("failure") or result.method.get("fallback", ""),
    )
    if not isinstance(step.method, Formulation):
        return row
    solver = options.solver or step.method.solvers[0]
    settings = Settings(solver=solver, threads=options.threads or 1)
    return _measure(row, step.method, Search(problem, options.start_clock(), settings))


def _measure(row: Compared, method: Formulation, search: Search) -> Compared:
    """Add the size and the relaxation of the model, as that solver gets it."""
    try:
        in_worker(partial(_relax, method, search), [search], search.clock, lambda: None)
    except SolverError as error:
        row = row._replace(note=row.note or str(error))
    return row._replace(**size._asdict()) if (size := search.report.size) else row


def _relax(method: Formulation, search: Search) -> None:
    solver = search.settings.solver
    program = Translation(method.build(search.problem), solver).program
    search.note(size=(size := ModelSize(len(program.lower), len(program.rows))))
    request = Request(search.clock, gap=1e-7, threads=search.settings.threads)
    outcome = solve_program(program.relaxed(), solver, request)
    if not search.clock.expired:
        search.note(size=size._replace(relaxation=finite(outcome.bound)))
