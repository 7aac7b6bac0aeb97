"""Collects the search tree as plain JSON values, for ``verification.check_cliques``."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

from scipy import sparse

from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.presolve import Merge
from coterie.exact.cliques.relaxation import Relaxation
from coterie.graph.arrays import Floats, Indices

FORMAT_VERSION = 1
#: Multipliers are rounded to this many bits, beside values of about 1.
_BITS = 56

#: The way from the root to a node: 0 for each pair put together, 1 for each kept apart.
Path = tuple[int, ...]


class _Branch(NamedTuple):
    i: int
    j: int

    def as_json(self, denominator: int) -> dict[str, Any]:
        return {"branch": [self.i, self.j]}


class _Leaf(NamedTuple):
    """Arrays until the search has ended: they take far less memory than lists."""

    leaders: Indices
    vectors: sparse.csr_array
    multipliers: Floats

    def as_json(self, denominator: int) -> dict[str, Any]:
        nodes, vectors = self.leaders[self.vectors.indices].tolist(), self.vectors.data.tolist()
        multipliers = [round(y * denominator) for y in self.multipliers.tolist()]
        spans = pairwise(self.vectors.indptr.tolist())
        cuts = [
            {"multiplier": y, "nodes": nodes[start:end], "charges": vectors[start:end]}
            for y, (start, end) in zip(multipliers, spans, strict=True)
            if y > 0 and end > start + 1
        ]
        return {"rows": cuts}


class Proof:
    def __init__(self, merges: list[Merge], scale: float) -> None:
        self.merges = merges
        self.denominator = 2 ** (_BITS + max(0, -math.floor(math.log2(scale))))
        self.tree: dict[Path, _Branch | _Leaf] = {}

    def add_branch(self, path: Path, groups: Groups, i: int, j: int) -> None:
        self.tree[path] = _Branch(int(groups.leaders[i]), int(groups.leaders[j]))

    def add_leaf(self, path: Path, relaxation: Relaxation) -> None:
        leaders, vectors = relaxation.groups.leaders, relaxation.cuts.vectors
        self.tree[path] = _Leaf(leaders, vectors, relaxation.multipliers)

    def as_json(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "denominator": self.denominator,
            "merges": [list(merge) for merge in self.merges],
            "tree": [self.tree[path].as_json(self.denominator) for path in sorted(self.tree)],
        }
