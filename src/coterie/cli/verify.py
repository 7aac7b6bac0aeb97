"""coterie verify."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from coterie.cli import console, inputs
from coterie.cli.flags import JsonFlag
from coterie.errors import InputError
from coterie.io.options import ReadOptions


def verify(
    graph: Annotated[
        str,
        typer.Argument(
            metavar="GRAPH", help="A file or a built-in name; or, by itself, a whole .jsonl batch."
        ),
    ],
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
    certificates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For a batch: where it kept certificates.")
    ] = None,
    graphs: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For a batch: its graphs, if they moved.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Check a result, a certificate or a batch, with no solver."""
    from coterie.io import read_json
    from coterie.truth.verification import verify as verification

    paths = [*(files or []), *([certificate] if certificate else [])]
    if not paths and (graph.endswith(".jsonl") or certificates or graphs):
        if reading != ReadOptions():
            raise InputError("a batch records how its graphs are read, so it takes no reading flag")
        return _verify_batch(Path(graph), certificates, graphs, json)
    if certificates or graphs:
        raise InputError("--certificates and --graphs are for a batch: coterie verify FILE.jsonl")
    if not 1 <= len(paths) <= 2:
        raise InputError("verify takes a result, a certificate, or one of each")
    if paths[0].suffix == ".jsonl":
        raise InputError(f"{paths[0]} is a batch: give it to verify alone, with no graph")
    verdict = verification.verify(inputs.load(graph, reading), *map(read_json, paths))
    if json:
        console.print_json(asdict(verdict))
    if not verdict:
        console.complain(verdict.message)
        raise typer.Exit(console.FAILED)
    if not json:
        console.say(verdict.message)


def _verify_batch(batch: Path, certificates: Path | None, graphs: Path | None, json: bool) -> None:
    from coterie.truth import verify_batch
    from coterie.truth.batch.question import abridged

    verdicts = verify_batch(batch, certificates, graphs=graphs)
    failed = [(entry, verdict) for entry, verdict in verdicts if not verdict]
    for entry, verdict in failed:
        console.complain(f"{entry.path.name}, {abridged(entry.problem)}: {verdict}")
    if json:
        rows = [{"file": e.path.name, "problem": e.problem} | asdict(v) for e, v in verdicts]
        console.print_json({"passed": not failed, "results": rows})
    else:
        certified = sum(verdict.certified for _, verdict in verdicts)
        passed = len(verdicts) - len(failed)
        console.say(f"{batch}: {passed} of {len(verdicts)} results pass, {certified} certified")
    if failed:
        raise typer.Exit(console.FAILED)
