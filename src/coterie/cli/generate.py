"""coterie generate."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import typer

from coterie.cli import console
from coterie.cli.flags import JsonFlag, flag, output_option
from coterie.cli.help import FAMILY
from coterie.errors import InputError, choose, whole_number
from coterie.truth.generators import FAMILIES, defaults

_TEMPORAL = "skewed, exponential, power-law"


@dataclass(frozen=True)
class FamilyFlags:
    """The parameters of all families. None leaves a family its own default."""

    heading = FAMILY

    nodes: int | None = flag("planted, two-block, lfr, intersecting: the number of nodes.")
    size: int | None = flag("planted, caveman, ring-of-cliques: the nodes in a community.")
    p_in: float | None = flag("planted, two-block, intersecting: edge chance in a community.")
    p_out: float | None = flag("planted, two-block, intersecting: edge chance elsewhere.")
    connected: bool | None = flag("planted: draw again until connected. Default: yes.")
    caves: int | None = flag("caveman: the number of cliques.")
    rewire: float | None = flag("caveman: degree-preserving swaps per edge.")
    cliques: int | None = flag("ring-of-cliques: the number of cliques.")
    mu: float | None = flag("lfr: the share of a node's edges that leave its community.")
    average_degree: float | None = flag("lfr: the mean degree.")
    max_degree: int | None = flag("lfr: the highest degree.")
    degree_exponent: float | None = flag("lfr: the power law of degrees.")
    size_exponent: float | None = flag("lfr: the power law of community sizes.")
    min_size: int | None = flag("lfr: the smallest community.")
    max_size: int | None = flag("lfr: the largest community.")
    block_in: float | None = flag("intersecting: the factor on the chance within a known block.")
    block_out: float | None = flag("intersecting: the factor between the known blocks.")
    layers: int | None = flag(f"{_TEMPORAL}: the number of time layers.")
    layer_size: int | None = flag(f"{_TEMPORAL}: the nodes in a layer.")
    communities: int | None = flag(f"{_TEMPORAL}: the number of communities.")
    degree_in: float | None = flag(f"{_TEMPORAL}: scales the arcs within a community.")
    degree_out: float | None = flag(f"{_TEMPORAL}: scales the arcs to each other community.")
    decay: float | None = flag("exponential: how fast citations fall off, between 0 and 1.")
    exponent: float | None = flag("power-law: the power of the time lag, below -1.")


def generate(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help=f"{', '.join(FAMILIES)}.")],
    output: Annotated[Path, output_option("The folder to write to.")],
    count: Annotated[int, typer.Option(help="How many graphs, on consecutive seeds.")] = 1,
    seed: Annotated[int, typer.Option(help="The seed of the first graph.")] = 0,
    name: Annotated[
        str | None, typer.Option(help="How file names start. Default: family and parameters.")
    ] = None,
    as_json: JsonFlag = False,
    *,
    flags: FamilyFlags,
) -> None:
    """Write random graphs and their planted labels."""
    from coterie.truth.generators.files import write_generated

    parameters = {key: value for key, value in asdict(flags).items() if value is not None}
    for key in parameters:
        choose(f"{family} flag", _dashed(key), [_dashed(known) for known in defaults(family)])
    if name is None:
        settings = (f"{k.replace('_', '-')}{v}".removesuffix(".0") for k, v in parameters.items())
        name = "_".join([family, *settings])
    elif name.startswith(".") or Path(name).name != name:
        raise InputError(f"--name must be a plain file name, not {name!r}")
    graphs = []
    for each in range(seed, seed + whole_number("--count", count, 1)):
        path = write_generated(output, f"{name}_{each:03}", family, each, **parameters)
        graphs.append({"file": str(path), "seed": each})
        if not as_json:
            console.say(str(path))
    if as_json:
        console.print_json({"family": family, "parameters": parameters, "graphs": graphs})


def _dashed(parameter: str) -> str:
    return "--" + parameter.replace("_", "-")
