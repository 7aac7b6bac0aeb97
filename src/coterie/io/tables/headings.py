"""What the names of columns say."""

import re
from collections.abc import Sequence

from coterie.errors import InputError, listing
from coterie.io.source import shown
from coterie.io.tables.numerals import is_count

WEIGHT_NAMES = (
    *("weight", "weights", "edgeweight", "value", "w", "wt", "strength", "count", "frequency"),
    *("gewicht", "poids", "peso"),
)
MOST_COLUMNS = 1000

_AFFIX = "(?:node|vertex|id|name|label)*"
_TAIL = re.compile(f"{_AFFIX}(?:source|from|src|start|origin|sender|tail|ego|citing){_AFFIX}")
_HEAD = re.compile(
    f"{_AFFIX}(?:target|to|dst|dest|destination|tgt|end|receiver|recipient|head|alter|cited){_AFFIX}"
)


def key(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def find_column(wanted: str, header: Sequence[str], width: int, what: str) -> int:
    """The column that the user means by a name, or by a number from 1."""
    for spell in (str, str.casefold):
        if spell(wanted.strip()) in (names := [spell(name) for name in header]):
            return names.index(spell(wanted.strip()))
    if is_count(wanted.strip()) and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    known = listing(header, len(header), most=12) if header else f"numbered 1 to {width}"
    raise InputError(f"{what}: there is no column {shown(wanted)}; the columns are {known}")


def reference(header: Sequence[str], i: int) -> str:
    """What to give ``find_column`` for this column: its number, unless headings are numbers too."""
    return header[i] if header and is_count(header[i]) else str(i + 1)


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns with names such as source and target. The plainest name wins."""
    keys = [key(name) for name in header[:MOST_COLUMNS]]
    tails, heads = ([k for k in keys if words.fullmatch(k)] for words in (_TAIL, _HEAD))
    if tails and heads:
        return keys.index(min(tails, key=len)), keys.index(min(heads, key=len))
    return None


def paired_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The first columns with names such as person1 and person2, at most one apart."""
    keys = [key(name) for name in header[:MOST_COLUMNS]]
    for gap in (1, 2):
        for i, (first, second) in enumerate(zip(keys, keys[gap:], strict=False)):
            if re.fullmatch(r"(\w{2,})(?:1 \1[2]|a \1b)", f"{first} {second}"):
                return i, i + gap
    return None


def are_placeholders(header: Sequence[str]) -> bool:
    """Whether these are what pandas, R or a spreadsheet calls columns that were never named."""
    keys = [key(name) for name in header[:MOST_COLUMNS] if name]
    return len(keys) > 1 and any(
        keys == [f"{stem}{first + i}" for i in range(len(keys))]
        for stem in ("", "v", "x", "column", "col", "c")
        for first in (0, 1)
    )
