"""A problem stated apart from any graph, as text: ``modularity,cohesion=strong,apart=a+b;c+d``."""

import contextlib
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote, unquote

from coterie.constraints import KINDS
from coterie.constraints.written_rule import PARENTHESES, WrittenRule
from coterie.errors import InputError, whole_number
from coterie.graph.names import natural_sorted
from coterie.graph.network import Network
from coterie.io import read_node_table
from coterie.objectives.problem import Problem, is_given
from coterie.problems.families import make_problem, problem_class

_LONGEST_SHOWN = 100
#: Commas part the parameters, and semicolons the rules, but not within the parentheses of a rule.
_PARAMETER = re.compile(rf",(\s*rules\s*=(?:{PARENTHESES}|[^,])*|[^,]*)")
_RULE = re.compile(rf"(?:{PARENTHESES}|[^;])+")


@dataclass(frozen=True)
class Question:
    """An objective and its parameters, some of which may depend on the graph.

    ``k=25%`` is that share of the nodes, rounded up. ``blocks=X`` is the node attribute X or,
    failing that, the node table beside the graph that has the extension X. Nodes are held as
    text, and in a canonical order, so that a question has one spelling.
    """

    objective: str
    parameters: dict[str, Any]

    @classmethod
    def parse(cls, text: str) -> Self:
        if not isinstance(text, str):
            raise InputError(f"a problem is text such as 'community,k=10', not {text!r}")
        objective, *parts = (part.strip() for part in _PARAMETER.findall(f",{text}"))
        parameters: dict[str, Any] = {}
        rules: set[WrittenRule] = set()
        for part in parts:
            name, _, value = (side.strip() for side in part.partition("="))
            name = name.replace("-", "_")
            if name == "rules":
                rules.update(map(WrittenRule.parse, _RULE.findall(value) or [value]))
                continue
            if not value or name in parameters:
                raise InputError(
                    f"cannot read {abridged(part)!r} in {abridged(text)!r}; give each name=value "
                    "once, and join nodes with +"
                )
            parameters[name] = _value(name, value)
        parameters["rules"] = sorted(rules, key=str) or None
        return cls(objective, {k: v for k, v in sorted(parameters.items()) if is_given(k, v)})

    def __str__(self) -> str:
        return ",".join([self.objective, *(setting(*item) for item in self.parameters.items())])

    def check(self) -> Problem:
        """Raise if the question would fail on every graph. It is tried on one made to suit it."""
        trial = dict(self.parameters)
        rules = [rule.without_data() for rule in trial.pop("rules", ())]
        if "k" in problem_class(self.objective).parameters:
            if "k" not in trial:
                raise InputError(f"{self.objective} needs a size, such as k=10 or k=25%")
            whole_number("k", _size(trial["k"], 1), 1)
            trial["k"] = 1
        lists = [value for value in trial.values() if isinstance(value, list)]
        nodes = [0, 1, *{node for value in lists for group in _groups(value) for node in group}]
        if "blocks" in trial:
            trial["blocks"] = dict.fromkeys(nodes, "earlier") | {0: "later"}
        arc = Network.build(nodes, [0], [1], directed=trial.get("null_model") == "dag")
        return make_problem(arc, self.objective, rules=rules or None, **trial)

    def block_file(self, graph: Path) -> Path | None:
        """The node table that the blocks may come from, if there is one."""
        if "blocks" not in self.parameters:
            return None
        table = graph.parent / f"{graph_name(graph)}.{self.parameters['blocks']}"
        return table if table.is_file() else None

    def parameters_for(self, network: Network, graph: Path) -> dict[str, Any]:
        """The keywords of ``make_problem`` for the network that was read from ``graph``."""
        parameters = {
            name: KINDS[name].restored(network, value) if name in KINDS else value
            for name, value in self.parameters.items()
        }
        if "k" in parameters:
            parameters["k"] = _size(parameters["k"], network.n)
        if (table := self.block_file(graph)) and parameters["blocks"] not in network.attributes:
            parameters["blocks"] = read_node_table(table, network)
        return parameters


def graph_name(file: Path) -> str:
    """A file's name without its extension, nor that of a packer."""
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", file.name)).stem


def setting(name: str, value: Any) -> str:
    """``name=value``, where + joins nodes and ; joins groups or rules."""
    if name == "rules":
        value = ";".join(map(str, value))
    elif isinstance(value, list):
        value = ";".join("+".join(map(_escaped, group)) for group in _groups(value))
    return f"{name}={str(value).lower() if isinstance(value, bool) else value}"


def abridged(text: str) -> str:
    """A problem's text for a message: it may list thousands of nodes."""
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."


def _groups(value: list[Any]) -> list[list[str]]:
    return value if isinstance(value[0], list) else [value]


def _escaped(node: str) -> str:
    """Percent-encode what would be read as punctuation, or trimmed, or not be seen."""
    return "".join(
        c if c.isprintable() and c not in "%,+; " else quote(c, "", errors="surrogatepass")
        for c in node
    )


def _value(name: str, text: str) -> Any:
    if name not in KINDS:
        return text if name == "blocks" else _number_or_text(text)
    if not KINDS[name].nesting:
        return {"true": True, "false": False}.get(text.lower(), _number_or_text(text))
    groups = [[_node(name, node) for node in group.split("+")] for group in text.split(";")]
    if KINDS[name].nesting == 1:
        return natural_sorted({node for group in groups for node in group})
    return [list(group) for group in sorted({tuple(natural_sorted(group)) for group in groups})]


def _node(name: str, text: str) -> str:
    with contextlib.suppress(UnicodeDecodeError):
        if node := unquote(text.strip(), errors="surrogatepass"):
            return node
    raise InputError(f"cannot read the node {text!r} in {name}; write a+b;c+d, and % as %25")


def _number_or_text(text: str) -> int | float | str:
    with contextlib.suppress(ValueError):
        return int(number) if (number := float(text)).is_integer() else number
    return text


def _size(k: Any, nodes: int) -> Any:
    if share := re.fullmatch(r"(100|\d?\d(?:\.\d+)?)%", str(k)):
        return math.ceil(Fraction(share[1]) * nodes / 100)
    return k
