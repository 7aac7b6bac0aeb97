"""Writing a generated graph, with its labels beside it."""

from pathlib import Path
from typing import Any

from coterie.errors import InputError
from coterie.io import write_edge_list
from coterie.io.output import atomic_write, csv_text
from coterie.truth.generators import generate_network

_TABLES = {"community": "labels", "block": "blocks"}


def write_generated(folder: Path, name: str, family: str, seed: int, **parameters: Any) -> Path:
    """Write NAME.edges, NAME.labels and, if the family has blocks, NAME.blocks."""
    network = generate_network(family, seed, **parameters)
    if network.m == 0:
        raise InputError(f"seed {seed} gives a graph with no edge; raise the edge chances")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    for attribute, values in network.attributes.items():
        table = csv_text([("node", attribute), *values.items()])
        atomic_write(folder / f"{name}.{_TABLES[attribute]}", table)
    recipe = ", ".join([repr(family), *(f"{k}={v}" for k, v in parameters.items()), f"{seed=}"])
    write_edge_list(network, graph := folder / f"{name}.edges", [f"generate({recipe})"])
    return graph
