"""coterie partition, community and curve."""

import json
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from coterie.cli import constraints, inputs
from coterie.cli.constraints import CommunityConstraints, PartitionConstraints
from coterie.cli.delivery import Output, deliver, picture, text_file
from coterie.cli.flags import (
    GraphArgument,
    JsonFlag,
    ObjectiveFlags,
    OutputFlags,
    SearchFlags,
    SolvingFlags,
    UndirectedReading,
    option,
    output_option,
)
from coterie.cli.help import OUTPUT, PROBLEM, SOLVING
from coterie.errors import CoterieError, InputError, notify
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.graph.network import Network
    from coterie.results.curve import Curve
    from coterie.results.result import Result

_CERTIFICATE_HELP = "Save a proof that `coterie verify` can check."


def partition(
    graph: GraphArgument,
    objective: ObjectiveFlags,
    limits: PartitionConstraints,
    solving: SolvingFlags,
    search: SearchFlags,
    output: OutputFlags,
    reading: ReadOptions,
    certificate: Annotated[Path | None, option(OUTPUT, _CERTIFICATE_HELP)] = None,
) -> None:
    """Find the best partition of all nodes."""
    inputs.prepare(solving)
    from coterie.problems.partition import best_partition

    constraints.protect(limits, reading, *output.files, certificate)
    network = inputs.load(graph, reading)
    problem = inputs.objective_keywords(network, objective)
    problem |= constraints.keywords(limits, reading, network)
    best = partial(best_partition, **problem, certificate=certificate is not None)
    _solve(graph, network, best, solving, search, output, certificate)


def community(
    graph: GraphArgument,
    k: Annotated[int, option(PROBLEM, "The number of nodes.", "-k", "--size")],
    limits: CommunityConstraints,
    solving: SolvingFlags,
    search: SearchFlags,
    output: OutputFlags,
    reading: UndirectedReading,
    certificate: Annotated[Path | None, option(OUTPUT, _CERTIFICATE_HELP)] = None,
) -> None:
    """Find the most persistent connected community of k nodes."""
    inputs.prepare(solving)
    from coterie.problems.community import best_community

    constraints.protect(limits, reading, *output.files, certificate)
    network = inputs.load(graph, reading)
    problem = constraints.keywords(limits, reading, network)
    best = partial(best_community, k=k, **problem, certificate=certificate is not None)
    _solve(graph, network, best, solving, search, output, certificate)


def curve(
    graph: GraphArgument,
    limits: CommunityConstraints,
    solving: SolvingFlags,
    reading: UndirectedReading,
    k: Annotated[
        str | None, option(PROBLEM, "Sizes and ranges: 2-20,25. Default: all.", "-k", "--sizes")
    ] = None,
    start: Annotated[Path | None, option(SOLVING, "An earlier curve to start from.")] = None,
    as_json: JsonFlag = False,
    output: Annotated[Path | None, output_option("Write the curve: .json or .csv.")] = None,
    plot: Annotated[Path | None, option(OUTPUT, "Draw the curve: .png, .svg or .pdf.")] = None,
) -> None:
    """Find the most persistent community of every size, and the peaks."""
    inputs.prepare(solving)
    from coterie.io import read_json
    from coterie.problems.persistence_curve import persistence_curve
    from coterie.results.curve import Curve

    inputs.check_distinct(graph, output, plot)
    constraints.protect(limits, reading, output, plot)
    network = inputs.load(graph, reading)
    earlier = None if start is None else Curve.from_dict(read_json(start))
    sizes = None if k is None else _sizes(k, network.n)
    keywords: dict[str, Any] = {"start": earlier, **constraints.keywords(limits, reading, network)}
    outputs = [
        text_file(output, "a curve", {".json": lambda c: c.to_json() + "\n", ".csv": _curve_csv}),
        picture(plot, lambda plots, result, ax: plots.plot_curve(result, ax)),
    ]
    deliver(
        lambda: persistence_curve(network, sizes, **keywords, **inputs.solving_keywords(solving)),
        outputs,
        as_json,
    )


def _solve(
    graph: str,
    network: "Network",
    best: Callable[..., "Result"],
    solving: SolvingFlags,
    search: SearchFlags,
    output: OutputFlags,
    certificate: Path | None,
) -> None:
    from coterie.io import read_partition
    from coterie.io.output import check_writable
    from coterie.io.writers.result import check_result_path, write_result

    inputs.check_distinct(graph, *output.files, certificate)
    if output.mark and not output.plot:
        raise InputError("--mark needs --plot")
    keywords = {
        "start": None if search.start is None else read_partition(search.start, network),
        "alternatives": search.alternatives,
    }

    def check_drawing() -> None:
        from coterie.plots.communities import check_drawable

        check_drawable(network, output.mark)

    def draw(plots: Any, result: "Result", ax: Any) -> None:
        plots.plot_communities(network, result, ax, mark=output.mark)

    outputs = [
        Output(output.output, check_result_path, lambda r, path: write_result(r, network, path)),
        Output(certificate, check_writable, _write_certificate),
        picture(output.plot, draw, check_drawing),
        picture(output.plot_history, lambda plots, result, ax: plots.plot_history(result, ax)),
    ]
    deliver(
        lambda: best(network, **keywords, **inputs.solving_keywords(solving)), outputs, output.json
    )


def _write_certificate(result: "Result", path: Path) -> None:
    from coterie.io.output import atomic_write
    from coterie.results.certificate import as_text

    if result.certificate is not None:
        atomic_write(path, as_text(result.certificate))
    elif result.status == "optimal":
        raise CoterieError(f"{path} was not written: the proof could not be made exact in time")
    else:
        notify(f"{path} was not written, since optimality is not proved")


def _sizes(text: str, nodes: int) -> list[int]:
    sizes: list[int] = []
    for part in text.split(","):
        ends = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:-|:|\.\.)\s*(\d{1,9})\s*)?", part)
        if not ends or int(ends[1]) > int(ends[2] or ends[1]):
            raise InputError(f"-k takes sizes and rising ranges, such as 2-20,25, not {part!r}")
        first, last = int(ends[1]), int(ends[2] or ends[1])
        if last > nodes:
            raise InputError(f"k is {last}, but the graph has {nodes} nodes")
        sizes += range(first, last + 1)
    return sizes


def _curve_csv(curve: "Curve") -> str:
    from coterie.io.output import csv_text

    adjusted, peaks = curve.null_adjusted, set(curve.peaks)
    header = ("k", "status", "persistence", "bound", "null_adjusted", "peak", "members")
    rows = [
        (k, r.status, r.value, r.bound, adjusted.get(k), int(k in peaks), _members(r))
        for k, r in curve.items()
    ]
    return csv_text([header, *rows])


def _members(result: "Result") -> str:
    """A JSON list, so that any name survives in one cell."""
    return json.dumps([node for c in result.to_dict()["communities"] for node in c])
