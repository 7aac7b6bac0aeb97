"""coterie profile."""

import json
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from coterie.cli import constraints, inputs
from coterie.cli.constraints import PartitionConstraints
from coterie.cli.delivery import deliver, picture, text_file
from coterie.cli.flags import (
    BLOCKS_HELP,
    NULL_MODEL_HELP,
    GraphArgument,
    JsonFlag,
    SolvingFlags,
    flag,
    option,
    output_option,
)
from coterie.cli.help import OUTPUT, PROBLEM
from coterie.errors import InputError
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.results.profile import Profile


@dataclass(frozen=True)
class ProfileFlags:
    heading = PROBLEM

    objective: str = flag("modularity or cpm.", default="modularity")
    low: str | None = flag(
        "The least resolution, such as 0.5 or 1/3. Default: 0.5; for cpm, 0.", metavar="NUMBER"
    )
    high: str | None = flag("The greatest resolution. Default: 2; for cpm, 1.", metavar="NUMBER")
    blocks: str | None = flag(BLOCKS_HELP)
    null_model: str | None = flag(NULL_MODEL_HELP)


def profile(
    graph: GraphArgument,
    objective: ProfileFlags,
    limits: PartitionConstraints,
    solving: SolvingFlags,
    reading: ReadOptions,
    as_json: JsonFlag = False,
    output: Annotated[Path | None, output_option("Write the profile: .json or .csv.")] = None,
    plot: Annotated[Path | None, option(OUTPUT, "Draw the profile: .png, .svg or .pdf.")] = None,
) -> None:
    """Find the best partitions over a range of resolutions, and the breakpoints."""
    inputs.prepare(solving)
    from coterie.problems.resolution_profile import resolution_profile

    inputs.check_distinct(graph, output, plot)
    constraints.protect(limits, reading, output, plot)
    ends = {"low": _number("--low", objective.low), "high": _number("--high", objective.high)}
    network = inputs.load(graph, reading)
    keywords: dict[str, Any] = inputs.objective_keywords(network, objective) | ends
    keywords |= constraints.keywords(limits, reading, network)
    outputs = [
        text_file(output, "a profile", {".json": lambda p: p.to_json() + "\n", ".csv": _csv}),
        picture(plot, lambda plots, result, ax: plots.plot_profile(result, ax)),
    ]
    deliver(
        lambda: resolution_profile(network, **keywords, **inputs.solving_keywords(solving)),
        outputs,
        as_json,
    )


def _number(name: str, text: str | None) -> Fraction | None:
    try:
        return (
            None if text is None else Fraction(text) if "/" in text else Fraction(repr(float(text)))
        )
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{name} takes a number such as 0.5 or 1/3, not {text!r}") from None


def _csv(profile: "Profile") -> str:
    """The communities are a JSON list, so that any name survives in one cell."""
    from coterie.io.output import csv_text

    header = (
        "low",
        "high",
        "width",
        "communities",
        "value_at_low",
        "value_at_high",
        "status",
        "members",
    )
    members = (json.dumps(segment.result.to_dict()["communities"]) for segment in profile)
    return csv_text(
        [header, *((*row, cell) for row, cell in zip(profile.rows(), members, strict=True))]
    )
