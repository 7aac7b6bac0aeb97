"""Writing files so that no result is lost, and no name is run as a formula."""

import numbers
import os
import re
import secrets
import stat
import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from coterie.errors import InputError, choose
from coterie.io.source import FilePath
from coterie.io.tables.table import FORMULA

_LONGEST_NAME = 255


def check_writable(path: FilePath) -> None:
    """Raise unless ``atomic_write`` can be expected to succeed. Nothing is created."""
    if _descriptor(path) is not None:
        return
    try:
        fault = _obstacle(path)
    except OSError as error:
        fault = error.strerror
    if fault:
        raise InputError(f"cannot write {os.fspath(path)}: {fault}")


def check_output(what: str, suffixes: Collection[str], path: Path) -> None:
    """``check_writable``, and that the extension is one of these. JSON may go without one."""
    if path.suffix or ".json" not in suffixes:
        choose(what, path.suffix.lower(), suffixes)
    check_writable(path)


def atomic_write(path: FilePath, data: bytes | str) -> None:
    """Replace a file with ``data``, all at once or not at all. Text is written as UTF-8.

    A symbolic link is followed, and permissions are kept. A pipe or a device is written in place.
    """
    check_writable(path)
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    try:
        if (descriptor := _descriptor(path)) is not None:
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(content)
        elif os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from None


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which text that a spreadsheet would run has an apostrophe before it."""
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def is_stream(path: FilePath) -> bool:
    """Whether the path names a pipe or a device, which has no extension to go by."""
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


def _descriptor(path: FilePath) -> int | None:
    """The open stream that a path names. Opening it afresh would empty a redirected file."""
    name = os.fspath(path)
    if numbered := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,6})", name):
        return int(numbered[1]) if os.path.exists(name) else None
    return {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}.get(name)


def _obstacle(path: FilePath) -> str | None:
    if os.path.isdir(path) or os.fspath(path)[-1:] in ("", os.sep, os.altsep):
        return "it is a folder"
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        if len(Path(path).name) > _LONGEST_NAME:  # Windows only says that there is no such file
            return "its name is too long"
    else:
        if not os.access(path, os.W_OK):
            return "permission denied"
        if not stat.S_ISREG(mode):
            return None
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        return f"the folder {folder} does not exist"
    virtual = folder.parts[1:2] in (("proc",), ("sys",))  # access() says yes to root
    if virtual or not os.access(folder, os.W_OK | os.X_OK):
        return f"no permission to create files in {folder}"
    return None


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".coterie-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _cell(value: object) -> str:
    if value is None or isinstance(value, numbers.Real):
        return "" if value is None else str(value)
    text = f"'{value}" if FORMULA.match(str(value)) else str(value)
    if re.search(r'[",;|\t\n\r]|\A[\s#%\ufeff]|\s\Z', text):
        return '"' + text.replace('"', '""') + '"'
    return text
