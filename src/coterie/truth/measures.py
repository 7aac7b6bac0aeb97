"""How alike two partitions are."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import entr, gammaln

from coterie.errors import InputError
from coterie.graph.convert import as_network
from coterie.graph.solutions import partition_labels, renumber

MEASURES = ("nmi", "ami", "ari", "purity", "weighted_nmi", "weighted_ari", "weighted_purity")

Array = NDArray[Any]


def similarity(G: Any, partition: Any, reference: Any) -> dict[str, float]:
    """NMI, AMI, ARI and purity of a partition against a reference. Each is 1 if they agree.

    Both are lists of sets, mappings from node to community, or Results. In the ``weighted_``
    forms a node counts once per neighbour, and a pair of nodes by the product of the two.
    """
    network = as_network(G, None)
    if not network.degree.any():
        raise InputError("the graph has no edge between two nodes, so no node has any weight")
    found, known = (partition_labels(network, p) for p in (partition, reference))
    return label_similarity(found, known, network.degree)


def label_similarity(found: Array, known: Array, degree: Array) -> dict[str, float]:
    """``similarity`` of two arrays of labels."""
    plain = _Overlap(found, known, np.ones(len(found)))
    weighted = _Overlap(found, known, degree) if degree.any() else plain
    values = (
        *(plain.information(), plain.information(adjusted=True), plain.rand(), plain.purity()),
        *(weighted.information(), weighted.rand(), weighted.purity()),
    )
    return dict(zip(MEASURES, map(float, values), strict=True))


class _Overlap:
    """The weight that each found community (a row) shares with each known one (a column)."""

    def __init__(self, found: Array, known: Array, weight: Array) -> None:
        counted = weight > 0
        self.weight = weight[counted].astype(float)
        cells = renumber(found[counted]), renumber(known[counted])
        self.table = sparse.csr_array((self.weight, cells))
        self.rows, self.columns = self.table.sum(axis=1), self.table.sum(axis=0)
        self.total = self.weight.sum()
        #: Agreement is settled first, since it covers every case where a formula gives 0 / 0.
        self.agree = self.table.nnz == len(self.rows) == len(self.columns)

    def purity(self) -> float:
        """The share of the weight that is with the majority of its found community."""
        return self.table.max(axis=1).sum() / self.total

    def rand(self) -> float:
        """The adjusted Rand index, over pairs of distinct nodes."""
        if self.agree:
            return 1.0
        both, found, known, every = (
            np.sum(sums**2) - np.sum(self.weight**2)
            for sums in (self.table.data, self.rows, self.columns, self.total)
        )
        chance = found * known / every
        return (both - chance) / ((found + known) / 2 - chance)

    def information(self, adjusted: bool = False) -> float:
        """Mutual information over the mean of the entropies; if adjusted, both less chance."""
        if self.agree:
            return 1.0
        joint, found, known = (
            entr(sums / self.total).sum() for sums in (self.table.data, self.rows, self.columns)
        )
        chance = _chance_information(self.rows, self.columns) if adjusted else 0
        return (max(found + known - joint, 0) - chance) / ((found + known) / 2 - chance)


def _chance_information(rows: Array, columns: Array) -> float:
    """The mean mutual information of random partitions with these community sizes.

    Communities of a and b nodes share a hypergeometric number of them.
    """
    n, total = rows.sum(), 0.0
    for a, a_times in zip(*np.unique(rows, return_counts=True), strict=True):
        for b, b_times in zip(*np.unique(columns, return_counts=True), strict=True):
            shared = np.arange(max(1, a + b - n), min(a, b) + 1)
            log_chance = _log_choose(a, shared) + _log_choose(n - a, b - shared) - _log_choose(n, b)
            information = shared / n * np.log(n * shared / (a * b))
            total += a_times * b_times * (np.exp(log_chance) @ information)
    return total


def _log_choose(n: Any, k: Any) -> Any:
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
