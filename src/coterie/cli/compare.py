"""coterie compare."""

import contextlib
import os
import pkgutil
import re
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coterie.cli import console, inputs
from coterie.cli.delivery import checked, picture, text_file
from coterie.cli.flags import JsonFlag, flag, option, output_option
from coterie.cli.help import OUTPUT, PROBLEM, RUNS
from coterie.errors import InputError, Interrupted
from coterie.runtime.terminal import draw_line

if TYPE_CHECKING:
    from coterie.truth import Comparison
    from coterie.truth.comparison.rows import Row

_CATALOGUE = "catalogue"
_MOST_NOTES = 20
_TRUTH_HELP = "A batch file, or graphs that ship with Coterie: catalogue (small ones) or hard."
_METHOD_HELP = (
    "A baseline such as louvain, leiden or coterie; module:function, with @igraph, @sparse or "
    "@dense after it if it takes no networkx graph; a folder with a partition file named after "
    "each graph; or a batch file."
)
_OUTPUT_HELP = "Write a row per run (.csv) or the table (.md, .tex; .csv with --by). Repeatable."


@dataclass(frozen=True)
class RunFlags:
    heading = RUNS

    runs: int = flag("Of each function and baseline on each graph.", default=1)
    seed: int = flag("That of the first run; the others count up from it.", default=0)
    time_limit: float | None = flag("Wall seconds for each run, after which it is killed.")
    workers: int | None = flag("Processes. Default: one per core.")
    scheduler: str | None = flag("Run on this Dask cluster.", metavar="ADDRESS")
    journal: Path | None = flag(
        "Keep finished runs in this file, and resume from it. "
        "Default: beside the output, until the comparison is complete."
    )


def compare(
    truth: Annotated[str, typer.Argument(metavar="TRUTH", help=_TRUTH_HELP)],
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
    outputs: Annotated[list[Path] | None, output_option(_OUTPUT_HELP)] = None,
    by: Annotated[
        str | None, option(OUTPUT, "Group the table: method, family, size, graph or family,size.")
    ] = None,
    plot: Annotated[Path | None, option(OUTPUT, "Draw the gaps: .png, .svg or .pdf.")] = None,
    traceback: Annotated[
        bool, option(OUTPUT, "Show where each method first failed.", "--traceback")
    ] = False,
    *,
    running: RunFlags,
) -> None:
    """Find how often other methods reach the optimum."""
    from coterie.io.output import is_stream
    from coterie.truth import compare
    from coterie.truth.comparison.report import ComparisonError, grouping

    outputs, options = outputs or [], asdict(running)
    grouping(by or "method")
    forms = {
        ".csv": lambda comparison: comparison.to_csv(by),
        ".md": lambda comparison: comparison.to_markdown(by or "method"),
        ".tex": lambda comparison: comparison.to_latex(by or "method"),
    }
    asked = checked(
        *(text_file(output, "a comparison", forms) for output in outputs),
        picture(plot, lambda plots, comparison, ax: plots.plot_comparison(comparison, ax)),
    )
    draft = None
    if running.journal is None and outputs and not is_stream(outputs[0]):
        draft = options["journal"] = Path(f"{outputs[0]}.journal")
    inputs.check_distinct(truth, *outputs, plot, options["journal"])
    alarm: ComparisonError | Interrupted | None = None
    try:
        with contextlib.redirect_stdout(sys.stderr):  # the user's functions may print
            sources = {method: _source(method) for method in methods}
            file = None if truth == _CATALOGUE else truth
            options |= {"graphs": graphs, "report": _show if sys.stderr.isatty() else None}
            comparison = compare(sources, file, problem, planted=planted, **options)
    except ComparisonError as error:
        comparison, alarm = error.comparison, error
    except Interrupted as interruption:
        comparison, alarm = interruption.result, interruption
        advice = "run it again to resume" if options["journal"] else "-o would let it resume"
        console.complain(f"interrupted after {len(comparison.rows):,} runs; {advice}")
    if comparison.rows:
        console.print_json(comparison.to_dict()) if as_json else console.say(_text(comparison, by))
        _explain_failures(comparison, traceback)
        for path, each in asked:
            if not (each.slow and isinstance(alarm, Interrupted)):
                each.write(comparison, path)
    if draft and not isinstance(alarm, Interrupted):
        draft.unlink(missing_ok=True)
    if alarm:
        raise alarm


def _source(method: str) -> Any:
    """A path or a baseline as it is, or the function named, looked for in this folder too."""
    if os.path.exists(method) or os.path.dirname(method) or method.endswith(".jsonl"):
        return method
    if re.fullmatch(r"[\w-]+", method):
        return method
    name, _, form = method.partition("@")
    if not re.fullmatch(r"[\w.]+[:.][\w.]+", name):
        raise InputError(f"{method}: no such file or folder; name a function as module:function")
    sys.path.insert(0, os.getcwd())
    try:
        function = pkgutil.resolve_name(name.replace(".py:", ":").replace(":", "."))
    except Exception as error:  # importing runs the user's code
        raise InputError(f"cannot load {name}: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"{name} is not a function")
    return (function, form) if form else function


def _show(row: "Row", done: int, total: int) -> None:
    (draw_line if done < total else console.complain)(f"{done:,} of {total:,} runs")


def _explain_failures(comparison: "Comparison", in_full: bool) -> None:
    first = {row.method: row for row in reversed(comparison.rows) if row.traceback}
    if first and not in_full:
        console.complain("note: --traceback shows where runs failed")
    for row in first.values() if in_full else ():
        console.complain(f"{row.method} on {row.graph}, seed {row.seed}:\n{row.traceback}")


def _text(comparison: "Comparison", by: str | None) -> str:
    """A column per method, the table by groups, the rows that need a word, and the headline."""
    from coterie.truth.batch.question import abridged
    from coterie.truth.comparison.report import grouping
    from coterie.truth.comparison.tables import cells

    summary = comparison.summary()
    keys = [key for key in next(iter(summary.values())) if key != "broken"]
    figures = [[key.replace("_", " "), *(s[key] for s in summary.values())] for key in keys]
    notes = [
        (row.method, row.graph, row.verdict, row.note or "the reference is not proved")
        for row in comparison.rows
        if row.note or not row.proved
    ]
    notes = sorted(dict.fromkeys(notes), key=lambda note: note[2] != "contradicts")
    listed = console.table(notes[:_MOST_NOTES])
    if len(notes) > _MOST_NOTES:
        listed += f"\n... and {len(notes) - _MOST_NOTES:,} more; -o FILE.csv has them all"
    top = [abridged(comparison.problem), *summary]
    groups = console.table(cells(comparison.table(by), grouping(by))) if by else ""
    parts = console.table([top, *figures]), groups, listed, str(comparison)
    return "\n\n".join(filter(None, parts))
