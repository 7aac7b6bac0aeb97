"""The one place where files are opened, unpacked and decoded."""

import bz2
import codecs
import gzip
import io
import json
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coterie.errors import InputError, listing, notify
from coterie.io.options import ReadOptions

FilePath = str | os.PathLike[str]

MOST_BYTES = 2**30  # of a file, and of what it unpacks to
SAFE_BYTES = 2**28  # any file may unpack to this, and beyond it to a hundred times its size
MOST_NESTING = 100

_PACKERS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_MARKS = {  # UTF-32 first: its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_EXHAUSTED: dict[type, str] = {
    RecursionError: "its values are nested too deeply",
    MemoryError: "there is not enough memory to read it",
}
_FENCED = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file; save it as CSV",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "rich text; save it as plain text",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}


@dataclass
class Source:
    """A file's text, with lines ended by LF, and what has been learnt about it so far."""

    text: str
    path: Path
    options: ReadOptions
    notices: list[str] = field(default_factory=list)
    understood: dict[str, str] = field(default_factory=dict)

    @property
    def suffix(self) -> str:
        """The extension in lower case, that of a packer aside."""
        return Path(re.sub(r"\.(gz|bz2|xz)$", "", self.path.name.lower())).suffix

    def note(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)

    def lines(self) -> Iterator[tuple[int, str]]:
        """The number and the trimmed text of every line."""
        for number, line in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", self.text), 1):
            yield number, line[0].strip()

    def pick_layer(self, titles: Sequence[str], what: str) -> int:
        """The position of the matrix or network to read, of those with these titles."""
        numbers = [str(i + 1) for i in range(len(titles))]
        titles = [title or number for title, number in zip(titles, numbers, strict=True)]
        wanted, choices = self.options.layer, listing(titles, len(titles))
        position = 0
        if wanted is not None:
            keys = [title.casefold() for title in titles] + numbers
            if wanted.casefold() not in keys:
                raise InputError(f"--layer {wanted!r} is not one of the file's {what}: {choices}")
            position = keys.index(wanted.casefold()) % len(titles)
        elif len(titles) > 1:
            self.note(f"read the first of the {what} {choices}; --layer picks another")
        if len(titles) > 1:
            self.understood["layer"] = titles[position]
        return position


@contextmanager
def opened(path: FilePath, options: ReadOptions) -> Iterator[Source]:
    """Read a file, or standard input for "-". Errors raised meanwhile get the file's name."""
    name = os.fspath(path)
    try:
        source = Source("", Path(name), options)
        source.text = _decode(_read_bytes(name, source), source)
        yield source
    except (InputError, RecursionError, MemoryError) as error:
        fault = _EXHAUSTED.get(type(error), error)
        raise InputError(f"{'standard input' if name == '-' else name}: {fault}") from None


@contextmanager
def opened_aloud(path: FilePath, encoding: str | None = None) -> Iterator[Source]:
    """``opened``, for a file that is not a graph: its notices are logged."""
    with opened(path, ReadOptions(encoding=encoding)) as source:
        yield source
    for notice in source.notices:
        notify(f"{source.path.name}: {notice}")


def read_json(path: FilePath) -> Any:
    """The value in a JSON file, decoded and limited like any other input."""
    with opened_aloud(path) as source:
        return parse_json(source.text)


def parse_json(text: str, **hooks: Any) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, **hooks)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None


def shown(value: object) -> str:
    """A piece of the user's file, short and harmless enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries and entries[key] != value:
            raise ValueError(f"an object has the key {shown(key)} twice")
        entries[key] = value
    return entries


def _read_bytes(name: str, source: Source) -> bytes:
    try:
        if name == "-":
            data = _read_limited(sys.stdin.buffer, "is", MOST_BYTES)
        else:
            with open(name, "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, "is", MOST_BYTES)
                data = _read_limited(file, "is", MOST_BYTES)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    for packer, (magic, unpack) in _PACKERS.items():
        if re.match(magic, data):
            source.understood["compression"] = packer
            most = min(MOST_BYTES, max(SAFE_BYTES, 100 * len(data)))
            try:
                return _read_limited(unpack(io.BytesIO(data)), "unpacks to", most)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the {packer} data is damaged or cut short: {error}") from None
    return data


def _read_limited(stream: Any, verb: str, most: int) -> bytes:
    """Read piece by piece, so that an endless or binary stream is refused early."""
    data = io.BytesIO()
    while piece := stream.read(1 << 20):
        if len(piece) > 4096 and not piece.strip(b"\0"):
            raise InputError("this is binary data, not text")
        data.write(piece)
        _check_size(data.tell(), verb, most)
    return data.getvalue()


def _check_size(size: int, verb: str, most: int) -> None:
    if size > most:
        raise InputError(f"the file {verb} more than the limit of {most:,} bytes")


def _decode(data: bytes, source: Source) -> str:
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"this is {what}")
    encoding = _marked_encoding(data) or source.options.encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        fault = f"line {line} is not {encoding or 'UTF-8'} text"
        if encoding or b"\0" in data:
            raise InputError(f"{fault}; if the file is text, give its --encoding") from None
        text, encoding = _decode_western(data, fault)
        source.note(f"{fault}: assumed Windows-1252; if names look wrong, give --encoding")
    except (LookupError, ValueError):
        raise InputError(f"unknown text encoding {shown(encoding)}; see --encoding") from None
    if "\0" in text:
        raise InputError("this is binary data, not text; if it is text, give its --encoding")
    source.understood["encoding"] = encoding or "utf-8"
    text = text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fenced := _FENCED.fullmatch(text):  # pasted from Markdown
        text = fenced[1]
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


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
