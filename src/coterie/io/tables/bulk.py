"""The fast path for long tables: NumPy cuts many plain lines into columns at once.

It agrees with the general path because it declines whatever the two could read differently:
comments, unusual white space, escapes, quotes that hide something, and rows of another length.
What is left is cut at the same bytes.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_LONGEST_CELL = 128  # bytes
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], "<u8")
_TAB, _NEWLINE, _BLANK, _QUOTE = b'\t\n "'

_Bytes = NDArray[np.uint8]
_Spans = tuple[NDArray[np.intp], NDArray[np.intp]]  # where each cell starts and ends


class Packed(Sequence[str]):
    """A column as UTF-8 padded with NUL to whole words. It makes strings only when asked."""

    def __init__(self, array: NDArray[np.bytes_]) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, row: Any) -> Any:
        return self.array[row].decode()

    def __iter__(self) -> Iterator[str]:
        return map(bytes.decode, self.array.tolist())

    def __contains__(self, text: object) -> bool:
        return bool((self.array == str(text).encode(errors="replace")).any())


def plain_columns(text: str, delimiter: str, width: int) -> list[Sequence[str]] | None:
    """The columns of lines that each have ``width`` ordinary cells, or None."""
    if not text.isascii() and re.search(r"[^\S\t\n ]|[\ud800-\udfff]", text):
        return None
    data = (text.removesuffix("\n") + "\n").encode()
    chars = np.frombuffer(data, np.uint8)
    if ((chars < _BLANK) & (chars != _TAB) & (chars != _NEWLINE)).any() or ord(delimiter) > 127:
        return None
    spans = _words(chars, width) if delimiter == " " else _cells(chars, ord(delimiter), width)
    if spans is None:
        return None
    starts, lengths = spans[0].reshape(-1, width), (spans[1] - spans[0]).reshape(-1, width)
    if lengths.max() > _LONGEST_CELL or not (lengths.all() or lengths.any(axis=1).all()):
        return None
    windows = np.ndarray(len(data) + _LONGEST_CELL, "<u8", data + bytes(_LONGEST_CELL + 8), 0, (1,))
    return [_pack(windows, starts[:, i], lengths[:, i]) for i in range(width)]


def _words(chars: _Bytes, width: int) -> _Spans | None:
    changes = np.flatnonzero(np.diff(chars > _BLANK, prepend=False))
    starts, ends, breaks = changes[::2], changes[1::2], np.flatnonzero(chars == _NEWLINE)
    if len(starts) != width * len(breaks) or _any_of(b'"#%{', chars[starts]):
        return None
    in_line = (ends[width - 1 :: width] <= breaks).all() and (
        starts[width::width] > breaks[:-1]
    ).all()
    return (starts, ends) if in_line else None


def _cells(chars: _Bytes, delimiter: int, width: int) -> _Spans | None:
    ends = np.flatnonzero((chars == delimiter) | (chars == _NEWLINE))
    if not np.array_equal(ends[width - 1 :: width], np.flatnonzero(chars == _NEWLINE)):
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    starts += chars[starts] == _BLANK  # as in "a, b"
    filled = starts < ends
    rims = chars[np.concatenate([starts[filled], ends[filled] - 1])]
    if _any_of(b"\t ", rims) or _any_of(b"#%", chars[starts]):
        return None
    if quotes := np.count_nonzero(chars == _QUOTE):
        quoted = (chars[starts] == _QUOTE) & (chars[ends - 1] == _QUOTE) & (ends - starts > 1)
        if quotes != 2 * np.count_nonzero(quoted):
            return None
        starts, ends = starts + quoted, ends - quoted
    return None if _any_of(b"'", chars[starts]) else (starts, ends)


def _any_of(marks: bytes, chars: _Bytes) -> bool:
    return any((chars == mark).any() for mark in marks)


def _pack(windows: NDArray[Any], starts: NDArray[np.intp], lengths: NDArray[np.intp]) -> Packed:
    """``windows[i]`` holds the eight bytes from offset i."""
    words = np.empty((len(starts), max(1, -(-lengths.max() // 8))), "<u8")
    for k in range(words.shape[1]):
        words[:, k] = windows[starts + 8 * k] & _LOW_BYTES[(lengths - 8 * k).clip(0, 8)]
    return Packed(words.view(f"S{8 * words.shape[1]}").ravel())
