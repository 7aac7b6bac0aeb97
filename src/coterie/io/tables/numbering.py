"""Gives each name in a long edge list a number."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from coterie.io.tables.bulk import Packed

SLOT_BITS = 23
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Numbering:
    """A dictionary from name to number, with a cache that NumPy searches a column at a time.

    The cache cannot change an answer. A hash only suggests a number, which is accepted if the
    name stored for that number is the same, byte for byte. Every other name goes to the dictionary.
    """

    def __init__(self) -> None:
        self._numbers: defaultdict[str, int] = defaultdict(count().__next__)
        self._slots = np.zeros(1 << SLOT_BITS, np.int32)  # hash -> number
        self._spellings = np.zeros((1, 1), np.uint64)  # number -> packed name, or zeros

    @property
    def names(self) -> list[str]:
        return list(self._numbers)

    def __call__(self, names: Sequence[str]) -> NDArray[np.int32]:
        """The number of each name. None may be empty."""
        if not isinstance(names, Packed):
            return self._look_up(names)
        words = names.array.view(np.uint64).reshape(len(names), -1)
        self._make_room(words.shape[1])
        words = np.pad(words, ((0, 0), (0, self._spellings.shape[1] - words.shape[1])))
        slots = _hashes(words)
        numbers = self._slots[slots]
        differences = self._spellings.take(numbers, axis=0) ^ words
        missed = np.flatnonzero(np.bitwise_or.reduce(list(differences.T)))
        numbers[missed] = found = self._look_up(Packed(names.array[missed]))
        self._make_room(words.shape[1])
        self._slots[slots[missed]], self._spellings[found] = found, words[missed]
        return numbers

    def _look_up(self, names: Iterable[str]) -> NDArray[np.int32]:
        return np.fromiter(map(self._numbers.__getitem__, names), np.int32)

    def _make_room(self, words: int) -> None:
        rows, columns = self._spellings.shape
        more_rows = len(self._numbers) if len(self._numbers) > rows else 0
        if more_rows or words > columns:
            more = (0, more_rows), (0, max(0, words - columns))
            self._spellings = np.pad(self._spellings, more)


def _hashes(words: NDArray[np.uint64]) -> NDArray[np.intp]:
    """From the last word to the first, so that padding changes nothing."""
    mixed = np.zeros(len(words), np.uint64)
    for word in words.T[::-1]:
        mixed = (mixed ^ word) * _MIXER
        mixed = (mixed ^ mixed >> np.uint64(32)) * _MIXER
    return (mixed >> np.uint64(64 - SLOT_BITS)).astype(np.intp)
