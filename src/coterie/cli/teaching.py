"""coterie export and formulations."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coterie.cli import console, inputs
from coterie.cli.flags import ConstraintFlags, GraphArgument, JsonFlag, ObjectiveFlags
from coterie.errors import InputError, choose
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.objectives.problem import Problem

SizeFlag = Annotated[
    int | None, typer.Option("-k", "--size", help="One community of this size, not a partition.")
]
SolverFlag = Annotated[str | None, typer.Option(help="highs or scip.")]

_FORMS = {"latex": "tex", "markdown": "md"}


def export(
    graph: GraphArgument,
    objective: ObjectiveFlags,
    constraints: ConstraintFlags,
    reading: ReadOptions,
    k: SizeFlag = None,
    formulation: Annotated[
        str | None, typer.Option(help="A model's name. Default: the first for this problem.")
    ] = None,
    solver: SolverFlag = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .lp, .mps, .md or .tex file. Default: print it."),
    ] = None,
) -> None:
    """Write a formulation as LP, MPS, Markdown or LaTeX.

    --format lp, mps, md or tex chooses the type where no file name does.
    """
    from coterie.io.output import atomic_write, check_writable
    from coterie.problems.side_by_side import FORMATS, export_formulation
    from coterie.solvers import BUNDLED

    form = _FORMS.get(output.suffix[1:].lower(), output.suffix[1:].lower()) if output else ""
    if (asked := _FORMS.get(reading.format or "", reading.format)) in FORMATS:
        if form in FORMATS and form != asked:
            raise InputError(f"--format {reading.format} does not fit the file name {output}")
        form, reading = asked, replace(reading, format=None)
    form = choose("type of export", form or "lp", FORMATS)
    choose("solver", solver or "highs", BUNDLED)
    inputs.check_distinct(graph, output)
    check_writable(output or "-")
    problem = _problem(graph, reading, objective, constraints, k)
    atomic_write(output or "-", export_formulation(problem, formulation, form, solver))


def formulations(
    objective: ObjectiveFlags,
    constraints: ConstraintFlags,
    reading: ReadOptions,
    graph: Annotated[
        str | None, typer.Argument(metavar="[GRAPH]", help="Compare them on this graph.")
    ] = None,
    k: SizeFlag = None,
    formulation: Annotated[
        list[str] | None, typer.Option(help="Compare only this one. May be repeated.")
    ] = None,
    solver: SolverFlag = None,
    time_limit: Annotated[float, typer.Option(help="Wall seconds for each.")] = 60,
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
        problem = _problem(graph, reading, objective, constraints, k)
        rows = [row._asdict() for row in side_by_side(problem, options, formulation or ())]
    if json:
        console.print_json(rows)
    else:
        rounded = [
            row | {"seconds": f"{row['seconds']:.2f}"} if row.get("seconds") else row
            for row in rows
        ]
        console.say(console.table([list(rows[0]), *(list(row.values()) for row in rounded)]))


def _problem(
    graph: str,
    reading: ReadOptions,
    objective: ObjectiveFlags,
    constraints: ConstraintFlags,
    k: int | None,
) -> "Problem":
    from coterie.problems.families import make_problem

    network = inputs.load(graph, reading)
    if k is not None and objective.objective == ObjectiveFlags.objective:
        objective = replace(objective, objective="community")
    keywords = inputs.objective_keywords(network, objective) | asdict(constraints)
    if keywords["objective"] == "community" and k is None:
        raise InputError("one community needs its size: give -k")
    return make_problem(network, k=k, **keywords)
