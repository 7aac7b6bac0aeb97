"""How a move changes the number of connected pieces that the communities fall into."""

from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from scipy import sparse

from coterie.graph.arrays import Indices
from coterie.graph.connectivity import linked
from coterie.graph.network import Labels
from coterie.heuristics.penalties.lists import Lists
from coterie.heuristics.steiner import find, steiner_tree
from coterie.runtime.compiled import entry, helper

_UNSEEN = -1


class Connectivity(NamedTuple):
    """A node that stands for several need not be connected. Its connected parts are its atoms."""

    owner: Indices  # the node of each atom
    atoms: Lists  # of each node
    edges: Indices  # pairs of atoms
    neighbours: Lists  # of each atom
    parent: Indices  # scratch: a union-find forest of the atoms that a search has seen
    frontier: Indices  # scratch: for each root, its atoms that are still in the queue
    queue: Indices  # scratch

    @classmethod
    def of(cls, owner: Indices, edges: Indices) -> Self:
        count = len(owner)
        atoms = Lists.of(owner.max(initial=-1) + 1, owner, np.arange(count))
        parent, frontier, queue = np.full((3, count), _UNSEEN)
        return cls(owner, atoms, edges, Lists.of_pairs(count, edges), parent, frontier, queue)

    @classmethod
    def of_adjacency(cls, adjacency: sparse.csr_array) -> Self:
        """Each node is one atom."""
        edges = np.column_stack(sparse.triu(adjacency, 1).coords).astype(np.int64)
        return cls.of(np.arange(adjacency.shape[0]), edges)

    def contract(self, groups: Labels) -> Self:
        owner = groups[self.owner]
        inside = owner[self.edges[:, 0]] == owner[self.edges[:, 1]]
        atom = linked(len(owner), self.edges[inside]).astype(np.int64)
        owners = np.empty(atom.max() + 1, np.int64)
        owners[atom] = owner
        first, second = np.sort(atom[self.edges[~inside]], axis=1).T
        edges = np.divmod(np.unique(first * len(owners) + second), len(owners))
        return self.of(owners, np.column_stack(edges))

    def joined(self, apart: Lists, random: Generator, work: Indices) -> Labels:
        """Connected groups of nodes: each node of several atoms, with short paths between those.

        Where they can, paths avoid each other, and the nodes that share a set of ``apart`` with it.
        """
        counts, pairs = np.diff(self.atoms.start), [np.zeros((0, 2), np.int64)]
        taken, members = counts > 1, apart.keys
        for node in random.permutation(np.flatnonzero(taken)):
            ends = self.atoms.items[self.atoms.start[node] : self.atoms.start[node + 1]]
            friendly = np.ones(len(counts), np.bool_)
            own_sets = apart.items[apart.start[node] : apart.start[node + 1]]
            friendly[members[np.isin(apart.items, own_sets)]] = False
            friendly[node] = True
            for usable in (friendly & ~taken, friendly):
                tree = steiner_tree(*self.neighbours, usable[self.owner], ends, random, work)
                if len(tree):
                    taken[self.owner[tree]] = True
                    pairs.append(np.column_stack([self.owner[tree], np.full(len(tree), node)]))
                    break
        return linked(len(counts), np.vstack(pairs))


NO_CONNECTIVITY = Connectivity.of(np.zeros(0, np.int64), np.zeros((0, 2), np.int64))


@entry
def added_pieces(
    graph: Connectivity, labels: Indices, node: int, community: int, work: Indices
) -> int:
    """The pieces of a community with the node, less those without it."""
    start, neighbours = graph.neighbours
    own = graph.atoms.items[graph.atoms.start[node] : graph.atoms.start[node + 1]]
    seen = 0
    for atom in own:
        graph.parent[atom] = atom
        work[0] += 4 + start[atom + 1] - start[atom]
        for other in neighbours[start[atom] : start[atom + 1]]:
            if labels[graph.owner[other]] == community and graph.parent[other] == _UNSEEN:
                graph.parent[other], graph.frontier[other], graph.queue[seen] = other, 1, other
                seen += 1
    seen = _spread(graph, labels, node, community, seen, work)
    added = len(own)
    for atom in own:
        for other in neighbours[start[atom] : start[atom + 1]]:
            if graph.parent[other] != _UNSEEN:
                first, second = find(graph.parent, atom), find(graph.parent, other)
                graph.parent[first] = second
                added -= first != second
    for atom in own:
        graph.parent[atom] = _UNSEEN
    for atom in graph.queue[:seen]:
        graph.parent[atom] = _UNSEEN
    return added


@helper
def _spread(
    graph: Connectivity, labels: Indices, node: int, community: int, seen: int, work: Indices
) -> int:
    """Search the rest of the community from all queued atoms at once, and count the atoms seen.

    Searches that meet become one. Once only one is left, it has nothing more to meet.
    """
    start, neighbours = graph.neighbours
    searches, done = seen, 0
    while searches > 1:
        atom, done = graph.queue[done], done + 1
        root = find(graph.parent, atom)
        work[0] += 4 + start[atom + 1] - start[atom]
        for other in neighbours[start[atom] : start[atom + 1]]:
            if labels[graph.owner[other]] != community or graph.owner[other] == node:
                continue
            if graph.parent[other] == _UNSEEN:
                graph.parent[other], graph.queue[seen] = root, other
                graph.frontier[root] += 1
                seen += 1
            met = find(graph.parent, other)
            if met != root:
                graph.parent[met] = root
                graph.frontier[root] += graph.frontier[met]
                searches -= 1
        graph.frontier[root] -= 1
        searches -= graph.frontier[root] == 0
    return seen
