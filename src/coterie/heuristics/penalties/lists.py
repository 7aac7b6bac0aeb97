"""A list of whole numbers for each key, in a form that kernels can read."""

from typing import NamedTuple, Self

import numpy as np

from coterie.graph.arrays import Indices
from coterie.graph.network import Labels


class Lists(NamedTuple):
    start: Indices
    items: Indices

    @classmethod
    def of(cls, count: int, keys: Indices, items: Indices) -> Self:
        start = np.zeros(count + 1, np.int64)
        np.cumsum(np.bincount(keys, minlength=count), out=start[1:])
        return cls(start, items[np.argsort(keys, kind="stable")])

    @classmethod
    def of_pairs(cls, count: int, pairs: Indices) -> Self:
        """Each end of a pair lists the other."""
        return cls.of(count, pairs.ravel(), pairs[:, ::-1].ravel())

    @property
    def keys(self) -> Indices:
        """The key of each item."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def united(self, groups: Labels) -> Self:
        """One list for each group of keys, without repeats."""
        cells = np.unique(groups[self.keys].astype(np.int64) << 32 | self.items)
        return self.of(groups.max() + 1, cells >> 32, cells & 0xFFFFFFFF)
