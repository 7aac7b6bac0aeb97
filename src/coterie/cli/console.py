"""Plain-text output. Results go to standard output, everything else to standard error."""

import contextlib
import json
import logging
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

from coterie.errors import CoterieWarning
from coterie.runtime.terminal import draw_line

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

_started = time.monotonic()


class _Notices(logging.Handler):
    """Shows each notice once."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._seen:
            self._seen.add(message)
            complain(f"note: {message}")


@contextlib.contextmanager
def session() -> Iterator[None]:
    """One command: its clock runs and its notices are shown."""
    global _started
    _started = time.monotonic()
    logger, handler = logging.getLogger("coterie"), _Notices()
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(action="ignore", category=CoterieWarning):
            yield
    finally:
        logger.removeHandler(handler)


def elapsed() -> float:
    """Seconds since the command began."""
    return time.monotonic() - _started


def say(text: str) -> None:
    _write(text, sys.stdout)


def complain(text: str) -> None:
    if sys.stderr.isatty():
        draw_line()  # clear the progress
    _write(text, sys.stderr)


def print_json(data: Any) -> None:
    _write(json.dumps(data, allow_nan=False) + "\n", sys.stdout, raw=True)


def table(rows: Sequence[Sequence[object]]) -> str:
    """Columns padded to one width. Floats get six decimals, and None a dash."""
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.6f}" if isinstance(value, float) else str(value)


def _write(text: str, stream: TextIO, *, raw: bool = False) -> None:
    """Escape what could steer the terminal, and what its encoding lacks."""
    if not raw:
        if not text.replace("\n", "").isprintable():
            text = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
        encoding = stream.encoding or "utf-8"
        text = text.encode(encoding, "backslashreplace").decode(encoding) + "\n"
    stream.write(text)
    stream.flush()
