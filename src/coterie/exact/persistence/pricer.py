"""Persistence for the column generation: a community S is worth 1 − cut(S) / vol(S)."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from coterie.exact.columns.branch import Branch
from coterie.exact.columns.pricer import Pricer
from coterie.exact.columns.terms import Prices, Sets
from coterie.exact.persistence import pricing, tabu
from coterie.exact.persistence.terms import BlockGraph, Knapsacks, Paths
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

    def exact_value(self, members: Indices) -> Fraction:
        network = self.branch.network
        tails, heads = np.isin(network.tails, members), np.isin(network.heads, members)
        inner = sum(map(Fraction, network.units[tails & heads].tolist()), Fraction(0))
        cut = sum(map(Fraction, network.units[tails ^ heads].tolist()))
        return inner and 2 * inner / (2 * inner + cut)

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
        paths = Paths(limits.connected, whole, branch.block, *_lists(network.adjacency))
        inner = (blocks @ network.adjacency) * blocks
        loops = inner.sum(axis=1) + 2 * blocks @ network.loops
        edges = *_lists(branch.adjacency), branch.adjacency.data
        return BlockGraph(*edges, branch.volume, loops, _knapsacks(branch), paths)


def _knapsacks(branch: Branch) -> Knapsacks:
    rows, sides = branch.rows, branch.rows.sides
    heaviest = np.abs(branch.limits.rows.loads[:, sides.row]).max(axis=0)
    unit = 2.0 ** (np.frexp(heaviest)[1] - 1)
    floors = np.where(sides.sign > 0, rows.lower[sides.row], -rows.upper[sides.row])
    leading = np.unique(sides.row, return_index=True)[1].astype(np.int64)
    loads = np.ascontiguousarray((sides.loads / unit).T)
    return Knapsacks(loads, sides.limits / unit, floors / unit, leading, bool(sides.packing.all()))


def _lists(adjacency: sparse.csr_array) -> tuple[Indices, Indices]:
    return adjacency.indptr.astype(np.int64), adjacency.indices.astype(np.int64)
