"""Persistence for the column generation: a community S is worth 1 − cut(S) / vol(S)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from coterie.exact.columns.pricer import Pricer
from coterie.exact.columns.terms import Prices, Sets
from coterie.exact.persistence import pricing, tabu
from coterie.exact.persistence.terms import BlockGraph, Shape
from coterie.graph.arrays import Floats, Indices
from coterie.runtime.clock import Clock


@dataclass(frozen=True, eq=False)
class PersistencePricer(Pricer):
    span = 0.0, 1.0
    floor = -0.01

    def values(self, communities: Sets) -> Floats:
        """A set with no volume is worth 0."""
        network = self.branch.network
        links = communities @ network.adjacency
        cut = (links - links * communities).sum(axis=1)
        volume = communities @ network.volume
        return 1 - np.divide(cut, volume, out=np.ones(len(cut)), where=volume > 0)

    def improve(self, prices: Prices, used: Sets, clock: Clock) -> Sets:
        starts = sparse.vstack([sparse.eye_array(self.branch.size, format="csr"), used])
        found = tabu.improve(self.graph, prices, starts, clock.stop)
        near = tabu.neighbours(self.graph, prices, used, self.branch.size)
        return sparse.vstack([found, near], format="csr")

    def price(self, prices: Prices, margin: float, clock: Clock) -> tuple[Prices, Sets]:
        return pricing.price_exactly(self.graph, prices, margin, clock.stop)

    @cached_property
    def graph(self) -> BlockGraph:
        branch, network, blocks = self.branch, self.branch.network, self.branch.blocks
        limits, whole = branch.limits, np.ones(branch.size, np.bool_)
        if limits.connected:
            whole = branch.are_connected(blocks)
        sizes = float(limits.min_size), float(limits.max_size)
        shape = Shape(*sizes, limits.connected, whole, branch.block, *_lists(network.adjacency))
        inner = (blocks @ network.adjacency) * blocks
        loops = inner.sum(axis=1) + 2 * blocks @ network.loops
        totals = branch.volume, blocks.sum(axis=1), loops
        return BlockGraph(*_lists(branch.adjacency), branch.adjacency.data, *totals, shape)


def _lists(adjacency: sparse.csr_array) -> tuple[Indices, Indices]:
    return adjacency.indptr.astype(np.int64), adjacency.indices.astype(np.int64)
