"""The random graphs of the hard collection. Each function takes a number of nodes and a seed."""

import math
import random
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from coterie.graph.convert import as_network
from coterie.io import write_edge_list
from coterie.io.output import atomic_write
from coterie.truth import generate


def sparse_lfr(nodes: int, seed: int, mu: float = 0.2) -> nx.Graph:
    return generate("lfr", seed, nodes=nodes, mu=mu, average_degree=4)


def geometric(nodes: int, seed: int, degree: float = 12) -> nx.Graph:
    """Points in the unit square, joined if they are close."""
    return nx.random_geometric_graph(nodes, math.sqrt(degree / math.pi / nodes), seed=seed)


def small_world(nodes: int, seed: int, rewire: float = 0.1) -> nx.Graph:
    return nx.watts_strogatz_graph(nodes, 4, rewire, seed=seed)


def attachment(nodes: int, seed: int, single: float = 0.85) -> nx.Graph:
    """Preferential attachment: a new node brings one edge with the chance ``single``, or two."""
    return nx.dual_barabasi_albert_graph(nodes, 1, 2, single, seed=seed)


def weighted(nodes: int, seed: int, mu: float = 0.2) -> nx.Graph:
    graph, rng = sparse_lfr(nodes, seed, mu), random.Random(seed)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 9) for edge in graph.edges}, "weight")
    return graph


def directed(nodes: int, seed: int, mu: float = 0.15, size: int = 10) -> nx.DiGraph:
    """Each node sends two arcs."""
    rng = random.Random(seed)
    return nx.DiGraph((u, v) for u in range(nodes) for v in _partners(rng, u, nodes, size, mu))


def signed(nodes: int, seed: int, mu: float = 0.15, size: int = 10) -> nx.Graph:
    """A tenth of the edges inside groups are negative, and half of those between them."""
    graph, rng = nx.Graph(), random.Random(seed)
    for u in range(nodes):
        for v in _partners(rng, u, nodes, size, mu):
            chance = 0.1 if u // size == v // size else 0.5
            graph.add_edge(u, v, weight=-1 if rng.random() < chance else 1)
    return graph


def two_mode(nodes: int, seed: int, mu: float = 0.1, size: int = 10) -> nx.Graph:
    """Even nodes are one side and odd nodes the other."""
    rng = random.Random(seed)
    return nx.Graph((u, v) for u in range(nodes) for v in _partners(rng, u, nodes, size, mu, 2))


def _partners(
    rng: random.Random, node: int, nodes: int, size: int, mu: float, sides: int = 1
) -> list[int]:
    """Two others, each from anywhere with the chance ``mu``, and else from the node's group."""
    found: list[int] = []
    while len(found) < 2:
        first, count = (0, nodes) if rng.random() < mu else (node - node % size, size)
        pool = range(first + (node + 1) % sides, min(first + count, nodes), sides)
        found.append(rng.choice([other for other in pool if other not in (node, *found)]))
    return found


class Family(NamedTuple):
    draw: Callable[[int, int], nx.Graph]
    sizes: tuple[int, ...]
    problem: str = "modularity"


FAMILIES = {
    "sparse-lfr": Family(sparse_lfr, (400, 500, 600)),
    "geometric": Family(geometric, (800, 900, 1000)),
    "small-world": Family(small_world, (400, 500, 600)),
    "attachment": Family(attachment, (500, 600, 700)),
    "weighted": Family(weighted, (800, 900, 1000)),
    "directed": Family(directed, (300, 350, 400)),
    "signed": Family(signed, (200, 250, 300), "modularity,null_model=signed"),
    "two-mode": Family(two_mode, (280, 320, 360), "modularity,null_model=bipartite"),
}


def names(family: str) -> Iterator[tuple[str, int]]:
    """The name and the number of nodes of each draw."""
    for nodes in FAMILIES[family].sizes:
        for letter in "abc":
            yield f"{family}-{nodes}{letter}", nodes


def write_draws(folder: Path, family: str) -> None:
    """The name gives the seed."""
    draw = FAMILIES[family].draw
    for name, nodes in names(family):
        graph, file = draw(nodes, seed := zlib.crc32(name.encode())), folder / f"{name}.edges"
        recipe = f"draws.{draw.__name__}({nodes}, {seed=})"
        if draw is two_mode:  # KONECT's form keeps the sides
            pairs = sorted((u, v) if v % 2 else (v, u) for u, v in graph.edges)
            lines = "".join(f"{u // 2 + 1} {v // 2 + 1}\n" for u, v in pairs)
            atomic_write(file, f"% bip unweighted\n% {recipe}\n{lines}")
        else:
            write_edge_list(as_network(graph), file, [recipe])
