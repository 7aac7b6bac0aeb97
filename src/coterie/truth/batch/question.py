"""A problem stated apart from any graph, as text: ``modularity,cohesion=strong``."""

import contextlib
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

from coterie.errors import InputError, whole_number
from coterie.graph.network import Network
from coterie.io import read_node_table
from coterie.problems.families import family_of, make_problem


@dataclass(frozen=True)
class Question:
    """An objective and its parameters, two of which may depend on the graph.

    ``k=25%`` is that share of the nodes, rounded up. ``blocks=X`` is the node attribute X or,
    failing that, the node table beside the graph that has the extension X.
    """

    objective: str
    parameters: dict[str, Any]

    @classmethod
    def parse(cls, text: str) -> Self:
        if not isinstance(text, str):
            raise InputError(f"a problem is text such as 'community,k=10', not {text!r}")
        objective, *settings = (part.strip() for part in text.split(","))
        parameters = {}
        for setting in settings:
            name, _, value = (part.strip() for part in setting.partition("="))
            name = name.replace("-", "_")
            if not value or name in parameters:
                raise InputError(f"cannot read {setting!r} in {text!r}; give each name=value once")
            parameters[name] = value if name == "blocks" else _number_or_text(value)
        if parameters.get("resolution") == 1:
            del parameters["resolution"]
        return cls(objective, dict(sorted(parameters.items())))

    def __str__(self) -> str:
        return ",".join([self.objective, *(f"{k}={v}" for k, v in self.parameters.items())])

    def check(self) -> None:
        """Raise if the question would fail on every graph."""
        kind = next(p for p in family_of(self.objective).problems if p.objective == self.objective)
        trial = {k: v for k, v in self.parameters.items() if k not in ("blocks", "null_model")}
        if "k" in kind.parameters:
            if "k" not in trial:
                raise InputError(f"{self} needs a size, as in {self},k=10 or {self},k=25%")
            whole_number("k", _size(trial["k"], 1), 1)
            trial["k"] = 1
        if "blocks" in self.parameters:
            trial["blocks"] = {0: "later", 1: "earlier"}
        arc = Network.build(range(2), [0], [1], directed="null_model" in self.parameters)
        make_problem(arc, self.objective, null_model=self.parameters.get("null_model"), **trial)

    def block_file(self, graph: Path) -> Path | None:
        """The node table that the blocks may come from, if there is one."""
        if "blocks" not in self.parameters:
            return None
        table = graph.parent / f"{graph_name(graph)}.{self.parameters['blocks']}"
        return table if table.is_file() else None

    def parameters_for(self, network: Network, graph: Path) -> dict[str, Any]:
        """The keywords of ``make_problem`` for the network that was read from ``graph``."""
        parameters = dict(self.parameters)
        if "k" in parameters:
            parameters["k"] = _size(parameters["k"], network.n)
        if (table := self.block_file(graph)) and parameters["blocks"] not in network.attributes:
            parameters["blocks"] = read_node_table(table, network)
        return parameters


def graph_name(file: Path) -> str:
    """A file's name without its extension, nor that of a packer."""
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", file.name)).stem


def _number_or_text(text: str) -> int | float | str:
    with contextlib.suppress(ValueError):
        return int(number) if (number := float(text)).is_integer() else number
    return text


def _size(k: Any, nodes: int) -> Any:
    if share := re.fullmatch(r"(100|\d?\d(?:\.\d+)?)%", str(k)):
        return math.ceil(Fraction(share[1]) * nodes / 100)
    return k
