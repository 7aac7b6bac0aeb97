"""LP and MPS files. Pyomo writes them; the names are ours."""

import re
import tempfile
import unicodedata
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401  (it registers the writers)
from pyomo.opt import WriterFactory

_LONGEST_WORD = 24  # four of them and a rule's name stay far below the formats' 255 characters
_LONGEST_QUOTE = 200


def to_lp(model: Any) -> str:
    """The model in CPLEX LP format. Comments at the top explain each node that was renamed."""
    return _write(model, "lp", comment="\\").replace(") ^ 2\n", ")^2\n")  # as SCIP needs it


def to_mps(model: Any) -> str:
    """The model in free MPS format. Comments at the top explain each node that was renamed."""
    return _write(model, "mps", comment="*")


def _write(model: Any, form: str, comment: str) -> str:
    names = _Names(model.nodes)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{form}")
        WriterFactory(form)(model, str(path), lambda capability: True, {"labeler": names})
        text = path.read_text()
    legend = (
        f"{comment} {word} is the node {ascii(node)[:_LONGEST_QUOTE]}".splitlines()[0] + "\n"
        for node, word in names.words.items()
        if word != str(node)
    )
    return "".join(legend) + text


class _Names:
    """Labels such as ``flow(a,b)``: only letters, digits and underscores, and never two alike."""

    def __init__(self, nodes: Iterable[Hashable]) -> None:
        self.words: dict[Hashable, str] = {}
        self._labels: dict[int, str] = {}
        self._taken: set[str] = set()
        taken: set[str] = set()
        # Nodes that need no change choose first, and numbers before all, since slots are numbers.
        for node in sorted(nodes, key=lambda v: (_word(v) != str(v), not isinstance(v, int))):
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
        if re.match(r"\d|[eE]\d|inf|nan", name, re.IGNORECASE):  # a reader would see a number
            name = f"_{name}"
        words = (self.words.get(index) or _word(index) for index in indices)
        return f"{name}({','.join(words)})" if indices else name


def _word(name: object, longest: int = _LONGEST_WORD) -> str:
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", str(name)) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9_]+", "_", plain)[:longest] or "_"


def _claim(wanted: str, taken: set[str]) -> str:
    word, count = wanted, 1
    while word in taken:
        count += 1
        word = f"{wanted}_{count}"
    taken.add(word)
    return word
