"""coterie compare."""

import contextlib
import os
import pkgutil
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coterie.cli import console, inputs
from coterie.cli.delivery import checked, picture, text_file
from coterie.cli.flags import JsonFlag, option, output_option
from coterie.cli.help import OUTPUT, PROBLEM
from coterie.errors import InputError

if TYPE_CHECKING:
    from coterie.truth import Comparison

_CATALOGUE = "catalogue"
_MOST_NOTES = 20
_METHOD_HELP = (
    "module:function, a folder with a partition file named after each graph, or a batch file."
)


def compare(
    truth: Annotated[str, typer.Argument(metavar="TRUTH", help=f"A batch file, or {_CATALOGUE}.")],
    methods: Annotated[list[str], typer.Argument(metavar="METHOD...", help=_METHOD_HELP)],
    problem: Annotated[
        str | None,
        option(PROBLEM, "Default: the only one, or modularity.", "--problem", "--objective"),
    ] = None,
    graphs: Annotated[Path | None, typer.Option(help="The graphs' folder, if it moved.")] = None,
    planted: Annotated[
        bool, typer.Option("--planted", help="Measure similarity to the .labels files.")
    ] = False,
    as_json: JsonFlag = False,
    output: Annotated[Path | None, output_option("Write a row per graph: .csv.")] = None,
    plot: Annotated[Path | None, option(OUTPUT, "Draw the gaps: .png, .svg or .pdf.")] = None,
) -> None:
    """Find how often other methods reach the optimum."""
    from coterie.truth import FalseOptimum, compare

    inputs.check_distinct(truth, output, plot)
    asked = checked(
        text_file(output, "a comparison", {".csv": lambda comparison: comparison.to_csv()}),
        picture(plot, lambda plots, comparison, ax: plots.plot_comparison(comparison, ax)),
    )
    alarm = None
    try:
        with contextlib.redirect_stdout(sys.stderr):  # the user's functions may print
            sources = {method: _source(method) for method in methods}
            file = None if truth == _CATALOGUE else truth
            comparison = compare(sources, file, problem, graphs=graphs, planted=planted)
    except FalseOptimum as error:
        comparison, alarm = error.comparison, error
    console.print_json(comparison.to_dict()) if as_json else console.say(_text(comparison))
    for path, each in asked:
        each.write(comparison, path)
    if alarm:
        raise alarm


def _source(method: str) -> Any:
    """A path as it is, or the function that it names, looked for in this folder too."""
    if os.path.exists(method) or os.sep in method or method.endswith(".jsonl"):
        return method
    if not re.fullmatch(r"[\w.]+[:.]\w+", method):
        raise InputError(f"{method}: no such file or folder; name a function as module:function")
    sys.path.insert(0, os.getcwd())
    try:
        function = pkgutil.resolve_name(method.replace(".py:", ":").replace(":", "."))
    except Exception as error:  # importing runs the user's code
        raise InputError(f"cannot load {method}: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"{method} is not a function")
    return function


def _text(comparison: "Comparison") -> str:
    """A column per method, the rows that need a word, and the headline."""
    from coterie.truth.batch.question import abridged

    summary = comparison.summary()
    keys = next(iter(summary.values()))
    figures = [[key.replace("_", " "), *(s[key] for s in summary.values())] for key in keys]
    notes = [
        (row.method, row.graph, row.verdict, row.note or "the reference is not proved")
        for row in comparison.rows
        if row.note or not row.proved
    ]
    notes.sort(key=lambda note: note[2] != "contradicts")
    listed = console.table(notes[:_MOST_NOTES])
    if len(notes) > _MOST_NOTES:
        listed += f"\n... and {len(notes) - _MOST_NOTES:,} more; -o FILE.csv has them all"
    top = [abridged(comparison.problem), *summary]
    parts = console.table([top, *figures]), listed, str(comparison)
    return "\n\n".join(filter(None, parts))
