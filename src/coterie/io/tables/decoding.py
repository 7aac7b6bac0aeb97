"""From bytes to text."""

import codecs
import re
from collections.abc import Callable

from coterie.errors import InputError

_MARKS = {  # UTF-32 first: its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_FENCED = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, and no .xlsx workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel or Word file; save it as .xlsx or CSV",
    b"MATLAB 7.3": "a .mat file of version 7.3, which is HDF5; save it with -v7",
    b"\x89HDF": "HDF5, which is not read; save the edges as CSV",
    b"PAR1\x15": "Parquet, which is not read; save the edges as CSV",
    b"\x80\x04\x95": "a Python pickle, which is never loaded; save the graph as GraphML",
    b"\x80\x05\x95": "a Python pickle, which is never loaded; save the graph as GraphML",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "rich text; save it as plain text",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}


def decode(data: bytes, asked: str | None, note: Callable[[str], None]) -> tuple[str, str]:
    """The text, with lines ended by LF, and its encoding."""
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"this is {what}")
    encoding = _marked_encoding(data) or asked or _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        fault = f"line {line} is not {encoding or 'UTF-8'} text"
        if encoding or b"\0" in data:
            raise InputError(f"{fault}; if the file is text, give its --encoding") from None
        text, encoding = _decode_western(data, fault)
        note(f"{fault}: assumed Windows-1252; if names look wrong, give --encoding")
    except (LookupError, ValueError):
        raise InputError(f"unknown text encoding {encoding!r:.60}; see --encoding") from None
    if "\0" in text:
        raise InputError("this is binary data, not text; if it is text, give its --encoding")
    text = text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fenced := _FENCED.fullmatch(text):  # pasted from Markdown
        text = fenced[1]
    return text, encoding or "utf-8"


def _decode_western(data: bytes, fault: str) -> tuple[str, str]:
    """Windows-1252, or UTF-8 into which a few of its bytes have strayed."""
    text = data.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    try:
        if 2 * len(stray.findall(text)) > len(re.findall("[^\0-\x7f]", text)):
            return data.decode("cp1252"), "cp1252"
        return stray.sub(lambda b: bytes([ord(b[0]) & 255]).decode("cp1252"), text), "utf-8, cp1252"
    except UnicodeDecodeError:
        raise InputError(f"{fault}; give the file's --encoding") from None


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _evident_encoding(data: bytes) -> str | None:
    """UTF-16 shows in the zero bytes of its spaces and digits; XML declares its encoding."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(1, 4 * min(even, odd), len(data[:4096]) // 20):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data[:200])
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None
