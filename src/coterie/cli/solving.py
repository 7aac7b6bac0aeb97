"""coterie partition, community and curve."""

import json
import re
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coterie.cli import inputs
from coterie.cli.delivery import Output, deliver, picture
from coterie.cli.flags import (
    ConstraintFlags,
    GraphArgument,
    ObjectiveFlags,
    OutputFlags,
    PictureFlags,
    ProofFlags,
    SolvingFlags,
)
from coterie.errors import CoterieError, InputError, choose, notify
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.graph.network import Network
    from coterie.results.curve import Curve
    from coterie.results.result import Result


def partition(
    graph: GraphArgument,
    objective: ObjectiveFlags,
    constraints: ConstraintFlags,
    solving: SolvingFlags,
    proof: ProofFlags,
    output: OutputFlags,
    pictures: PictureFlags,
    reading: ReadOptions,
) -> None:
    """Find the best partition of all nodes."""
    inputs.prepare(solving)
    from coterie.problems.partition import best_partition

    network = inputs.load(graph, reading)
    problem = inputs.objective_keywords(network, objective) | asdict(constraints)
    _solve(graph, network, partial(best_partition, **problem), solving, proof, output, pictures)


def community(
    graph: GraphArgument,
    k: Annotated[int, typer.Option("-k", "--size", help="The number of nodes.")],
    solving: SolvingFlags,
    proof: ProofFlags,
    output: OutputFlags,
    pictures: PictureFlags,
    reading: ReadOptions,
) -> None:
    """Find the most persistent connected community of k nodes."""
    inputs.prepare(solving)
    from coterie.problems.community import best_community

    network = inputs.load(graph, reading)
    _solve(graph, network, partial(best_community, k=k), solving, proof, output, pictures)


def curve(
    graph: GraphArgument,
    solving: SolvingFlags,
    output: OutputFlags,
    reading: ReadOptions,
    k: Annotated[
        str | None, typer.Option("-k", "--sizes", help="Sizes and ranges: 2-20,25. Default: all.")
    ] = None,
    start: Annotated[Path | None, typer.Option(help="An earlier curve to start from.")] = None,
) -> None:
    """Find the most persistent community of every size, and the peaks."""
    inputs.prepare(solving)
    from coterie.io import read_json
    from coterie.problems.persistence_curve import persistence_curve
    from coterie.results.curve import Curve

    inputs.check_distinct(graph, output.output, output.plot)
    network = inputs.load(graph, reading)
    earlier = None if start is None else Curve.from_dict(read_json(start))
    sizes = None if k is None else _sizes(k, network.n)
    outputs = [
        Output(output.output, _check_curve_path, _write_curve),
        picture(output.plot, lambda plots, result, ax: plots.plot_curve(result, ax)),
    ]
    deliver(
        lambda: persistence_curve(
            network, sizes, start=earlier, **inputs.solving_keywords(solving)
        ),
        outputs,
        output.json,
    )


def _solve(
    graph: str,
    network: "Network",
    best: Callable[..., "Result"],
    solving: SolvingFlags,
    proof: ProofFlags,
    output: OutputFlags,
    pictures: PictureFlags,
) -> None:
    from coterie.io import read_partition
    from coterie.io.output import check_writable
    from coterie.io.writers.result import check_result_path, write_result

    inputs.check_distinct(
        graph, output.output, output.plot, pictures.plot_history, proof.certificate
    )
    if pictures.mark and not output.plot:
        raise InputError("--mark needs --plot")
    keywords = {
        "start": None if proof.start is None else read_partition(proof.start, network),
        "certificate": proof.certificate is not None,
        "alternatives": proof.alternatives,
    }

    def check_drawing() -> None:
        from coterie.plots.communities import check_drawable

        check_drawable(network, pictures.mark)

    def draw(plots: Any, result: "Result", ax: Any) -> None:
        plots.plot_communities(network, result, ax, mark=pictures.mark)

    outputs = [
        Output(output.output, check_result_path, lambda r, path: write_result(r, network, path)),
        Output(proof.certificate, check_writable, _write_certificate),
        picture(output.plot, draw, check_drawing),
        picture(pictures.plot_history, lambda plots, result, ax: plots.plot_history(result, ax)),
    ]
    deliver(
        lambda: best(network, **keywords, **inputs.solving_keywords(solving)), outputs, output.json
    )


def _write_certificate(result: "Result", path: Path) -> None:
    from coterie.io.output import atomic_write

    if result.certificate is not None:
        atomic_write(path, json.dumps(result.certificate, separators=(",", ":")) + "\n")
    elif result.status == "optimal":
        raise CoterieError(f"{path} was not written: the proof could not be made exact")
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


def _check_curve_path(path: Path) -> None:
    from coterie.io.output import check_writable

    choose("file type for a curve", path.suffix.lower() or ".json", (".json", ".csv"))
    check_writable(path)


def _write_curve(curve: "Curve", path: Path) -> None:
    from coterie.io.output import atomic_write, csv_text

    if path.suffix.lower() != ".csv":
        return atomic_write(path, curve.to_json() + "\n")
    adjusted, peaks = curve.null_adjusted, set(curve.peaks)
    header = ("k", "status", "persistence", "bound", "null_adjusted", "peak", "members")
    rows = [
        (k, r.status, r.value, r.bound, adjusted.get(k), int(k in peaks), _members(r))
        for k, r in curve.items()
    ]
    return atomic_write(path, csv_text([header, *rows]))


def _members(result: "Result") -> str:
    """A JSON list, so that any name survives in one cell."""
    return json.dumps([node for c in result.to_dict()["communities"] for node in c])
