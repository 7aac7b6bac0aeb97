"""A table with a summary, for a terminal or a notebook."""

import html
from collections.abc import Sequence

Cells = Sequence[str]


def as_text(columns: Cells, rows: Sequence[Cells], summary: Sequence[str]) -> str:
    widths = [max(map(len, column)) for column in zip(columns, *rows, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)).rstrip() for row in (columns, *rows))
    return "\n".join([*lines, "", *summary])


def as_html(columns: Cells, rows: Sequence[Cells], summary: Sequence[str]) -> str:
    head = "".join(f"<th>{name}</th>" for name in columns)
    cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    return f"<p>{'<br>'.join(map(html.escape, summary))}</p><table><tr>{head}</tr>{body}</table>"


def six_places(value: float | None) -> str:
    return "" if value is None else f"{value:.6f}"
