"""Families in which the chance of an edge depends only on the groups of its two ends."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from coterie.errors import InputError, whole_number
from coterie.graph.network import Network
from coterie.truth.generators.sampling import (
    Pairs,
    attempts,
    check_size,
    labelled,
    number,
    random_cells,
)


def planted(
    rng: Generator,
    *,
    nodes: int = 40,
    size: int | None = None,
    p_in: float = 0.3,
    p_out: float = 0.1,
    connected: bool = True,
) -> Network:
    """An Erdős-Rényi graph that hides one denser community, labelled 1.

    Args:
        nodes: The number of nodes.
        size: The nodes in the community. Default: half, rounded up.
        p_in: The chance of an edge inside the community.
        p_out: The chance of any other edge.
        connected: Draw again until the graph is connected.
    """
    nodes = whole_number("nodes", nodes, 2)
    size = (nodes + 1) // 2 if size is None else whole_number("size", size, 1)
    if size > nodes:
        raise InputError(f"size is {size}, but there are only {nodes} nodes")
    p_in, p_out = number("p_in", p_in, 0, 1), number("p_out", p_out, 0, 1)
    check_size(nodes)
    sizes = [size, nodes - size]
    for _ in attempts(nodes + p_in * size**2 + p_out * nodes**2):
        edges = _block_model(rng, sizes, [[p_in, p_out], [p_out, p_out]])
        network = labelled(edges, community=np.repeat([1, 0], sizes))
        if not connected or network.components.max() == 0:
            return network
    raise InputError("no draw was connected; raise p_out, or turn connected off")


def two_block(
    rng: Generator, *, nodes: int = 40, p_in: float = 0.3, p_out: float = 0.05
) -> Network:
    """The planted partition into two halves.

    Args:
        nodes: The number of nodes.
        p_in: The chance of an edge inside a half.
        p_out: The chance of an edge between the halves.
    """
    nodes = whole_number("nodes", nodes, 2)
    p_in, p_out = number("p_in", p_in, 0, 1), number("p_out", p_out, 0, 1)
    sizes = [nodes - nodes // 2, nodes // 2]
    edges = _block_model(rng, sizes, [[p_in, p_out], [p_out, p_in]])
    return labelled(edges, community=np.repeat([0, 1], sizes))


def intersecting(
    rng: Generator,
    *,
    nodes: int = 180,
    block_in: float = 0.6,
    block_out: float = 0.02,
    p_in: float = 0.2,
    p_out: float = 0.01,
) -> Network:
    """Two hidden communities that cut across two known blocks. Directed.

    The chance of an arc is a factor for the blocks times a factor for the communities.

    Args:
        nodes: The number of nodes, a multiple of 4.
        block_in: The factor for two nodes in the same block.
        block_out: The factor for two nodes in different blocks.
        p_in: The factor for two nodes in the same community.
        p_out: The factor for two nodes in different communities.
    """
    nodes = whole_number("nodes", nodes, 4)
    if nodes % 4:
        raise InputError(f"nodes must be a multiple of 4, for four equal quadrants, not {nodes}")
    x1, x0 = number("block_in", block_in, 0, 1), number("block_out", block_out, 0, 1)
    y1, y0 = number("p_in", p_in, 0, 1), number("p_out", p_out, 0, 1)
    chance = np.kron([[x1, x0], [x0, x1]], [[y1, y0], [y0, y1]])
    edges = _block_model(rng, [nodes // 4] * 4, chance, directed=True)
    block, community = np.divmod(np.repeat(np.arange(4), nodes // 4), 2)
    return labelled(edges, directed=True, community=community, block=block)


def _block_model(
    rng: Generator, sizes: list[int], chance: ArrayLike, directed: bool = False
) -> list[Pairs]:
    """Groups of consecutive nodes, with no loops. An edge is an arc that points upwards."""
    table = np.asarray(chance, float)
    check_size(sum(sizes))
    check_size(sum(sizes), table @ sizes @ sizes / (1 if directed else 2))
    edges = []
    for (r, s), p in np.ndenumerate(table):
        if directed or r <= s:
            row, column = random_cells(rng, sizes[r], sizes[s], p)
            tails, heads = row + sum(sizes[:r]), column + sum(sizes[:s])
            keep = tails != heads if directed else tails < heads
            edges.append((tails[keep], heads[keep]))
    return edges
