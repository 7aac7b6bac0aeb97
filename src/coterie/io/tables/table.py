"""Splits text into rows and cells: CSV, TSV and columns separated by spaces."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

from coterie.errors import InputError
from coterie.io.source import Source, shown
from coterie.io.tables.bulk import plain_columns
from coterie.io.tables.numerals import is_number

SPACE = " "  # as a delimiter: any run of white space
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": SPACE}
BLOCK_SIZE = 1 << 18  # characters
_SAMPLE_ROWS = 500

#: Text that a spreadsheet would run. We write an apostrophe before it, and remove that on reading.
FORMULA = re.compile(r"'*(?:\s*[=+@]|\s*-(?!\d+(?:\.\d+)?\Z)|[\t\n])")

_QUOTED = r'"((?:[^"]++|"")*+)"'
_WORD = re.compile(rf"[^\S\n]*+(?:{_QUOTED}(?!\S)|(\{{['\"}}].*)|(\S*))")


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed unless quoted; the last is not blank
    start: int  # offsets in the text
    end: int


class Block(NamedTuple):
    """Consecutive rows, by column. Short rows are filled with blanks."""

    lines: Sequence[int]
    columns: Sequence[Sequence[str]]


class Table:
    """The rows of a text. Blank rows and comments are left out."""

    def __init__(self, source: Source, delimiter: str | None = None) -> None:
        self.source, self.text = source, source.text
        hint = re.match(r'"?sep=(.)"?\n', self.text, re.IGNORECASE)  # Excel's first line
        self._first = (hint.end(), 2) if hint else (0, 1)
        self._marks = () if source.options.comments is False else ("#", "%")
        self.hashtags = False  # whether a line such as "#a,b" is a row
        self.doubtful_comment: int | None = None  # the first line like that which was left out
        self.first_tall_row: int | None = None  # in which a quoted cell has a line break
        given = source.options.delimiter or delimiter or source.delimiter or (hint and hint[1])
        self.delimiter_given = bool(given)
        self.delimiter = _named_delimiter(given) if given else self._find_delimiter()
        names = {mark: name for name, mark in DELIMITERS.items()}
        source.understood["delimiter"] = names.get(self.delimiter, self.delimiter)

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows."""
        return list(islice(self.rows(), _SAMPLE_ROWS))

    @cached_property
    def preamble(self) -> list[str]:
        """The comment lines above the first row, without their marks."""
        top = self.text[: self.sample[0].start] if self.sample else self.text
        return [text for line in top.split("\n") if (text := line.strip().lstrip("#%").strip())]

    def rows(self, after: Row | None = None) -> Iterator[Row]:
        return self._rows(*self._below(after), len(self.text))

    def blocks(self, after: Row | None, width: int, most: int | None) -> Iterator[Block]:
        """Many rows at a time, in at least ``width`` columns. Rows may have ``most`` cells."""
        start, line = self._below(after)
        while start < len(self.text):
            end = self.text.find("\n", start + BLOCK_SIZE) + 1 or len(self.text)
            if columns := plain_columns(self.text[start:end], self.delimiter, width):
                yield Block(range(line, line + len(columns[0])), columns)
            elif rows := list(self._rows(start, line, end)):
                end = max(end, rows[-1].end)  # a quoted cell may run on
                yield _block(rows, width, most)
            start, line = end, line + self.text.count("\n", start, end)

    def _below(self, row: Row | None) -> tuple[int, int]:
        if row is None:
            return self._first
        return row.end, row.line + self.text.count("\n", row.start, row.end)

    def _rows(self, start: int, line: int, stop: int) -> Iterator[Row]:
        while start < stop:
            end = self.text.find("\n", start) + 1 or len(self.text)
            text, height = self.text[start:end], 1
            if self._is_comment(text, line):
                cells = []
            elif self.delimiter == SPACE and not ('"' in text or "#" in text or "{" in text):
                cells = text.split()
            elif self.delimiter != SPACE and not ('"' in text or "'" in text):
                cells = [cell.strip() for cell in text.split(self.delimiter)]
            else:
                scan = self._scan_words if self.delimiter == SPACE else self._scan_cells
                cells, end = scan(start, line)
                height = self.text.count("\n", start, end - 1) + 1
                self.first_tall_row = self.first_tall_row or (line if height > 1 else None)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells, start, end)
            start, line = end, line + height

    def _is_comment(self, text: str, line: int) -> bool:
        text = text.lstrip()
        if not text.startswith(self._marks):
            return False
        cells = text.split(None if self.delimiter == SPACE else self.delimiter)
        if len(cells) > 1 and text[1].isalnum():
            if self.hashtags:
                return False
            if self.delimiter != SPACE or len(cells) == 2 or is_number(cells[2]):
                self.doubtful_comment = self.doubtful_comment or line
        return True

    def _scan_words(self, at: int, line: int) -> tuple[list[str], int]:
        """A word may be quoted; networkx's {'weight': 2} is one word; a # may end the line."""
        cells: list[str] = []
        while (word := _WORD.match(self.text, at)) and word[3] != "":
            quoted, attributes, bare = word.groups()
            if bare and bare[0] == '"':
                raise _open_quote(line)
            if bare and self._marks and bare[0] == "#" and (bare == "#" or len(cells) > 1):
                break
            cells.append(bare or attributes or quoted.replace('""', '"'))
            at = word.end()
        return cells, self.text.find("\n", at) + 1 or len(self.text)

    def _scan_cells(self, at: int, line: int) -> tuple[list[str], int]:
        cells = []
        while cell := _cell_pattern(self.delimiter).match(self.text, at):
            quoted, bare, after = cell.groups()
            text = bare.strip() if quoted is None else quoted.replace('""', '"')
            cells.append(text[1:] if text[:1] == "'" and FORMULA.match(text) else text)
            at = cell.end()
            if after != self.delimiter:
                return cells, at
        raise _open_quote(line)

    def _find_delimiter(self) -> str:
        """The mark that most lines have outside quotes, or else white space."""
        lines = (text for _, text in self.source.lines() if text)
        lines = (text for text in lines if not text.startswith(self._marks))
        sample = "\n".join(text[:2000] for text in islice(lines, _SAMPLE_ROWS))
        sample = re.sub(r"(?<=\s)\{['}].*", "x", re.sub(_QUOTED, "x", sample))
        split = [text for text in sample.split("\n") if re.search(r"[\s;,|]", text)]
        share = {mark: sum(mark in text for text in split) for mark in "\t;,|"}
        best = max(share, key=share.__getitem__)
        marked = [text.split() for text in split if best in text]
        if best == "\t":  # numbers may be lined up with both tabs and spaces
            numeric = all(is_number(word) for text in split for word in text.split())
            spaced = numeric and (len(marked) < len(split) or re.search(r"\d \d", sample))
        else:  # "a b 1,5" has a decimal comma
            spaced = all(
                len(w) == 3 and best not in w[0] + w[1] and is_number(w[2]) for w in marked
            )
        return SPACE if spaced or not marked or 2 * len(marked) < len(split) else best


def _named_delimiter(name: str) -> str:
    mark = DELIMITERS.get(name.lower(), "\t" if name == r"\t" else name)
    if len(mark) != 1 or mark in '"\n\r\0':
        raise InputError(f"--delimiter must be one character, tab or space, not {shown(name)}")
    return mark


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    padding = rf"[^\S\n{mark}]*+"
    return re.compile(rf'{padding}(?:{_QUOTED}{padding}|(?!")([^\n{mark}]*+))({mark}|\n|\Z)')


def _open_quote(line: int) -> InputError:
    return InputError(f"line {line}: a quoted name does not end with its cell; is a quote missing?")


def _block(rows: list[Row], width: int, most: int | None) -> Block:
    for row in rows:
        if most is not None and len(row.cells) > most:
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells where at most {most} were expected; "
                "quote names that hold the delimiter, and put each edge on a line of its own"
            )
    width = max(width, *(len(row.cells) for row in rows)) if most else width
    columns = [[row.cells[i] if i < len(row.cells) else "" for row in rows] for i in range(width)]
    return Block([row.line for row in rows], columns)
