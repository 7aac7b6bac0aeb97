"""coterie batch."""

import sys
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coterie.cli import console, constraints
from coterie.cli.constraints import AllConstraints
from coterie.cli.flags import NULL_MODEL_HELP, JsonFlag, MethodFlags, flag, option, output_option
from coterie.cli.help import PROBLEM
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.truth import Entry

_PROBLEM_HELP = (
    "Such as persistence, community,k=25% or modularity,min_size=3,together=a+b;c+d. "
    "Repeat it for several. Default: modularity."
)


@dataclass(frozen=True)
class ParameterFlags:
    """Short for the same parameters in each --problem."""

    heading = PROBLEM

    resolution: float | None = flag("Modularity, cpm: a higher one favours smaller communities.")
    blocks: str | None = flag("Modularity: a node attribute, or the ending of a node table.")
    null_model: str | None = flag(NULL_MODEL_HELP)
    k: str | None = flag("One community of this size, such as 10 or 25%.", "-k", "--size")


def batch(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of graph files.")],
    output: Annotated[Path, output_option("The .jsonl file to write, or to resume.")],
    problems: Annotated[
        list[str] | None,
        option(PROBLEM, _PROBLEM_HELP, "--problem", "--objective", metavar="PROBLEM"),
    ] = None,
    pattern: Annotated[str | None, typer.Option(help="Only files like this: '*.gml'.")] = None,
    workers: Annotated[int | None, typer.Option(help="Processes. Default: one per core.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    retry: Annotated[
        bool, typer.Option("--retry", help="Redo errors and unproved results.")
    ] = False,
    certificates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep a certificate of each optimum here.")
    ] = None,
    as_json: JsonFlag = False,
    *,
    parameters: ParameterFlags,
    limits: AllConstraints,
    solving: MethodFlags,
    reading: ReadOptions,
) -> None:
    """Solve a folder of graphs. Run it again to resume."""
    from coterie.truth import solve_batch

    given = {name: value for name, value in asdict(parameters).items() if value is not None}
    given |= constraints.stated(limits, reading)
    options = asdict(solving)
    progress = options.pop("progress")
    try:
        entries = solve_batch(
            folder,
            output,
            _with_parameters(problems, given),
            pattern=pattern,
            reading=reading,
            workers=workers,
            scheduler=scheduler,
            retry=retry,
            certificates=certificates,
            report=_show if (sys.stderr.isatty() if progress is None else progress) else None,
            **options,
        )
    except KeyboardInterrupt:
        console.complain(f"interrupted; what is finished is in {output}: run it again to resume")
        raise
    for entry in entries:
        if fault := entry.result.method.get("failure") if entry.result else entry.error:
            console.complain(f"failed: {_instance(entry)}: {fault}")
    counts = Counter(entry.status for entry in entries).most_common()
    if as_json:
        console.print_json(dict(counts))
    else:
        console.say(f"{output}: {', '.join(f'{count} {status}' for status, count in counts)}")


def _with_parameters(problems: list[str] | None, given: dict[str, Any]) -> list[str]:
    """The flags of ``community`` go to that problem, and imply it; the rest to every partition.

    Rules go to every problem. A flag that fits no problem goes to them all, to be refused.
    """
    from coterie.problems.families import problem_class
    from coterie.truth.batch.question import Question, setting

    of_community = set(problem_class("community").keywords()) - {"rules"}
    problems = problems or ["community" if given.keys() & of_community else "modularity"]
    questions = {text: Question.parse(text) for text in problems}
    parts = {text: [text] for text in problems}
    for name, value in given.items():
        fitting = [
            text
            for text, question in questions.items()
            if (question.objective == "community") == (name in of_community)
            and not (name == "k" and name in question.parameters)
        ]
        for text in fitting if fitting and name != "rules" else parts:
            parts[text].append(setting(name, value))
    return [",".join(each) for each in parts.values()]


def _instance(entry: "Entry") -> str:
    from coterie.truth.batch.question import abridged

    return f"{entry.path.name}, {abridged(entry.problem)}"


def _show(entry: "Entry", done: int, total: int) -> None:
    took = f" in {entry.result.seconds:.1f} s" if entry.result else ""
    console.complain(f"[{done}/{total}] {_instance(entry)}: {entry.status}{took}")
