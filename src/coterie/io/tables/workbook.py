"""Excel workbooks, through openpyxl. A sheet becomes the CSV text that Excel would save."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable
from datetime import datetime, time
from typing import Any

from coterie.errors import InputError


def unpacked_size(data: bytes) -> int:
    try:
        return sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(f"the archive is damaged or cut short: {error}") from None


def sheet_rows(data: bytes, pick: Callable[[list[str]], int]) -> list[list[str]]:
    """The cells of the sheet that ``pick`` chooses by its title, of those that are not empty."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise InputError(
            "reading a workbook needs openpyxl: pip install 'coterie[excel]', "
            "or save the sheet as CSV"
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles that it does not know
            book = load_workbook(io.BytesIO(data), read_only=True)
            titles = [sheet.title for sheet in book.worksheets if _is_filled(sheet)]
            if not titles:
                return []
            title = titles[pick(titles)]
            cells = list(_whole(book[title]).iter_rows())
            values = [[cell.value for cell in row] for row in cells]
            if formulas := [cell for row in cells for cell in row if cell.data_type == "f"]:
                book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                values = list(_whole(book[title]).iter_rows(values_only=True))
                if all(values[cell.row - 1][cell.column - 1] is None for cell in formulas):
                    raise InputError(
                        f"the formula in {formulas[0].coordinate} has no saved value; "
                        "open the workbook in a spreadsheet and save it"
                    )
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"the workbook is damaged: {error!r:.200}") from None
    rows = [list(map(_text, row)) for row in values]
    margin = min((i for row in rows for i, text in enumerate(row) if text), default=0)
    return [row[margin:] for row in rows]


def as_text(rows: list[list[str]]) -> tuple[str, str | None]:
    """The text and its delimiter. A single column may hold whole lines that were pasted in."""
    if not any(any(row[1:]) for row in rows):
        return "".join("".join(row) + "\n" for row in rows), None
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue(), ","


def _whole(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs declare too small a range
    return sheet


def _is_filled(sheet: Any) -> bool:
    return any(value is not None for row in _whole(sheet).values for value in row)


def _text(value: Any) -> str:
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    text = "" if value is None else str(value).strip()
    return text.removesuffix(".0") if isinstance(value, float) else text
