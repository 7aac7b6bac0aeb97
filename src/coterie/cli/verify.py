"""coterie verify."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from coterie.cli import console, inputs
from coterie.cli.flags import GraphArgument, JsonFlag
from coterie.errors import InputError
from coterie.io.options import ReadOptions


def verify(
    graph: GraphArgument,
    reading: ReadOptions,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="RESULT [CERTIFICATE]", help="A stored result, curve, profile or certificate."
        ),
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(help="A certificate to check the result against.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Check a result or a certificate against the graph, with no solver."""
    from coterie.io import read_json
    from coterie.truth.verification import verify as verification

    paths = [*(files or []), *([certificate] if certificate else [])]
    if not 1 <= len(paths) <= 2:
        raise InputError("verify takes a result, a certificate, or one of each")
    if paths[0].suffix == ".jsonl":
        raise InputError(f"{paths[0]} is a batch: each of its lines is a result to verify alone")
    verdict = verification.verify(inputs.load(graph, reading), *map(read_json, paths))
    if json:
        console.print_json(asdict(verdict))
    if not verdict:
        console.complain(verdict.message)
        raise typer.Exit(console.FAILED)
    if not json:
        console.say(verdict.message)
