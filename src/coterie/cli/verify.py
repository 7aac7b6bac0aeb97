"""coterie verify."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from coterie.cli import console, inputs
from coterie.cli.flags import GraphArgument, JsonFlag
from coterie.io.options import ReadOptions


def verify(
    graph: GraphArgument,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A stored result, curve or certificate.")
    ],
    reading: ReadOptions,
    certificate: Annotated[
        Path | None, typer.Option(help="A certificate to check this result against.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Check a result or a certificate against the graph, with no solver."""
    from coterie.io import read_json
    from coterie.truth import verification

    network = inputs.load(graph, reading)
    proof = None if certificate is None else read_json(certificate)
    verdict = verification.verify(network, read_json(result), proof)
    if json:
        console.print_json(asdict(verdict))
    if not verdict:
        console.complain(verdict.message)
        raise typer.Exit(console.FAILED)
    if not json:
        console.say(verdict.message)
