"""The one place where files are opened, unpacked and decoded."""

import bz2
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
from coterie.io.tables import workbook
from coterie.io.tables.decoding import decode

FilePath = str | os.PathLike[str]

MOST_BYTES = 2**30  # of a file, and of what it unpacks to
SAFE_BYTES = 2**28  # any file may unpack to this, and beyond it to a hundred times its size
MOST_NESTING = 100

_PACKERS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_EXHAUSTED: dict[type, str] = {
    RecursionError: "its values are nested too deeply",
    MemoryError: "there is not enough memory to read it",
}


@dataclass
class Source:
    """A file's text, with lines ended by LF, and what has been learnt about it so far."""

    text: str
    path: Path
    options: ReadOptions
    notices: list[str] = field(default_factory=list)
    understood: dict[str, str] = field(default_factory=dict)
    delimiter: str | None = None  # of a text that was made from a workbook
    data: bytes = b""  # in place of the text, if the file holds arrays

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
def opened(path: FilePath, options: ReadOptions, graph: bool = False) -> Iterator[Source]:
    """Read a file, or standard input for "-". Errors raised meanwhile get the file's name."""
    name = os.fspath(path)
    try:
        source = Source("", Path(name), options)
        _fill(source, _read_bytes(name, source), graph)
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


def _fill(source: Source, data: bytes, graph: bool) -> None:
    zipped = data.startswith(b"PK\x03\x04")
    sheets, arrays = zipped and b"xl/workbook.xml" in data, zipped and b".npyPK" in data
    if sheets or arrays:
        _check_size(workbook.unpacked_size(data), "unpacks to", _most_unpacked(data))
    magics = {"npy": b"\x93NUMPY", "mat": b"MATLAB 5.0"}
    kind = "npz" if arrays else next((k for k in magics if data.startswith(magics[k])), None)
    if sheets:
        rows = workbook.sheet_rows(data, lambda titles: _pick_sheet(source, titles, graph))
        source.text, source.delimiter = workbook.as_text(rows)
    elif kind and not graph:
        raise InputError(f"this is a .{kind} file, from which only a graph is read")
    elif kind:
        source.data, source.understood["format"] = data, kind
    else:
        source.text, encoding = decode(data, source.options.encoding, source.note)
        source.understood["encoding"] = encoding
    if not source.data and (not source.text or source.text.isspace()):
        raise InputError("the file is empty")


def _pick_sheet(source: Source, titles: list[str], graph: bool) -> int:
    """The one that is asked for, or has a telling title, or else the first."""
    telling = "edge|link|tie" if graph else "node|vert|communit|partition"
    found = [i for i, title in enumerate(titles) if re.match(telling, title.lower())]
    if graph and (source.options.layer or not found):
        return source.pick_layer(titles, "sheets")
    position = found[0] if found else 0
    if len(titles) > 1:
        source.note(f"read the sheet {shown(titles[position])}" + graph * "; --layer picks another")
    return position


def _most_unpacked(data: bytes) -> int:
    return min(MOST_BYTES, max(SAFE_BYTES, 100 * len(data)))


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
            try:
                return _read_limited(unpack(io.BytesIO(data)), "unpacks to", _most_unpacked(data))
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the {packer} data is damaged or cut short: {error}") from None
    return data


def _read_limited(stream: Any, verb: str, most: int) -> bytes:
    """Read piece by piece, so that an endless or binary stream is refused early."""
    data = io.BytesIO()
    while piece := stream.read(1 << 20):
        if not data.tell() and len(piece) > 4096 and not piece.strip(b"\0"):
            raise InputError("this is binary data, not text")
        data.write(piece)
        _check_size(data.tell(), verb, most)
    return data.getvalue()


def _check_size(size: int, verb: str, most: int) -> None:
    if size > most:
        raise InputError(f"the file {verb} more than the limit of {most:,} bytes")
