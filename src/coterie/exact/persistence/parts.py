"""Splits a problem into parts that are proved one by one, and adds up what they report."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from coterie.constraints.linear import RowConstraint
from coterie.exact.columns.branch import Branch
from coterie.exact.columns.part import Part, enforced_limits
from coterie.exact.persistence.pricer import PersistencePricer
from coterie.graph.arrays import Indices
from coterie.graph.connectivity import linked
from coterie.graph.network import Labels, Network
from coterie.objectives.persistence import Persistence
from coterie.objectives.problem import TOLERANCE
from coterie.search import Search

#: The positions of some nodes in the whole network, and the problem on those nodes.
Piece = tuple[Indices, Part]


def parts_of(problem: Persistence, search: Search) -> list[Piece]:
    """Smallest first, so that a time limit leaves the least open.

    A certificate has several parts only under links, since a checker counts the communities of the
    whole graph.
    """
    n = problem.network.n
    margin = TOLERANCE / 10 / n
    _begin(problem, search)
    if search.bound == -math.inf:
        return []
    if not is_separable(problem) or (search.settings.certify and not problem.only_links):
        return [(np.arange(n), _as_part(problem, search, margin))]
    return sorted(_Components(problem, search, margin).parts, key=lambda piece: len(piece[0]))


def _as_part(problem: Persistence, search: Search, margin: float) -> Part:
    """Its slack is so small that all parts together stay within the tolerance."""
    pricer = PersistencePricer(Branch(enforced_limits(problem)))
    return Part(problem, search, pricer, margin, 2 * margin * problem.network.n, problem.offset)


def is_separable(problem: Persistence) -> bool:
    """Whether each component can be solved by itself, with the limits that fall within it.

    A community that spans two components splits at no loss, and its pieces keep to any row without
    a negative load. Under ``connected`` there is no such community.
    """
    limits = problem.limits
    free = (limits.min_communities, limits.max_communities) == (1, problem.network.n)
    free &= bool(limits.rows.sides.packing.all()) or limits.connected
    return free and all(c.within_limits for c in problem.constraints)


def _begin(problem: Persistence, search: Search) -> None:
    search.tighten(-math.inf if problem.contradiction() else problem.cheap_bound())
    search.offer(problem.fallback())


class _Inherited(RowConstraint):
    """The rows of the whole problem, on the nodes of one part."""

    keyword = "rules"

    def fault(self, row: int, members: Indices) -> str:
        return "breaks a limit on its size or a rule"


class _Components:
    """The components of the edges and must-links, where no community need span two of them.

    One without edges is a group of must-links. It is no part, but a community as it is.
    """

    def __init__(self, problem: Persistence, search: Search, margin: float) -> None:
        self._problem, self._search = problem, search
        network = problem.network
        edges = np.column_stack([network.tails, network.heads])
        piece = linked(network.n, np.vstack([edges, problem.limits.must_links]))
        members = _by_label(piece)
        self._labels = np.array([nodes[0] for nodes in members], np.int32)[piece]
        self.parts = [
            self._part(members[piece[network.tails[own[0]]]], own, margin)
            for own in _by_label(piece[network.tails])
        ]
        for nodes, part in self.parts:
            self._copy_incumbent(nodes, part.search)
            part.search.forward = partial(self._receive, nodes, part.search)
        search.offer(self._labels)
        self._add_bounds()
        rows, edgeless = problem.limits.rows, np.bincount(piece, network.volume) == 0
        if not rows.admit(rows.totals(piece)[edgeless]).all():
            search.tighten(-math.inf)

    def _part(self, nodes: Indices, edges: Indices, margin: float) -> Piece:
        whole, network, limits = self._search, self._problem.network, self._problem.limits
        tails, heads = np.searchsorted(nodes, [network.tails[edges], network.heads[edges]])
        links, sets = limits.must_links, limits.apart[:, nodes]
        together = np.searchsorted(nodes, links[np.isin(links, nodes).all(axis=1)]).tolist()
        apart = sets[np.diff(sets.indptr) > 1].tolil().rows.tolist()
        problem = Persistence(
            Network.build(range(len(nodes)), tails, heads, network.weights[edges]),
            together=together,
            apart=apart,
            connected=limits.connected,
        )
        if limits.rows.bind:
            rows = replace(limits.rows, loads=limits.rows.loads[nodes])
            problem = problem.under(*problem.constraints, _Inherited(problem.network, None, rows))
        search = Search(problem, whole.clock, whole.settings)
        _begin(problem, search)
        if whole.best is not None:
            search.offer(whole.best[nodes])
        return nodes, _as_part(problem, search, margin)

    def _receive(self, nodes: Indices, own: Search, action: str, _: tuple[Any, ...]) -> None:
        if action == "offer":
            self._copy_incumbent(nodes, own)
            self._search.offer(self._labels)
        elif action == "tighten":
            self._add_bounds()
        elif own.report.stopped:
            self._search.note(stopped=own.report.stopped)
        else:
            self._search.note(nodes=sum(part.search.report.nodes or 0 for _, part in self.parts))

    def _copy_incumbent(self, nodes: Indices, own: Search) -> None:
        """Communities are named after nodes of their own part, so no two parts share a name."""
        if own.best is not None:
            self._labels[nodes] = nodes[own.best]

    def _add_bounds(self) -> None:
        bounds = (part.search.bound for _, part in self.parts)
        self._search.tighten(math.fsum(bounds) + self._problem.offset)


def _by_label(labels: Labels) -> list[Indices]:
    """The rising positions of each label that occurs."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
