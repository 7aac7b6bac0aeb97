"""Groups of flags that commands share.

A command takes a group as one parameter of a dataclass type, and ``spread`` shows typer its fields.
"""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer

GraphArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="A file, - for standard input, or a built-in name such as karate."
    ),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print only JSON.")]

_OPPOSITES = {"--directed": "--undirected"}


def flag(help: str, *names: str, default: Any = None) -> Any:
    return dataclasses.field(default=default, metadata={"help": help, "flags": names})


@dataclass(frozen=True)
class ObjectiveFlags:
    objective: str = flag(
        "modularity, persistence, null-adjusted or permanence.", default="modularity"
    )
    resolution: float = flag("Modularity: above 1 favours smaller communities.", default=1.0)
    blocks: str | None = flag("Modularity: a node attribute or node table to correct for.")
    null_model: str | None = flag("Modularity: configuration, block-corrected or dag.")


@dataclass(frozen=True)
class ConstraintFlags:
    cohesion: str | None = flag(
        "Modularity: strong, almost-strong, semi-strong, weak or extra-weak."
    )
    max_communities: int | None = flag("The most communities allowed.")


@dataclass(frozen=True)
class SolvingFlags:
    method: str = flag(
        "auto (prove if under the threshold), exact (always) or heuristic (never).", default="auto"
    )
    formulation: str | None = flag("A named model or exact method. Default: the fastest.")
    heuristic: str | None = flag("A named heuristic, or none. Default: the best.")
    solver: str | None = flag("highs or scip; for a Pyomo formulation, any that Pyomo has.")
    time_limit: float | None = flag("Wall seconds. Default: 60 under auto, otherwise none.")
    threshold: int | None = flag("The most nodes at which auto tries to prove.")
    seed: int = flag("The same seed gives the same answer.", default=0)
    progress: bool | None = flag("Show incumbent, bound and gap. Default: on a terminal.")


@dataclass(frozen=True)
class ProofFlags:
    start: Path | None = flag("A file with a solution to start from.")
    certificate: Path | None = flag("Save a proof that `coterie verify` can check.")
    alternatives: int = flag(
        "List this many next-best solutions, and say if the optimum is unique.", default=0
    )


@dataclass(frozen=True)
class OutputFlags:
    json: bool = flag("Print only JSON.", "--json", default=False)
    output: Path | None = flag(
        "Write the result: .json or .csv; communities also as .graphml or .gexf.", "--output", "-o"
    )
    plot: Path | None = flag("Draw the result: .png, .svg or .pdf.")


@dataclass(frozen=True)
class PictureFlags:
    mark: str | None = flag(
        "With --plot: a cohesion condition, to ring who breaks it; or permanence."
    )
    plot_history: Path | None = flag("Draw incumbent and bound over time.")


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
    parameters = []
    for field in dataclasses.fields(group):
        names = field.metadata.get("flags") or ["--" + field.name.replace("_", "-")]
        if types[field.name] == bool | None:
            names = [f"{names[0]}/{_OPPOSITES.get(names[0], '--no' + names[0][1:])}"]
        option = typer.Option(*names, help=field.metadata["help"])
        parameters.append(
            inspect.Parameter(
                field.name,
                inspect.Parameter.KEYWORD_ONLY,
                default=field.default,
                annotation=Annotated[types[field.name], option],
            )
        )
    return parameters
