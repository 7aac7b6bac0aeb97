"""Files of JSON lines that are only ever added to, so that a killed run loses at most a line."""

import contextlib
import json
import os
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from coterie.errors import CoterieError, InputError, notify
from coterie.io.output import check_writable

_LINE_START = b'{"format_version"'

#: Takes in the data of one line, or raises InputError.
Reader = Callable[[Any], object]


class Lines:
    """A file that is open for adding lines. Make one with ``open_lines``."""

    def __init__(self, file: BinaryIO, path: Path, length: int) -> None:
        self._file, self._path = file, path
        if length < file.seek(0, os.SEEK_END):
            notify(f"{path.name}: dropped a half-written last line")
            file.truncate(length)
        elif length:
            file.seek(length - 1)
            if file.read(1) != b"\n":
                self._write(b"\n")

    def add(self, data: dict[str, Any]) -> None:
        """It is on the disk when this returns."""
        self._write(json.dumps(data, allow_nan=False).encode() + b"\n")

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise CoterieError(f"cannot write {self._path}: {error.strerror}") from None


@contextlib.contextmanager
def open_lines(path: Path, what: str, read: Reader) -> Iterator[Lines]:
    """Hold the file against other runs. The lock goes with the process, however that ends."""
    if str(path) in ("-", "/dev/stdout") or (path.exists() and not path.is_file()):
        raise InputError(f"cannot write {path}: a {what} needs an ordinary file, to resume from")
    check_writable(path)
    with path.open("a+b", buffering=0) as file:
        try:
            _lock(file)
        except (BlockingIOError, PermissionError):
            raise InputError(f"another {what} is writing {path}; wait for it to end") from None
        with path.open("rb") as buffered:
            length = scan(buffered, path, what, read)
        yield Lines(file, path, length)


def _lock(file: BinaryIO) -> None:
    """Windows locks a range of bytes against readers too, so the range lies far past the end."""
    with contextlib.suppress(ImportError):
        fcntl = import_module("fcntl")
        return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    with contextlib.suppress(ImportError):
        msvcrt = import_module("msvcrt")
        file.seek(1 << 40)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)


def scan(file: BinaryIO, path: Path, what: str, read: Reader) -> int:
    """Read each line, and return the length up to a half-written last one."""
    length, begun = 0, False
    for number, line in enumerate(file, 1):
        try:
            if line.strip():
                read(json.loads(line))
                begun = True
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        except (ValueError, RecursionError):
            ours = begun or _LINE_START.startswith(line[: len(_LINE_START)].rstrip(b"\0"))
            if ours and not line.endswith(b"\n"):
                break
            fault = "is damaged; delete the line" if begun else f"is not of a Coterie {what} file"
            raise InputError(f"{path}, line {number} {fault}") from None
        length += len(line)
    return length
