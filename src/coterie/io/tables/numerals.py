"""Numbers as files spell them."""

import ast
import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from coterie.errors import InputError
from coterie.io.records import Link
from coterie.io.source import Source, shown

_NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a thousand or so, or about one?
_THOUSANDS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, '’\xa0\u202f]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. '’\xa0\u202f]\d{3})+(?:,\d*)?"),
}
_ZERO = re.compile(r"[-+]?0*+[.,]?0*+(?:e[-+]?\d+)?|false", re.IGNORECASE)
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19


def is_value(text: str) -> bool:
    """A number, true or false, or the mark of a missing one."""
    return is_number(text) or text.lower() in ("true", "false") or is_missing(text)


def is_zero(text: str) -> bool:
    """Or false, a blank or a dash."""
    return _ZERO.fullmatch(text) is not None


def is_missing(text: str) -> bool:
    return text.lower() in ("na", "n/a", "#n/a", "nan", "null", "none")


def count(text: str, what: str, line: int) -> int:
    if not is_count(text):
        raise InputError(f"line {line}: {what} must be a whole number, not {shown(text)}")
    return int(text)


def most_nodes(source: Source) -> int:
    """Declared nodes cost memory, so a short file may not declare a vast number."""
    return 1_000_000 + len(source.text) + len(source.data)


def node_count(text: str, line: int, source: Source) -> int:
    nodes, most = count(text, "the number of nodes", line), most_nodes(source)
    if nodes > most:
        raise InputError(f"line {line}: {nodes:,} nodes are over this file's limit of {most:,}")
    return nodes


def position(text: str, nodes: int, line: int) -> int:
    """The position from 0 of a node numbered from 1."""
    if not (is_count(text) and 1 <= int(text) <= nodes):
        raise InputError(f"line {line}: {shown(text)} is not a node number from 1 to {nodes:,}")
    return int(text) - 1


def positions(texts: Sequence[str], nodes: int, lines: Sequence[int]) -> NDArray[np.int32]:
    """``position``, for many at once."""
    joined = "".join(texts)
    if joined.isascii() and joined.isdigit():
        with suppress(ValueError, OverflowError):
            numbers = np.fromiter(map(int, texts), np.int32, len(texts))
            if numbers.min() >= 1 and numbers.max() <= nodes:
                return numbers - 1
    pairs = zip(texts, lines, strict=True)
    return np.array([position(text, nodes, line) for text, line in pairs], np.int32)


def numbered(nodes: int) -> list[str]:
    """The names 1, 2, ..."""
    return list(map(str, range(1, nodes + 1)))


def typed(text: str) -> int | float | str:
    """An attribute's value as a number, if it is one."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def attribute(cell: str, name: str, line: int) -> str:
    """One entry of the dictionary that networkx writes after an edge."""
    try:
        plain = re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", cell)  # np.float64(2.5)
        return str(ast.literal_eval(plain or "{}").get(name, ""))
    except (ValueError, TypeError, SyntaxError, AttributeError, RecursionError, MemoryError):
        raise InputError(
            f"line {line}: cannot read the attributes {shown(cell)}; --unweighted ignores them"
        ) from None


def weigh(links: Sequence[Link], source: Source) -> NDArray[np.float64] | None:
    """The weights of the links, if any has one and they are wanted."""
    texts = [link.weight for link in links]
    if source.options.unweighted or not any(texts):
        return None
    return WeightReader(source)(texts, [link.line for link in links])


class WeightReader:
    """Reads a file's weights, batch by batch, with one decimal mark throughout."""

    def __init__(self, source: Source, place: str = "line") -> None:
        self._source, self._place = source, place
        self._mark = DECIMAL_MARKS.get(source.options.decimal or "")
        self._met_blank = False

    def __call__(self, texts: Sequence[str], lines: Sequence[int]) -> NDArray[np.float64]:
        """The weights, with 1 for a blank."""
        joined = "".join(texts)
        if self._mark is None and ("," in joined or "." in joined):
            self._mark = self._find_mark(texts, lines)
        if joined.isascii() and "_" not in joined and (self._mark != "," or "." not in joined):
            plain = [text.replace(",", ".") for text in texts] if self._mark == "," else texts
            with suppress(ValueError):
                weights = np.fromiter(map(float, plain), np.float64, len(texts))
                if np.isfinite(weights).all():
                    return weights
        weights = np.fromiter(map(self._one, texts, lines), np.float64, len(texts))
        for i in np.flatnonzero(~np.isfinite(weights))[:1]:
            fix = _way_out(texts)
            if is_number(texts[i]) and ("." if self._mark == "," else ",") in texts[i]:
                fix = f"the decimal mark was taken to be {self._mark or '.'!r}: see --decimal"
            fault = f"the weight {shown(texts[i])} is not a finite number"
            raise InputError(f"{self._place} {lines[i]}: {fault}; {fix}")
        return weights

    def note_blank(self, line: int) -> None:
        if not self._met_blank:
            self._source.note(f"gave weight 1 to edges without one, from {self._place} {line}")
        self._met_blank = True

    def _one(self, text: str, line: int) -> float:
        if not text:
            self.note_blank(line)
            return 1.0
        if text.lower() in ("true", "false"):
            return float(text.lower() == "true")
        mark = self._mark or "."
        digits = re.sub(rf"[^-\d{mark}]", "", text) if _THOUSANDS[mark].fullmatch(text) else text
        plain = ("," if mark == "." else ".") not in digits and digits.count(mark) <= 1
        return float(digits.replace(",", ".")) if plain and is_number(digits) else math.nan

    def _find_mark(self, texts: Sequence[str], lines: Sequence[int]) -> str | None:
        """The mark of the first number that can be read in only one way."""
        doubt = None
        for text, line in zip(texts, lines, strict=True):
            marks = re.findall("[.,]", text)
            if _EITHER_WAY.fullmatch(text):
                doubt = doubt or (text, line, marks[0])
            elif marks:
                groups = marks.count(marks[-1]) > 1
                return self._settle("," if (marks[-1] == ",") != groups else ".")
        if doubt is None:
            return None
        text, line, mark = doubt
        fault = f"{self._place} {line}: the {mark!r} in {text} may mark decimals or thousands"
        if self._source.understood.get("delimiter") == "semicolon":
            self._source.note(f"{fault}: assumed decimals; --decimal point or comma settles it")
        elif mark == ",":
            raise InputError(f"{fault}; give --decimal comma or --decimal point")
        return self._settle(mark)

    def _settle(self, mark: str) -> str:
        self._source.understood["decimal mark"] = "comma" if mark == "," else "point"
        return mark


def _way_out(weights: Sequence[str]) -> str:
    """Without its weights, a list that has zeros for no edge would be another graph."""
    if any(text and is_zero(text) for text in weights):
        return "mend it, or write 0 if there is no edge"
    return "--unweighted ignores the weights"
