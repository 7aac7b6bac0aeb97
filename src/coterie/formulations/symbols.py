"""The symbols of a model that are no Pyomo component, for ``coterie.export`` to explain."""

from typing import Any

NEIGHBOURS = "N(i): the neighbours of node i"
DEGREES = "k_i: the number of neighbours of node i"
VOLUMES = "d_i: the weight of the edges at node i, where a loop counts twice"
ISOLATED = "I: the nodes with no edge"


def define(block: Any, *entries: str) -> None:
    """Each entry reads ``symbol: meaning``."""
    symbols = vars(block.model()).setdefault("coterie_symbols", {})
    symbols.update(entry.split(": ", 1) for entry in entries)


def respell(block: Any, replacements: dict[str, str]) -> None:
    """Rewrite the model's mathematics by regular expressions, as where a piece gains an index."""
    vars(block.model()).setdefault("coterie_spelling", {}).update(replacements)


def quota(cohesion: str) -> str:
    exception = ", but 1 if k_i = 2" if cohesion == "almost-strong" else ""
    return f"q_i: how many neighbours i must keep, which is ⌊k_i/2⌋ + 1{exception}"
