"""What the master problem and the pricing searches tell each other.

A community S is worth 1 − cut(S) / vol(S). Its *profit* is its worth less what the prices charge.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
#: One row for each set of nodes, one column for each node.
Sets = NDArray[np.bool_]


class OutOfTime(Exception):
    """The clock has expired."""


class Graph(NamedTuple):
    """Adjacency lists without loops. Loops count in ``volume``, which is positive."""

    start: Indices
    neighbour: Indices
    weight: Floats
    volume: Floats


class Prices(NamedTuple):
    """A community pays for its nodes, the toll of each trio that it holds two of, and the fee."""

    node: Floats
    trios: Indices  # three nodes a row, of which the last may be -1 for none
    tolls: Floats  # never negative
    fee: float  # never negative
