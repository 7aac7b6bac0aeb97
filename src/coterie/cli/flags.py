"""Groups of flags that commands share.

A command takes a group as one parameter of a dataclass type, and ``spread`` shows typer its fields.
The help lists them under the group's ``heading``.
"""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer

from coterie.cli.help import OUTPUT, PROBLEM, READING, SOLVING
from coterie.io.options import ReadOptions
from coterie.problems.registry import PARTITION_OBJECTIVES

GraphArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="A file, - for standard input, or a built-in name such as karate."
    ),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print only JSON.", rich_help_panel=OUTPUT)]

BLOCKS_HELP = "Modularity: a node attribute or node table to correct for, or with the two sides."
NULL_MODEL_HELP = "Modularity: configuration, block-corrected, dag, signed or bipartite."

_PARTITIONS = ", ".join(PARTITION_OBJECTIVES)
_OPPOSITES = {"--directed": "--undirected"}


def flag(help: str, *names: str, default: Any = None, metavar: str | None = None) -> Any:
    metadata = {"help": help, "flags": names, "metavar": metavar}
    return dataclasses.field(default=default, metadata=metadata)


def option(heading: str, help: str, *names: str, metavar: str | None = None) -> Any:
    """A flag that belongs to one command."""
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=heading)


def output_option(help: str) -> Any:
    return option(OUTPUT, help, "--output", "-o")


@dataclass(frozen=True)
class ObjectiveFlags:
    heading = PROBLEM

    objective: str = flag(f"{_PARTITIONS}.", default="modularity")
    resolution: float = flag(
        "Modularity, cpm: a higher one favours smaller communities.", default=1.0
    )
    blocks: str | None = flag(BLOCKS_HELP)
    null_model: str | None = flag(NULL_MODEL_HELP)


@dataclass(frozen=True)
class AnyObjectiveFlags(ObjectiveFlags):
    objective: str = flag(f"{_PARTITIONS}, or community for one.", default="modularity")


@dataclass(frozen=True)
class UndirectedReading(ReadOptions):
    directed: bool | None = flag(
        "Read each arc as an edge. Opposite arcs become one edge; their weights add up, "
        "unless all such pairs agree.",
        " /--undirected",
    )


@dataclass(frozen=True)
class MethodFlags:
    heading = SOLVING

    method: str = flag(
        "auto (prove if under the threshold), exact (always) or heuristic (never).", default="auto"
    )
    formulation: str | None = flag(
        "An exact method or a model, as named below. Default: the first."
    )
    heuristic: str | None = flag("A heuristic as named below, or none. Default: the first.")
    solver: str | None = flag("highs or scip; for a Pyomo formulation, any that Pyomo has.")
    time_limit: float | None = flag("Wall seconds. Default: 60 under auto, otherwise none.")
    threshold: int | None = flag("The most nodes at which auto tries to prove.")
    seed: int = flag("The same seed gives the same answer.", default=0)
    progress: bool | None = flag("Show incumbent, bound and gap. Default: on a terminal.")


@dataclass(frozen=True)
class SolvingFlags(MethodFlags):
    threads: int | None = flag("The most cores to keep busy. Default: two.")


@dataclass(frozen=True)
class SearchFlags:
    heading = SOLVING

    start: Path | None = flag("A file with a solution to start from.")
    alternatives: int = flag(
        "List this many next-best solutions, and say if the optimum is unique.", default=0
    )


@dataclass(frozen=True)
class OutputFlags:
    heading = OUTPUT

    json: bool = flag("Print only JSON.", "--json", default=False)
    output: Path | None = flag(
        "Write the result: .json, .csv, .graphml or .gexf.", "--output", "-o"
    )
    plot: Path | None = flag("Draw the result: .png, .svg or .pdf.")
    mark: str | None = flag(
        "With --plot: a cohesion condition, to ring who breaks it; or permanence."
    )
    plot_history: Path | None = flag("Draw incumbent and bound over time.")

    @property
    def files(self) -> tuple[Path | None, ...]:
        return self.output, self.plot, self.plot_history


def spread(command: Callable[..., None]) -> Callable[..., None]:
    """The same command, with each dataclass parameter replaced by one flag per field."""
    groups: dict[str, Any] = {}
    parameters = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += _flags_of(parameter.annotation)
        else:
            parameters.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def with_flags(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        command(**values)

    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags


def _flags_of(group: Any) -> list[inspect.Parameter]:
    types = get_type_hints(group)
    heading = READING if issubclass(group, ReadOptions) else group.heading
    parameters = []
    for field in dataclasses.fields(group):
        names = field.metadata.get("flags") or ["--" + field.name.replace("_", "-")]
        if types[field.name] == bool | None and "/" not in names[0]:
            names = [f"{names[0]}/{_OPPOSITES.get(names[0], '--no' + names[0][1:])}"]
        shown = option(
            heading, field.metadata["help"], *names, metavar=field.metadata.get("metavar")
        )
        parameters.append(
            inspect.Parameter(
                field.name,
                inspect.Parameter.KEYWORD_ONLY,
                default=field.default,
                annotation=Annotated[types[field.name], shown],
            )
        )
    return parameters
