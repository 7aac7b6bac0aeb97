"""Null models for modularity.

All have one shape: the expected weight of the arc i → j is

    out[i] · in[j] · affinity[block[i], block[j]]

An undirected edge is two arcs, so a loop is an arc of twice its weight.
"""

import contextlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.errors import InputError, choose, listing
from coterie.graph.arithmetic import Value, ratio, sum_of_ratios, totals
from coterie.graph.labelling import labels_or_groups
from coterie.graph.names import is_missing, natural_sorted, node_text, plain
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import partition_labels, unwrapped

#: The nonzero affinities between blocks, in terms of ``network.units``.
Affinity = dict[tuple[int, int], Value]

_MOST_DAG_LAYERS = 500


@dataclass(frozen=True, eq=False)
class NullModel:
    name: str
    network: Network
    block: Labels  # all 0 for the configuration model
    block_names: list[str]
    exact_affinity: Affinity

    @property
    def total(self) -> float:
        """The ``scaled`` weight of all arcs."""
        return float(self.out_weight.sum())

    @cached_property
    def out_weight(self) -> NDArray[np.float64]:
        """The ``scaled`` weight of the arcs that leave each node."""
        return _strengths(self.network, self.network.scaled)[0]

    @cached_property
    def in_weight(self) -> NDArray[np.float64]:
        """The ``scaled`` weight of the arcs that enter each node."""
        return _strengths(self.network, self.network.scaled)[1]

    @cached_property
    def affinity(self) -> sparse.csr_array:
        """Blocks by blocks, for use with ``out_weight`` and ``in_weight``."""
        units = _strengths(self.network, self.network.units)[0].sum(keepdims=True).item()
        values = [float(a * units) / self.total for a in self.exact_affinity.values()]
        rows, columns = np.array(list(self.exact_affinity), np.int32).T
        return sparse.csr_array((values, (rows, columns)), shape=(len(self.block_names),) * 2)

    def expected_inside(self, labels: Labels) -> Value:
        """The expected weight, in ``network.units``, of the arcs inside communities."""
        blocks = len(self.block_names)
        cells, cell = np.unique(labels.astype(np.int64) * blocks + self.block, return_inverse=True)
        out, into = (
            totals(cell, strength, len(cells))
            for strength in _strengths(self.network, self.network.units)
        )
        if out.dtype == np.int64 and not self.network.integral:
            out, into = out.astype(object), into.astype(object)  # their products would overflow
        by_block = np.argsort(cells % blocks, kind="stable")
        members = np.split(by_block, np.searchsorted(cells[by_block] % blocks, range(1, blocks)))
        tops, bottoms = [], []
        for (r, s), affinity in self.exact_affinity.items():
            sources = members[r]
            targets = np.searchsorted(cells, cells[sources] - r + s).clip(max=len(cells) - 1)
            shared = cells[targets] == cells[sources] - r + s
            product = (out[sources[shared]] * into[targets[shared]]).sum(keepdims=True).item()
            exact = affinity.as_integer_ratio() if isinstance(affinity, Fraction) else (affinity, 1)
            tops.append(product * exact[0])
            bottoms.append(exact[1])
        return sum_of_ratios(tops, bottoms)


def null_model(network: Network, name: str | None, blocks: Any) -> NullModel:
    """``blocks`` is a node attribute or a partition. The default model follows from having them."""
    if name is None:
        name = "configuration" if blocks is None else "block-corrected"
    name = choose("null model", name, _MODELS)
    if (blocks is None) != (name == "configuration"):
        need = (
            "needs blocks: a node attribute or a mapping" if blocks is None else "takes no blocks"
        )
        raise InputError(f"the {name} null model {need}")
    if blocks is None:
        block, names = np.zeros(network.n, np.int32), [""]
    else:
        block, names = _read_blocks(network, blocks)
    return NullModel(name, network, block, names, _MODELS[name](network, block, len(names)))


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
        return {(0, 0): ratio(1, out[0])}
    keys = block[network.tails].astype(np.int64) * count + block[network.heads]
    pairs, pair = np.unique(keys, return_inverse=True)
    flow: dict[tuple[int, int], Any] = {}
    for key, weight in zip(
        pairs.tolist(), totals(pair, network.units, len(pairs)).tolist(), strict=True
    ):
        r, s = divmod(key, count)
        for ends in [(r, s)] if network.directed else [(r, s), (s, r)]:
            flow[ends] = flow.get(ends, 0) + weight
    return {(r, s): ratio(weight, out[r] * into[s]) for (r, s), weight in flow.items()}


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
    affinity: Affinity = {}
    reach: dict[int, Value] = {}  # for each earlier layer, the product of λ / μ since then
    crossing = 0
    for layer in layers:
        if crossing:
            affinity |= {(layer, s): share * ratio(1, crossing) for s, share in reach.items()}
        passing = ratio(crossing - out[layer], crossing)
        reach = {s: share * passing for s, share in reach.items() if passing > 0}
        reach[layer] = Fraction(1)
        crossing += into[layer] - out[layer]
    return affinity


_MODELS: dict[str, Callable[[Network, Labels, int], Affinity]] = {
    "configuration": _between_blocks,
    "block-corrected": _between_blocks,
    "dag": _between_layers,
}
