"""coterie batch."""

import sys
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from coterie.cli import console
from coterie.cli.flags import ConstraintFlags, JsonFlag, SolvingFlags, flag
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.truth import Entry

_PROBLEM_HELP = (
    "Such as persistence, modularity,cohesion=weak, community,k=10 or community,k=25%. "
    "Repeat it for several. Default: modularity."
)


@dataclass(frozen=True)
class ParameterFlags(ConstraintFlags):
    """Short for the same parameters in each --problem."""

    resolution: float | None = flag("Modularity: above 1 favours smaller communities.")
    blocks: str | None = flag("Modularity: a node attribute, or the ending of a node table.")
    null_model: str | None = flag("Modularity: configuration, block-corrected or dag.")
    k: str | None = flag("One community of this size, such as 10 or 25%.", "-k", "--size")


def batch(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of graph files.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The .jsonl file to write, or to resume.")
    ],
    problems: Annotated[
        list[str] | None,
        typer.Option("--problem", "--objective", metavar="PROBLEM", help=_PROBLEM_HELP),
    ] = None,
    pattern: Annotated[str | None, typer.Option(help="Only files like this: '*.gml'.")] = None,
    workers: Annotated[int | None, typer.Option(help="Processes. Default: one per core.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    retry: Annotated[
        bool, typer.Option("--retry", help="Redo errors and unproved results.")
    ] = False,
    as_json: JsonFlag = False,
    *,
    parameters: ParameterFlags,
    solving: SolvingFlags,
    reading: ReadOptions,
) -> None:
    """Solve a folder of graphs. Run it again to resume."""
    from coterie.truth import solve_batch

    options = asdict(solving)
    progress = options.pop("progress")
    try:
        entries = solve_batch(
            folder,
            output,
            _with_parameters(problems, parameters),
            pattern=pattern,
            reading=reading,
            workers=workers,
            scheduler=scheduler,
            retry=retry,
            report=_show if (sys.stderr.isatty() if progress is None else progress) else None,
            **options,
        )
    except KeyboardInterrupt:
        console.complain(f"interrupted; what is finished is in {output}: run it again to resume")
        raise
    for entry in entries:
        if fault := entry.result.method.get("failure") if entry.result else entry.error:
            console.complain(f"failed: {entry.path.name}, {entry.problem}: {fault}")
    counts = Counter(entry.status for entry in entries).most_common()
    if as_json:
        console.print_json(dict(counts))
    else:
        console.say(f"{output}: {', '.join(f'{count} {status}' for status, count in counts)}")


def _with_parameters(problems: list[str] | None, flags: ParameterFlags) -> list[str]:
    """-k goes to the problem ``community``, which it implies; the others to every partition."""
    given = [f"{name}={value}" for name, value in asdict(flags).items() if value is not None]
    problems = problems or ["modularity" if flags.k is None else "community"]
    if flags.k is None or "community" not in problems or len(problems) == 1:
        return [",".join([problem, *given]) for problem in problems]
    *others, size = given
    return [",".join([p, *([size] if p == "community" else others)]) for p in problems]


def _show(entry: "Entry", done: int, total: int) -> None:
    took = f" in {entry.result.seconds:.1f} s" if entry.result else ""
    console.complain(f"[{done}/{total}] {entry.path.name}, {entry.problem}: {entry.status}{took}")
