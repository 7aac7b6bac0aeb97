"""The one internal graph: flat arrays plus the caller's node names."""

import hashlib
import json
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from coterie.errors import InputError
from coterie.graph.arithmetic import (
    Value,
    decimal,
    fraction,
    over_one_denominator,
    run_sums,
    to_units,
    totals,
    without_loss,
)
from coterie.graph.names import natural_order, node_texts

#: A solution: the community of each node, from 0, or -1 for a node in no community.
Labels = NDArray[np.int32]
Attributes = Mapping[str, Mapping[Hashable, Any]]

_MOST_INTEGRAL_WEIGHT = 2**30
_VISIBLE_STEPS = 100
_WIDEST_SPREAD = 1e50  # so that no product of scaled weights underflows


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes 0..n-1 and each edge once, loops included. Make one with ``Network.build``.

    Nodes and edges are in a canonical order, so no result depends on how the graph was listed.
    """

    names: Sequence[Hashable]
    tails: NDArray[np.int32]  # tail <= head unless directed; edges are sorted by (tail, head)
    heads: NDArray[np.int32]
    #: The user's, times ``denominator``: finite and not 0. Fractions where floats would round them.
    weights: NDArray[Any]
    directed: bool = False
    attributes: Attributes = field(default_factory=dict)  # attribute -> node name -> value
    notices: tuple[str, ...] = ()  # what was merged, dropped or assumed on the way in
    denominator: int = 1  # of the weights, if the user gave fractions
    _listed: Sequence[Hashable] | None = None

    @classmethod
    def build(
        cls,
        names: Sequence[Hashable],
        tails: ArrayLike,
        heads: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        directed: bool = False,
        attributes: Attributes | None = None,
        notices: Sequence[str] = (),
    ) -> Self:
        """Check and order edges given as positions in ``names``.

        Parallel edges are summed, and edges of weight zero dropped.
        """
        u, v = np.asarray(tails, np.int32), np.asarray(heads, np.int32)
        weights, denominator = over_one_denominator(weights)
        w = np.ones(len(u)) if weights is None else without_loss(weights)
        for e in np.flatnonzero(~np.isfinite(w.astype(np.float64, copy=False)))[:1]:
            raise InputError(
                f"edge ({names[u[e]]!r}, {names[v[e]]!r}) has weight {w[e]}; weights must be finite"
            )
        if zeros := int(np.count_nonzero(w == 0)):
            notices = [*notices, f"dropped {zeros:,} edge(s) of weight zero"]
            u, v, w = u[w != 0], v[w != 0], w[w != 0]
        n = len(names)
        if names != range(n):
            order = natural_order(names)
            rank = np.empty(n, np.int32)
            rank[order] = np.arange(n)
            names, u, v = [names[i] for i in order], rank[u], rank[v]
        if not directed:
            u, v = np.minimum(u, v), np.maximum(u, v)
        u, v, w = _each_edge_once(n, u, v, w)
        sizes = np.abs(w).astype(np.float64, copy=False)
        if len(sizes) and not sizes.max() / _WIDEST_SPREAD <= sizes.min() < np.inf:
            raise InputError(
                f"the weights run from {sizes.min():g} to {sizes.max():g}; the largest "
                f"must be finite, and at most {_WIDEST_SPREAD:g} times the smallest"
            )
        return cls(names, u, v, w, directed, attributes or {}, tuple(notices), denominator)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @property
    def m(self) -> int:
        """The number of edges, or arcs, loops included."""
        return len(self.tails)

    @property
    def listed(self) -> Sequence[Hashable]:
        """The nodes in the order of the caller's graph, which an array of labels follows.

        Empty if that graph has no order. For a file it is that of ``names``, as in ``read_graph``.
        """
        return self.names if self._listed is None else self._listed

    def listed_as(self, nodes: Sequence[Hashable]) -> Self:
        return replace(self, _listed=nodes)

    @cached_property
    def weighted(self) -> bool:
        return bool((self.weights != self.denominator).any())

    @cached_property
    def signed(self) -> bool:
        """Whether some weight is negative."""
        return bool(self.weights.min(initial=0) < 0)

    @property
    def own_weights(self) -> NDArray[np.float64]:
        """As the user gave them, to the nearest float."""
        return (self.weights / self.denominator).astype(np.float64, copy=False)

    def exact_weights(self) -> list[Fraction]:
        """As the user gave them."""
        weights = self.weights.tolist()
        exact = {weight: fraction(weight) / self.denominator for weight in set(weights)}
        return [exact[weight] for weight in weights]

    def unweighted(self) -> Self:
        """The same graph with every weight 1."""
        return replace(self, weights=np.ones(self.m), denominator=1) if self.weighted else self

    @cached_property
    def units(self) -> NDArray[Any]:
        """Edge weights for exact scoring: see ``to_units``."""
        return to_units(self.weights)

    @cached_property
    def unit(self) -> Value:
        """What one of the ``units`` weighs in the user's terms."""
        return fraction(self.weights[0]) / self.denominator / self.units[:1].item()

    @property
    def exact(self) -> bool:
        """Whether the ``units`` are whole numbers, so that values are exact."""
        return self.units.dtype != np.float64

    @cached_property
    def finest(self) -> float:
        """The least ``scaled`` weight that a user would notice.

        That is one of the ``units``. With long decimals, whose last digits mean nothing, it is a
        hundredth of the lightest edge.
        """
        steps = np.abs(self.units).min() if self.exact else _VISIBLE_STEPS
        counted = self.weights.dtype == object or np.abs(self.weights).max() < 2**53
        if not (counted and self.denominator == 1 and (self.weights % 1 == 0).all()):
            steps = min(steps, _VISIBLE_STEPS)
        return float(np.abs(self.scaled).min() / steps)

    @cached_property
    def integral(self) -> bool:
        """Whether ``scaled`` holds the ``units`` exactly, with a total below 2**30."""
        return (
            self.units.dtype == np.int64 and int(np.abs(self.units).sum()) < _MOST_INTEGRAL_WEIGHT
        )

    @cached_property
    def scaled(self) -> NDArray[np.float64]:
        """Edge weights for numerical work: whole numbers if ``integral``, else with mean 1."""
        if self.integral:
            return self.units.astype(np.float64)
        relative = (self.weights / np.abs(self.weights).max()).astype(np.float64, copy=False)
        return relative / np.abs(relative).mean()

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """Symmetric ``scaled`` weights, loops left out, indices sorted. Opposite arcs add up."""
        keep = self.tails != self.heads
        half = sparse.csr_array(
            (self.scaled[keep], (self.tails[keep], self.heads[keep])), shape=(self.n, self.n)
        )
        if not (self.signed and self.directed):
            return half + half.T
        arcs = half.tocoo()  # a sum of matrices would drop the arcs that cancel
        ends = np.append(arcs.row, arcs.col), np.append(arcs.col, arcs.row)
        return sparse.csr_array((np.tile(arcs.data, 2), ends), shape=half.shape)

    def neighbours(self, node: int) -> list[int]:
        """The other nodes that share an edge with ``node``."""
        start, end = self.adjacency.indptr[node : node + 2]
        return self.adjacency.indices[start:end].tolist()

    @cached_property
    def degree(self) -> NDArray[np.int64]:
        """The number of neighbours of each node: weights and loops do not count."""
        return np.diff(self.adjacency.indptr).astype(np.int64)

    @cached_property
    def loops(self) -> NDArray[np.float64]:
        """The ``scaled`` weight of each node's loop."""
        loop = self.tails == self.heads
        return totals(self.tails[loop], self.scaled[loop], self.n)

    @cached_property
    def volume(self) -> NDArray[np.float64]:
        """The ``scaled`` weight at each node, whatever its sign. A loop counts twice."""
        sizes = np.abs(self.scaled) if self.signed else self.scaled
        return totals(self.tails, sizes, self.n) + totals(self.heads, sizes, self.n)

    @cached_property
    def components(self) -> Labels:
        """The connected component of each node, ignoring direction."""
        from scipy.sparse.csgraph import connected_components  # slow to import

        return connected_components(self.adjacency, directed=False)[1].astype(np.int32)

    @cached_property
    def index(self) -> dict[Hashable, int]:
        """The position of each node name."""
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def texts(self) -> list[str]:
        """A distinct string for each node: ``str(name)``, but for the ``aliases``."""
        if self.aliases:
            return [self.aliases.get(name) or str(name) for name in self.names]
        return list(map(str, self.names))

    @cached_property
    def by_text(self) -> dict[str, Hashable]:
        """The name that each of the ``texts`` stands for."""
        return dict(zip(self.texts, self.names, strict=True))

    @cached_property
    def aliases(self) -> dict[Hashable, str]:
        """The text of each node whose ``str`` varies, or is another's, as for 1 beside "1"."""
        if isinstance(self.names, range) or set(map(type, self.names)) in ({int}, {str}):
            return {}
        texts = node_texts(self.names)
        taken = Counter(texts)
        aliases = {}
        for name, text in zip(self.names, texts, strict=True):
            if taken[text] > 1 and not isinstance(name, str):
                while text in taken:
                    text += f" ({type(name).__name__})"
                taken[text] = 1
            if text != str(name) or "frozenset" in text:  # another process may print it otherwise
                aliases[name] = text
        return aliases

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of direction, names, edges and weights. Stored results rely on this recipe."""
        if self.denominator == 1 and self.weights.dtype != object:
            return self.digest(self.weights)
        exact = self.exact_weights()
        plain = all(decimal(float(weight)) == weight for weight in set(exact))
        return self.digest(exact, "" if plain else " ".join(map(str, exact)))

    def digest(self, weights: Any, text: str = "") -> str:
        """The fingerprint of these edges with these weights as floats, and then the text."""
        digest = hashlib.sha256(json.dumps([self.directed, self.texts]).encode())
        for array, layout in ((self.tails, "<i4"), (self.heads, "<i4"), (weights, "<f8")):
            digest.update(np.ascontiguousarray(array, layout).data)
        digest.update(text.encode())
        return digest.hexdigest()

    def describe(self) -> dict[str, Any]:
        """The ``graph`` field of a result."""
        return {
            "nodes": self.n,
            "edges": self.m,
            "directed": self.directed,
            "weighted": self.weighted,
            "fingerprint": self.fingerprint,
        }

    def groups(self, labels: Labels) -> list[set[Hashable]]:
        """The communities of a solution as sets of the caller's names, largest first."""
        members = np.flatnonzero(labels >= 0)
        members = members[np.argsort(labels[members], kind="stable")]
        names = list(map(self.names.__getitem__, members.tolist()))
        starts = np.flatnonzero(np.diff(labels[members], prepend=-1)).tolist()
        groups = (set(names[start:end]) for start, end in pairwise([*starts, len(names)]))
        return sorted(groups, key=len, reverse=True)


def _each_edge_once(
    n: int, u: NDArray[np.int32], v: NDArray[np.int32], w: NDArray[Any]
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[Any]]:
    """Sorted by their ends, with parallel edges summed, and dropped where they cancel."""
    floats = w.astype(np.float64, copy=False)
    edges = sparse.csr_array((floats, (u, v)), shape=(n, n)).tocoo()
    tails, heads = edges.row.astype(np.int32, copy=False), edges.col.astype(np.int32, copy=False)
    if edges.nnz == len(w) and w.dtype != object:
        return tails, heads, edges.data
    keys = np.sort(u.astype(np.int64) << 32 | v)  # SciPy adds floats, in the order given
    sums = run_sums(w[np.lexsort((v, u))], np.flatnonzero(np.diff(keys, prepend=-1)))
    kept = sums != 0
    return tails[kept], heads[kept], sums[kept]
