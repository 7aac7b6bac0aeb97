"""Byte strings over an unbuffered pipe, each after its length."""

from typing import IO

#: A worker's first words. Whatever its start-up printed before them is passed over.
GREETING = b"\0coterie worker\0"

_HEADER = 8


def write_frame(pipe: IO[bytes], data: bytes) -> None:
    for part in (len(data).to_bytes(_HEADER), data):
        rest = memoryview(part)
        while rest:
            rest = rest[pipe.write(rest) :]


def read_frame(pipe: IO[bytes]) -> bytes:
    """Raises EOFError once the other end has gone."""
    return _read(pipe, int.from_bytes(_read(pipe, _HEADER)))


def await_greeting(pipe: IO[bytes]) -> None:
    heard = _read(pipe, len(GREETING))
    while heard != GREETING:
        heard = heard[1:] + _read(pipe, 1)


def _read(pipe: IO[bytes], count: int) -> bytes:
    parts = []
    while count:
        parts.append(pipe.read(min(count, 1 << 20)))
        if not parts[-1]:
            raise EOFError
        count -= len(parts[-1])
    return b"".join(parts)
