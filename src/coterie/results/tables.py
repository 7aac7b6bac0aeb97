"""A table with a summary, for a terminal or a notebook."""

import html
from abc import ABC, abstractmethod
from typing import ClassVar


class Tabulated(ABC):
    _columns: ClassVar[tuple[str, ...]]

    @abstractmethod
    def _cells(self) -> list[tuple[str, ...]]:
        """The text of each row."""

    @abstractmethod
    def _summary(self) -> list[str]:
        """Its first line is the ``repr``."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()[0]}>"

    def __str__(self) -> str:
        rows = [self._columns, *self._cells()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)
        return "\n".join([*lines, "", *self._summary()])

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{name}</th>" for name in self._columns)
        cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in self._cells())
        body = "".join(f"<tr>{row}</tr>" for row in cells)
        summary = "<br>".join(map(html.escape, self._summary()))
        return f"<p>{summary}</p><table><tr>{head}</tr>{body}</table>"


def six_places(value: float | None) -> str:
    return "" if value is None else f"{value:.6f}"
