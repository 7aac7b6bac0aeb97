"""coterie export and formulations."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coterie.cli import console, constraints, inputs
from coterie.cli.constraints import AllConstraints
from coterie.cli.delivery import is_stdout
from coterie.cli.flags import AnyObjectiveFlags, GraphArgument, JsonFlag, option, output_option
from coterie.cli.help import OUTPUT, PROBLEM, SOLVING
from coterie.errors import InputError, choose
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.objectives.problem import Problem

SizeFlag = Annotated[
    int | None, option(PROBLEM, "One community of this size, not a partition.", "-k", "--size")
]

_FORMS = {"latex": "tex", "markdown": "md"}


def export(
    graph: GraphArgument,
    objective: AnyObjectiveFlags,
    limits: AllConstraints,
    reading: ReadOptions,
    k: SizeFlag = None,
    formulation: Annotated[
        str | None, option(PROBLEM, "A model, as named below. Default: the first.")
    ] = None,
    solver: Annotated[
        str | None, option(PROBLEM, "highs for a linear model; scip keeps a quadratic one so.")
    ] = None,
    as_json: JsonFlag = False,
    output: Annotated[
        Path | None, output_option("A .lp, .mps, .md or .tex file. Default: print it.")
    ] = None,
    to: Annotated[
        str | None, option(OUTPUT, "lp, mps, md or tex. Default: by the file's name, or lp.")
    ] = None,
) -> None:
    """Write a formulation as LP, MPS, Markdown or LaTeX."""
    from coterie.io.output import atomic_write, check_writable
    from coterie.problems.side_by_side import FORMATS, export_formulation, pick_model
    from coterie.solvers import BUNDLED

    if to is None and _form(reading.format or "") in FORMATS:  # --format serves as --to as well
        to, reading = reading.format, replace(reading, format=None)
    by_name = _form(output.suffix[1:].lower()) if output else ""
    form = choose("type of export", _form(to or by_name or "lp"), FORMATS)
    if by_name in FORMATS and by_name != form:
        raise InputError(f"the type {to} does not fit the file name {output}")
    choose("solver", solver or "highs", BUNDLED)
    inputs.check_distinct(graph, output)
    constraints.protect(limits, reading, output)
    check_writable(output or "-")
    problem = _problem(graph, reading, objective, limits, k)
    name = pick_model(problem, formulation).name
    text = export_formulation(problem, name, form, solver)
    file = None if output is None or is_stdout(output) else str(output)
    if file or not as_json:
        atomic_write(file or "-", text)
    if as_json:
        about = {"problem": problem.describe(), "formulation": name, "format": form}
        console.print_json(about | {"file": file, "text": None if file else text})


def formulations(
    objective: AnyObjectiveFlags,
    limits: AllConstraints,
    reading: ReadOptions,
    graph: Annotated[
        str | None, typer.Argument(metavar="[GRAPH]", help="Compare them on this graph.")
    ] = None,
    k: SizeFlag = None,
    formulation: Annotated[
        list[str] | None, option(SOLVING, "Compare only this one. May be repeated.")
    ] = None,
    solver: Annotated[str | None, option(SOLVING, "highs or scip.")] = None,
    time_limit: Annotated[float, option(SOLVING, "Wall seconds for each.")] = 60,
    json: JsonFlag = False,
) -> None:
    """List the formulations, or compare them on a graph."""
    from coterie.problems.options import Options
    from coterie.problems.side_by_side import list_formulations, side_by_side

    rows: list[dict[str, Any]]
    if graph is None:
        rows = [row._asdict() | {"solvers": ", ".join(row.solvers)} for row in list_formulations()]
    else:
        options = Options(method="exact", solver=solver, time_limit=time_limit)
        problem = _problem(graph, reading, objective, limits, k)
        rows = [row._asdict() for row in side_by_side(problem, options, formulation or ())]
    if json:
        console.print_json(rows)
    else:
        rounded = [
            row | {"seconds": f"{row['seconds']:.2f}"} if row.get("seconds") else row
            for row in rows
        ]
        console.say(console.table([list(rows[0]), *(list(row.values()) for row in rounded)]))


def _form(name: str) -> str:
    return _FORMS.get(name, name)


def _problem(
    graph: str,
    reading: ReadOptions,
    objective: AnyObjectiveFlags,
    limits: AllConstraints,
    k: int | None,
) -> "Problem":
    from coterie.problems.families import make_problem

    network = inputs.load(graph, reading)
    if k is not None and objective.objective == AnyObjectiveFlags.objective:
        objective = replace(objective, objective="community")
    keywords = inputs.objective_keywords(network, objective)
    keywords |= constraints.keywords(limits, reading, network)
    if keywords["objective"] == "community" and k is None:
        raise InputError("one community needs its size: give -k")
    return make_problem(network, k=k, **keywords)
