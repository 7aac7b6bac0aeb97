"""Null models for modularity.

The expected weight of the arc i → j is a sum of terms of one shape:

    out[i] · in[j] · affinity[block[i], block[j]]

The signed model has one for the positive edges and one for the negative, and the others just one.
An undirected edge is two arcs, so a loop is an arc of twice its weight.
"""

import contextlib
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.errors import InputError, choose, listing
from coterie.graph.arithmetic import Value, ratio, sum_of_ratios, totals
from coterie.graph.arrays import Indices
from coterie.graph.labelling import labels_or_groups
from coterie.graph.names import is_missing, natural_sorted, node_text, plain
from coterie.graph.network import Labels, Network
from coterie.graph.sides import two_colouring
from coterie.graph.solutions import partition_labels, unwrapped
from coterie.objectives.cliques import Expectation

_MOST_DAG_LAYERS = 500


class Affinity(NamedTuple):
    """The nonzero affinities tops / bottoms between blocks, in terms of ``network.units``.

    They are sorted by their first block, and held as Python's own numbers, which cannot overflow.
    """

    first: Indices
    second: Indices
    tops: NDArray[np.object_]
    bottoms: NDArray[np.object_]

    @classmethod
    def of(cls, by_blocks: dict[tuple[int, int], Value]) -> "Affinity":
        pairs = sorted(by_blocks)
        values = (by_blocks[pair] for pair in pairs)
        ratios = [a.as_integer_ratio() if isinstance(a, Fraction) else (a, 1) for a in values]
        (first, second), (tops, bottoms) = np.array(pairs).T, np.array(ratios, object).T
        return cls(first, second, tops, bottoms)


class Part(NamedTuple):
    """One term, made from the edges of one sign."""

    sign: int
    affinity: Affinity


@dataclass(frozen=True, eq=False)
class NullModel:
    name: str
    network: Network
    block: Labels  # all 0 where there are no blocks
    block_names: list[str]
    parts: tuple[Part, ...]

    def expectations(self) -> tuple[Expectation, ...]:
        """As shares of the weight of all arcs."""
        network, found = self.network, []
        units = np.abs(network.units).sum(keepdims=True).item() * (1 if network.directed else 2)
        total = float(network.volume.sum()) / (2 if network.directed else 1)
        for sign, affinity in self.parts:
            out, into = _strengths(network, _of_sign(network, network.scaled, sign) / total)
            values = sign * (affinity.tops * units / affinity.bottoms).astype(np.float64)
            rows, columns = np.array(affinity[:2], np.int32)
            matrix = sparse.csr_array((values, (rows, columns)), (len(self.block_names),) * 2)
            found.append(Expectation(out, into, self.block, matrix))
        return tuple(found)

    def expected_inside(self, labels: Labels) -> Value:
        """The expected weight, in ``network.units``, of the arcs inside communities."""
        return sum(part.sign * self._inside(part, labels) for part in self.parts)

    def _inside(self, part: Part, labels: Labels) -> Value:
        blocks, units = len(self.block_names), _of_sign(self.network, self.network.units, part.sign)
        cells, cell = np.unique(labels.astype(np.int64) * blocks + self.block, return_inverse=True)
        out, into = (totals(cell, s, len(cells)) for s in _strengths(self.network, units))
        if out.dtype == np.int64 and not self.network.integral:
            out, into = out.astype(object), into.astype(object)  # their products would overflow
        by_block = np.argsort(cells % blocks, kind="stable")
        members = np.split(by_block, np.searchsorted(cells[by_block] % blocks, range(1, blocks)))
        first, second, tops, bottoms = part.affinity
        products = []
        for r, others in enumerate(np.split(second, np.searchsorted(first, range(1, blocks)))):
            wanted = cells[members[r]] - r + others[:, None]  # their cells in the same communities
            targets = np.searchsorted(cells, wanted).clip(max=len(cells) - 1)
            products += ((into[targets] * (cells[targets] == wanted)) @ out[members[r]]).tolist()
        return sum_of_ratios(tops * np.array(products, object), bottoms)


def null_model(network: Network, name: str | None, blocks: Any) -> NullModel:
    """``blocks`` is a node attribute or a partition. The default model follows from having them."""
    if name is None:
        name = "configuration" if blocks is None else "block-corrected"
    name = choose("null model", name, _MODELS)
    if name == "bipartite" and blocks is None:
        blocks = "bipartite" if "bipartite" in network.attributes else two_colouring(network)
    if (blocks is None) != (name in ("configuration", "signed")):
        need = (
            "needs blocks: a node attribute or a mapping" if blocks is None else "takes no blocks"
        )
        raise InputError(f"the {name} null model {need}")
    if blocks is None:
        block, names = np.zeros(network.n, np.int32), [""]
    else:
        block, names = _read_blocks(network, blocks)
    parts = (
        _by_sign(network)
        if network.signed
        else [Part(1, _MODELS[name](network, block, len(names)))]
    )
    return NullModel(name, network, block, names, tuple(parts))


def _of_sign(network: Network, weights: NDArray[Any], sign: int) -> NDArray[Any]:
    """The sizes of the weights of one sign, and 0 for the others."""
    return np.maximum(sign * weights, 0) if network.signed else weights


def _by_sign(network: Network) -> Iterator[Part]:
    """Gómez, Jensen and Arenas: a configuration model for the edges of each sign."""
    for sign in (1, -1):
        if weight := _of_sign(network, network.units, sign).sum(keepdims=True).item():
            yield Part(
                sign, Affinity.of({(0, 0): ratio(1, weight * (1 if network.directed else 2))})
            )


def _strengths(network: Network, weights: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    out, into = totals(network.tails, weights, network.n), totals(network.heads, weights, network.n)
    return (out, into) if network.directed else (out + into, out + into)


def _block_strengths(network: Network, block: Labels, count: int) -> list[list[Any]]:
    return [totals(block, s, count).tolist() for s in _strengths(network, network.units)]


def _read_blocks(network: Network, blocks: Any) -> tuple[Labels, list[str]]:
    """Blocks are told apart by their text, and ordered as numbers if they all are."""
    if isinstance(blocks, str):
        if blocks not in network.attributes:
            known = ", ".join(map(str, network.attributes)) or "none"
            raise InputError(
                f"no node has the attribute {blocks!r}, so node {network.names[0]!r} and all "
                f"others have no block (node attributes: {known})"
            )
        blocks = network.attributes[blocks]
    blocks = labels_or_groups(network, unwrapped(network, blocks), "blocks")
    if not isinstance(blocks, dict):
        numbers = partition_labels(network, blocks, "blocks").tolist()
        blocks = dict(zip(network.names, numbers, strict=True))
    texts = [_block_text(blocks.get(name)) for name in network.names]
    if missing := [name for name, text in zip(network.names, texts, strict=True) if not text]:
        raise InputError(
            f"every node needs a block; these have none: {listing(missing, len(missing))}"
        )
    names = natural_sorted(set(texts))
    with contextlib.suppress(ValueError):
        names = sorted(names, key=float)
    number = {name: i for i, name in enumerate(names)}
    return np.array([number[text] for text in texts], np.int32), names


def _block_text(block: Hashable) -> str:
    return "" if block is None or is_missing(block) else node_text(plain(block))


def _between_blocks(network: Network, block: Labels, count: int) -> Affinity:
    """L(r, s) / (K_out(r) · K_in(s)). With one block this is the configuration model, 1 / M."""
    out, into = _block_strengths(network, block, count)
    if count == 1:
        return Affinity.of({(0, 0): ratio(1, out[0])})
    tails, heads, units = block[network.tails], block[network.heads], network.units
    if not network.directed:
        tails, heads, units = np.append(tails, heads), np.append(heads, tails), np.tile(units, 2)
    pairs, pair = np.unique(tails.astype(np.int64) * count + heads, return_inverse=True)
    first, second = np.divmod(pairs, count)
    strengths = np.array(out, object)[first] * np.array(into, object)[second]
    return Affinity(first, second, totals(pair, units, len(pairs)).astype(object), strengths)


def _between_sides(network: Network, block: Labels, count: int) -> Affinity:
    """Barber's model is the block-corrected one, with the two sides as blocks."""
    if count != 2:
        raise InputError(f"the bipartite null model needs two sides, not {count:,} block(s)")
    tails, heads = block[network.tails], block[network.heads]
    against = tails != tails[0] if network.directed else False
    for e in np.flatnonzero((tails == heads) | against)[:1]:
        edge = network.names[network.tails[e]], network.names[network.heads[e]]
        way = "lead from the same side to the other" if network.directed else "join the two sides"
        raise InputError(
            f"the bipartite null model needs every edge to {way}, and {edge!r} does not"
        )
    return _between_blocks(network, block, count)


def _between_layers(network: Network, block: Labels, count: int) -> Affinity:
    """The DAG model: Π λ_t over the layers between r and s, divided by Π μ_t over those and r.

    μ_t is the weight that crosses from layer t and later to before t, and λ_t what of it passes
    over t. Arcs may all point back in time, as citations do, or all forward.
    """
    if not network.directed:
        raise InputError("the dag null model needs a directed graph")
    if count > _MOST_DAG_LAYERS:
        raise InputError(f"the dag null model takes up to {_MOST_DAG_LAYERS} layers, not {count:,}")
    step = np.sign(block[network.heads] - block[network.tails])
    forward = step.sum() > 0
    for e in np.flatnonzero(step != (1 if forward else -1))[:1]:
        arc = network.names[network.tails[e]], network.names[network.heads[e]]
        way = "a later" if forward else "an earlier"
        raise InputError(
            f"the dag null model needs every arc to lead to {way} block, and {arc!r} does not; "
            "the block-corrected one has no such need"
        )
    out, into = _block_strengths(network, block, count)
    layers = list(range(count))[:: -1 if forward else 1]
    affinity: dict[tuple[int, int], Value] = {}
    reach: dict[int, Value] = {}  # for each earlier layer, the product of λ / μ since then
    crossing = 0
    for layer in layers:
        if crossing:
            affinity |= {(layer, s): share * ratio(1, crossing) for s, share in reach.items()}
        passing = ratio(crossing - out[layer], crossing)
        reach = {s: share * passing for s, share in reach.items() if passing > 0}
        reach[layer] = Fraction(1)
        crossing += into[layer] - out[layer]
    return Affinity.of(affinity)


_MODELS: dict[str, Callable[[Network, Labels, int], Affinity]] = {
    "configuration": _between_blocks,
    "block-corrected": _between_blocks,
    "dag": _between_layers,
    "signed": _between_blocks,
    "bipartite": _between_sides,
}
