"""Families made of cliques on a ring."""

import numpy as np
from numpy.random import Generator

from coterie.errors import InputError, whole_number
from coterie.graph.network import Network
from coterie.truth.generators.sampling import Pairs, check_size, labelled, number

_TRIES_PER_SWAP = 200


def ring_of_cliques(rng: Generator, *, cliques: int = 10, size: int = 5) -> Network:
    """Cliques on a ring, each joined to the next by one edge. Nothing is random.

    Args:
        cliques: The number of cliques.
        size: The nodes in each.
    """
    cliques, size = whole_number("cliques", cliques, 2), whole_number("size", size, 2)
    inner = _cliques(cliques, size)
    first = np.arange(cliques) * size
    links = first + 1, np.roll(first, -1)
    return labelled([inner, links], community=np.repeat(np.arange(cliques), size))


def caveman(rng: Generator, *, caves: int = 5, size: int = 5, rewire: float = 0.2) -> Network:
    """Cliques that each turn one edge to the clique before, blurred by swaps that keep degrees.

    Args:
        caves: The number of cliques.
        size: The nodes in each.
        rewire: Swaps per edge. A swap exchanges the ends of two edges.
    """
    caves, size = whole_number("caves", caves, 2), whole_number("size", size, 3)
    rewire = number("rewire", rewire, 0, 100)
    tails, heads = _cliques(caves, size)
    turned = slice(None, None, len(tails) // caves)
    heads[turned] = (tails[turned] - 1) % (caves * size)
    edges = _swapped(rng, (tails, heads), round(rewire * len(tails)))
    return labelled([edges], community=np.repeat(np.arange(caves), size))


def _cliques(count: int, size: int) -> Pairs:
    check_size(count * size, count * size * (size - 1) // 2)
    first = np.arange(count)[:, None] * size
    tails, heads = np.triu_indices(size, 1)
    return (first + tails).ravel(), (first + heads).ravel()


def _swapped(rng: Generator, pairs: Pairs, swaps: int) -> Pairs:
    """Replace ab and cd with ad and cb, ``swaps`` times, never making a loop or a repeat."""
    edges = list(zip(np.minimum(*pairs).tolist(), np.maximum(*pairs).tolist(), strict=True))
    present = set(edges)
    for _ in range(_TRIES_PER_SWAP):
        for e, f, flip in rng.integers([len(edges), len(edges), 2], size=(swaps, 3)).tolist():
            (a, b), (c, d) = edges[e], edges[f][::-1] if flip else edges[f]
            new = (min(a, d), max(a, d)), (min(c, b), max(c, b))
            if len({a, b, c, d}) == 4 and present.isdisjoint(new):
                present.difference_update((edges[e], edges[f]))
                present.update(new)
                edges[e], edges[f] = new
                swaps -= 1
        if swaps == 0:
            tails, heads = np.array(edges).T
            return tails, heads
    raise InputError("too few edges can be swapped in this graph; lower rewire")
