"""Permanence: how firmly each node is held by its community.

A node with D neighbours, I of them in its own community and at most E_max in any other, scores

    I / (max(E_max, 1) · D) − 1 + c_in

where c_in is the share of the pairs of those I that are joined by an edge, or 0 if I < 2.
A node that is alone in its community, or has no neighbour, scores 0.
"""

import math
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.graph.arithmetic import Value, sum_of_ratios
from coterie.graph.arrays import Mask
from coterie.graph.network import Labels, Network
from coterie.graph.requirements import neighbours_only, require_undirected
from coterie.objectives.partition import PartitionProblem

_PATHS_PER_BLOCK = 4_000_000  # bounds the memory of counting triangles
_DENSE = 1 / 32  # the share of joined pairs from which bit sets count triangles sooner


class NodeTerms(NamedTuple):
    """The parts of permanence, each with one entry per node."""

    inner: NDArray[np.int64]  # I
    pull: NDArray[np.int64]  # E_max, which is 0 where no neighbour is outside
    degree: NDArray[np.int64]  # D
    clustering: NDArray[np.float64]  # c_in
    permanence: NDArray[np.float64]


class Permanence(PartitionProblem):
    """Maximise the mean permanence of the nodes."""

    objective = "permanence"
    splitting_never_loses = True

    def __init__(self, network: Network, **constraints: Any) -> None:
        super().__init__(network, **constraints)
        require_undirected(network, "permanence")
        self.notices += neighbours_only(network, "permanence")

    @property
    def counted(self) -> Mask:
        return self.network.degree > 0

    @property
    def faintest(self) -> float:
        """Weights do not count."""
        return math.inf

    @property
    def rounding(self) -> float:
        """Each node has two terms of up to 1, and a bound prices them a few times over."""
        return 64 * self.relative_error

    def value(self, labels: Labels) -> Value:
        if np.array_equal(labels, self.network.components):  # the fallback, which must be quick
            inner, pull, triangles = (
                self.network.degree,
                np.zeros(len(labels), np.int64),
                self._triangles,
            )
        else:
            inner, pull, triangles = _counts(self.network, labels)
        tops = np.concatenate([inner, triangles])
        bottoms = np.concatenate([pull.clip(min=1) * self.network.degree, _pairs(inner)])
        total = sum_of_ratios(tops.tolist(), bottoms.tolist())
        return (total - int(_scored(self.network, labels).sum())) / self.network.n

    def cheap_bound(self) -> float:
        """Give each node its best I, with E_max = 1 and all of its t triangles inside.

        I / D + min(1, t / pairs(I)) rises until the pairs outnumber t and is convex after that,
        so it peaks on one side of that point or at I = D.
        """
        degree = self.network.degree
        triangles = self._triangles
        filled = ((1 + np.sqrt(1 + 8 * triangles)) // 2).astype(np.int64)
        inner = np.minimum([filled, filled + 1, degree], degree)
        best = inner / degree.clip(min=1) - 1 + _clustering(triangles, inner).clip(max=1)
        return float(best.max(axis=0).clip(min=0).mean())

    @cached_property
    def _triangles(self) -> NDArray[np.int64]:
        return triangle_counts(self.network.adjacency)


def node_terms(network: Network, labels: Labels) -> NodeTerms:
    """The permanence of each node of an undirected network, and what it is made of."""
    inner, pull, triangles = _counts(network, labels)
    clustering = _clustering(triangles, inner)
    score = inner / (pull.clip(min=1) * network.degree.clip(min=1)) - 1 + clustering
    permanence = np.where(_scored(network, labels), score, 0.0)
    return NodeTerms(inner, pull, network.degree, clustering, permanence)


def clustering_coefficients(network: Network) -> NDArray[np.float64]:
    """The share of each node's pairs of neighbours that are joined by an edge."""
    return _clustering(triangle_counts(network.adjacency), network.degree)


def rising_edges(adjacency: sparse.csr_array) -> sparse.csr_array:
    """Each edge once, as an arc to its end of higher degree. No node has over √(2m) arcs out."""
    rank = np.argsort(np.argsort(np.diff(adjacency.indptr), kind="stable"))
    edges = adjacency.tocoo()
    rising = rank[edges.row] < rank[edges.col]
    return _tally(edges.row[rising], edges.col[rising], adjacency.shape)


def triangle_counts(adjacency: sparse.csr_array) -> NDArray[np.int64]:
    """The number of triangles at each node, whatever the weights."""
    if adjacency.nnz >= _DENSE * adjacency.shape[0] ** 2:
        return _shared_neighbours(adjacency) // 2
    up = rising_edges(adjacency)
    lowest, highest = _closed_paths(up, up)
    middle, _ = _closed_paths(up.T.tocsr(), up)
    return lowest + middle + highest


def _shared_neighbours(adjacency: sparse.csr_array) -> NDArray[np.int64]:
    """For each node, the neighbours that it shares with each of its neighbours, summed."""
    n, edges = adjacency.shape[0], adjacency.tocoo()
    bits = np.zeros((n, n // 64 + 1), np.uint64)
    word, bit = np.divmod(edges.col, 64)
    np.add.at(bits, (edges.row, word), np.uint64(1) << bit.astype(np.uint64))
    around = np.split(adjacency.indices, adjacency.indptr[1:-1])
    shared = (np.bitwise_count(bits[others] & bits[v]).sum() for v, others in enumerate(around))
    return np.fromiter(shared, np.int64, n)


def _closed_paths(
    first: sparse.csr_array, second: sparse.csr_array
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Count by start, and by end, the paths over ``first`` then ``second`` that an arc of
    ``second`` cuts short."""
    n = first.shape[0]
    starts, ends = np.zeros(n, np.int64), np.zeros(n, np.int64)
    block = np.cumsum(first @ np.diff(second.indptr)) // _PATHS_PER_BLOCK
    for low, high in pairwise([0, *(np.flatnonzero(np.diff(block)) + 1), n]):
        closed = (first[low:high] @ second).multiply(second[low:high])
        starts[low:high] = closed.sum(axis=1)
        ends += closed.sum(axis=0)
    return starts, ends


def _counts(network: Network, labels: Labels) -> tuple[NDArray[np.int64], ...]:
    """I, E_max and the number of triangles inside its community, for each node."""
    n = network.n
    node, neighbour = np.repeat(np.arange(n), network.degree), network.adjacency.indices
    same = labels[node] == labels[neighbour]
    inside = _tally(node[same], neighbour[same], (n, n))
    outside = _tally(node[~same], labels[neighbour[~same]], (n, int(labels.max()) + 1))
    return inside.sum(axis=1), outside.max(axis=1).toarray(), triangle_counts(inside)


def _tally(
    rows: NDArray[np.integer], columns: NDArray[np.integer], shape: tuple[int, int]
) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), np.int64), (rows, columns)), shape=shape)


def _scored(network: Network, labels: Labels) -> NDArray[np.bool_]:
    return (network.degree > 0) & (np.bincount(labels)[labels] > 1)


def _pairs(count: NDArray[np.int64]) -> NDArray[np.int64]:
    return count * (count - 1) // 2


def _clustering(triangles: NDArray[np.int64], inner: NDArray[np.int64]) -> NDArray[np.float64]:
    return triangles / _pairs(inner).clip(min=1)
