"""What the master problem and the pricers tell each other.

The reduced cost of a community is its value less the duals of its constraints. The master
maximises, so pricing looks for positive ones.
"""

from typing import NamedTuple, TypeAlias

from scipy import sparse

from coterie.graph.arrays import Floats, Indices

#: One row for each set, with a 1.0 in the column of each member.
Sets: TypeAlias = sparse.csr_array


class OutOfTime(Exception):
    """The clock has expired."""


class Prices(NamedTuple):
    """The duals. A community pays for its nodes, for each two nodes of a subset, and once."""

    node: Floats
    #: The nodes of each subset-row cut and then of each set that is apart, filled up with -1.
    subsets: Indices
    #: The duals of those cuts, never negative, and a prohibitive one for each set that is apart.
    subset_row: Floats
    cardinality: float  # the dual of the cardinality constraint: negative if there are too few
    cuts: int = 0  # how many of the subsets are cuts
