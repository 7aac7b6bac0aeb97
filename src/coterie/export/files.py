"""LP and MPS files. Pyomo writes them; the names are ours."""

import re
import tempfile
import unicodedata
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401  (it registers the writers)
from pyomo.opt import WriterFactory

from coterie.constraints.node_rules import ROWS_NAME
from coterie.export.statement import rule_legend
from coterie.graph.names import node_text

_LONGEST_WORD = 24
_LONGEST_LABEL = 86  # CBC takes 100 characters; Pyomo adds five, and a repeat gets a number
_LONGEST_QUOTE = 200
#: Names that a reader would take for a number or a keyword.
_MISREAD = re.compile(
    r"\d|e\d|inf|nan|(st|subject|bounds?|free|end|bin|binar(y|ies)|gen|(general|integer|semi)s?|sos"
    r"|(max|min)(imi[sz]e|imum)?)$",
    re.IGNORECASE,
)
_SIGN = (
    "* The model maximises, which MPS cannot say to every solver, so the objective is negated.\n"
    "* Minimise it: the solution is the model's, and the value is minus the model's.\n"
)


def to_lp(model: Any) -> str:
    """The model in CPLEX LP format. Comments at the top explain each node that was renamed."""
    text = _write(model, "lp", comment="\\").replace(") ^ 2\n", ")^2\n")  # as SCIP needs it
    return _keeping_bounds(text)


def to_mps(model: Any) -> str:
    """The model in free MPS format. Comments at the top explain each node that was renamed.

    The file is always to be minimised: an objective that the model maximises is negated.
    """
    text = _write(model, "mps", comment="*")
    top, name, sense, rest = re.split(r"(?ms)^NAME(.*?)^OBJSENSE\n (\w+)\n", text, maxsplit=1)
    top += f"NAME {_word(name.strip(), _LONGEST_LABEL)} FREE\n"  # or CBC tries fixed columns first
    return _SIGN + top + _negated(rest) if sense == "MAX" else top + rest


def _negated(mps: str) -> str:
    """CBC ignores the OBJSENSE section and GLPK refuses it, but all solvers minimise."""
    objective = mps.split(maxsplit=3)[2]  # the first of the ROWS
    lines, section = mps.split("\n"), ""
    for i, line in enumerate(lines):
        if not line.startswith(" "):
            section = line
        elif section == "QUADOBJ" or (section == "COLUMNS" and line.split()[1] == objective):
            entry, _, number = line.rpartition(" ")
            lines[i] = f"{entry} {number[1:] if number[0] == '-' else '-' + number}"
    return "\n".join(lines)


def _keeping_bounds(lp: str) -> str:
    """GLPK resets the bounds of a binary to 0 and 1, so one with others becomes an integer."""
    top, mark, rest = lp.partition("\nbinary\n")
    bounds = re.findall(r"(?m)^ +(\S+) <= (\S+) <= (\S+)$", top)
    held = {name for low, name, high in bounds if (float(low), float(high)) != (0, 1)}
    if not mark or held.isdisjoint(rest.split()):
        return lp
    if "\ngeneral\n" in rest:
        rest = rest.replace("\ngeneral\n", "\n")
    return top + ("\n" if "\ngeneral\n" in top else "\ngeneral\n") + rest


def _write(model: Any, form: str, comment: str) -> str:
    names = _Names(model.nodes)
    options: dict[str, Any] = {"labeler": names}
    if form == "mps":  # or Pyomo sorts the indices, and nodes such as (1, 2) and ("a", 2) fail
        options["file_determinism"] = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{form}")
        WriterFactory(form)(model, str(path), lambda capability: True, options)
        text = path.read_text()
    legend = (
        f"{comment} {word} is the node {_quoted(node)[:_LONGEST_QUOTE]}".splitlines()[0] + "\n"
        for node, word in names.words.items()
        if word != node_text(node)
    )
    rules = (
        f"{comment} Row {row} of {ROWS_NAME} says {ascii(says)[:_LONGEST_QUOTE]}\n"
        for row, says in enumerate(rule_legend(model))
    )
    return "".join([*legend, *rules, text])


def _quoted(node: Hashable) -> str:
    if isinstance(node, tuple | frozenset):
        return node_text(node).encode("ascii", "backslashreplace").decode()
    return ascii(node)


class _Names:
    """Labels such as ``flow(a,b)``: only letters, digits and underscores, and never two alike."""

    def __init__(self, nodes: Iterable[Hashable]) -> None:
        self.words: dict[Hashable, str] = {}
        self._labels: dict[int, str] = {}
        self._taken: set[str] = set()
        taken: set[str] = set()
        # Nodes that need no change choose first, and numbers before all, since slots are numbers.
        for node in sorted(nodes, key=lambda v: (_word(v) != node_text(v), not isinstance(v, int))):
            self.words[node] = _claim(_word(node), taken)

    def __call__(self, part: Any) -> str:
        if id(part) not in self._labels:
            self._labels[id(part)] = _claim(self._spell(part), self._taken)
        return self._labels[id(part)]

    def _spell(self, part: Any) -> str:
        """The indices of the enclosing blocks come last."""
        name = _word(part.parent_component().local_name, longest=60)
        indices: list[Hashable] = []
        while part is not None:
            if part.parent_component().is_indexed():
                index = part.index()
                indices += index if type(index) is tuple else [index]
            part = part.parent_block()
        if _MISREAD.match(name):
            name = f"_{name}"
        words = (self.words.get(index) or _word(index) for index in indices)
        inside = ",".join(words)[: _LONGEST_LABEL - len(name) - 2]
        return f"{name}({inside})" if indices else name


def _word(name: object, longest: int = _LONGEST_WORD) -> str:
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", node_text(name)) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9_]+", "_", plain)[:longest] or "_"


def _claim(wanted: str, taken: set[str]) -> str:
    word, count = wanted, 1
    while word in taken:
        count += 1
        word = f"{wanted}_{count}"
    taken.add(word)
    return word
