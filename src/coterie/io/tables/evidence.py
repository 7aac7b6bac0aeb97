"""What the cells of a column look like. The plausibility checks weigh these signs."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from coterie.io.tables.numerals import is_count, is_number

Cells = Sequence[str]

_MOMENT = re.compile(
    r"\d{4}([-/])\d\d?\1\d\d?([ T].*)?|\d\d?([-/.])\d\d?\3\d{4}( .*)?|\d\d?:\d\d.*"
)


def column(rows: Iterable[Cells], i: int) -> list[str]:
    """The cells that are not blank."""
    return [cells[i] for cells in rows if i < len(cells) and cells[i]]


def all_numbers(cells: Cells) -> bool:
    return bool(cells) and all(map(is_number, cells))


def mostly_numbers(cells: Cells) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells)


def counts_rows(cells: Cells) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    first = int(bool(cells) and cells[0] == "1")
    return bool(cells) and all(cell == str(i) for i, cell in enumerate(cells, first))


def rises(cells: Cells) -> bool:
    """Whether these are numbers that never fall, and not all the same."""
    numbers = [float(cell) for cell in cells if re.fullmatch(r"\d+(\.\d*)?", cell)]
    ordered = len(numbers) == len(cells) and all(a <= b for a, b in pairwise(numbers))
    return ordered and len(set(numbers)) > 1


def are_dates(cells: Cells) -> bool:
    """Or times of day."""
    return bool(cells) and all(map(_MOMENT.fullmatch, cells))


def are_unix_times(cells: Cells) -> bool:
    """Seconds or milliseconds from 1985 to 2065, and not just large round numbers."""
    times = [int(cell) if is_count(cell) else 0 for cell in cells]
    in_range = any(all(5e8 < time / unit < 3e9 for time in times) for unit in (1, 1000))
    return in_range and len(set(cells)) > 2 and not all(cell.endswith("00000") for cell in cells)


def ticks(cells: Cells) -> bool:
    """Whether these rise like a clock: Unix times, or steps of several seconds."""
    if not (rises(cells) and all(map(is_count, cells))):
        return False
    return are_unix_times(cells) or (len(set(cells)) > 2 and math.gcd(*map(int, cells)) >= 15)


def is_path(first: Cells, second: Cells) -> bool:
    """Whether each number is joined to the next, or to the one before, as in a path or a ring."""
    pairs = zip(first, second, strict=False)
    steps = Counter(int(b) - int(a) for a, b in pairs if is_count(a) and is_count(b))
    return max(steps[1], steps[-1]) >= max(len(first) - 1, 2)


def overlap(first: Cells, second: Cells) -> float:
    """The Jaccard index of their values. The two ends of edges have many in common."""
    a, b = set(first), set(second)
    return len(a & b) / max(len(a | b), 1)


def avoid_each_other(first: Cells, second: Cells) -> bool:
    """Whether a row has one value in both far less often than by chance: loops are rare."""
    a, b = Counter(first), Counter(second)
    by_chance = sum(count * b[value] for value, count in a.items()) / len(first)
    return sum(map(str.__eq__, first, second)) <= by_chance / 4


def repeats(*columns: Cells) -> int:
    """How many rows say what an earlier one does."""
    return len(columns[0]) - len(set(zip(*columns, strict=True)))
