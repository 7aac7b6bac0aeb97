"""Collects the search tree as plain JSON values, for ``verification.check_cliques``."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.constraints.node_rules import NodeRules
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.presolve import Merge
from coterie.exact.cliques.relaxation import Relaxation
from coterie.exact.tree import Path
from coterie.graph.arrays import Floats, Indices
from coterie.objectives.cliques import CliquePartitioning

#: Multipliers are rounded to this many bits, beside values of about 1.
_BITS = 56
#: More cuts than this are written as text, which takes a tenth of the memory of JSON objects.
_MOST_OBJECTS = 200_000


class _Leaf(NamedTuple):
    """Arrays until the search has ended: they take far less memory than lists."""

    leaders: Indices
    vectors: sparse.csr_array
    reasons: NDArray[np.object_]
    multipliers: Floats
    #: If given, the bound closes only the cases in which one of these pairs is apart.
    fixed: Indices | None

    @classmethod
    def of(cls, relaxation: Relaxation, fixed: Indices | None = None) -> "_Leaf":
        cuts, b = relaxation.cuts, relaxation.cuts.vectors
        small = np.min_scalar_type(-1 - int(np.abs(b.data).max(initial=0)))
        entries = b.data.astype(small), b.indices.astype(np.int32), b.indptr.astype(np.int32)
        vectors = sparse.csr_array(entries, b.shape)
        return cls(relaxation.groups.leaders, vectors, cuts.reasons, relaxation.multipliers, fixed)

    def as_json(self, denominator: int, as_text: bool) -> dict[str, Any]:
        nodes, vectors = self.leaders[self.vectors.indices].tolist(), self.vectors.data.tolist()
        multipliers = [round(y * denominator) for y in self.multipliers.tolist()]
        spans = pairwise(self.vectors.indptr.tolist())
        cuts = (
            (y, nodes[start:end], vectors[start:end])
            for y, (start, end) in zip(multipliers, spans, strict=True)
            if y > 0 and end > start + 1
        )
        rows = (
            "\n".join(" ".join(map(str, [y, *members, *b])) for y, members, b in cuts)
            if as_text
            else [{"multiplier": y, "nodes": members, "charges": b} for y, members, b in cuts]
        )
        sides = [
            [y, *map(_plain, reason)]
            for y, reason in zip(multipliers, self.reasons, strict=True)
            if y > 0 and reason
        ]
        fixing = {} if self.fixed is None else {"fixed": self.leaders[self.fixed].tolist()}
        return {"rows": rows} | ({"sides": sides} if sides else {}) | fixing


def _plain(argument: Any) -> Any:
    """A mask becomes a string of 0 and 1."""
    if isinstance(argument, np.ndarray) and argument.dtype == np.bool_:
        return (argument.view(np.uint8) + ord("0")).tobytes().decode()
    return argument.tolist() if isinstance(argument, np.ndarray | np.generic) else argument


class Proof:
    def __init__(self, merges: list[Merge], problem: CliquePartitioning) -> None:
        self.merges = merges
        self.searched = problem.under(*problem.binding)
        #: At each node, any fixings and then how it ends. The child 0 has its pair together.
        self.tree: defaultdict[Path, list[_Leaf | dict[str, Any]]] = defaultdict(list)

    def add_fixing(self, path: Path, relaxation: Relaxation, pairs: Indices) -> None:
        self.tree[path].append(_Leaf.of(relaxation, pairs))

    def add_parting(self, groups: Groups, first: Indices, second: Indices) -> None:
        """At the root: these pairs lose too much to be together."""
        self.tree[()].append({"parted": groups.leaders[np.column_stack([first, second])].tolist()})

    def add_branch(self, path: Path, groups: Groups, i: int, j: int) -> None:
        self.tree[path].append({"branch": groups.leaders[[i, j]].tolist()})

    def add_leaf(self, path: Path, relaxation: Relaxation) -> None:
        """It is forbidden if it holds one partition only, and that breaks a constraint."""
        groups = relaxation.groups
        single = np.isfinite(groups.gains).sum() == groups.count
        forbidden = single and not self.searched.allows(groups.of)
        self.tree[path].append({"forbidden": True} if forbidden else _Leaf.of(relaxation))

    def as_json(self, magnitude: float) -> dict[str, Any]:
        """In the oldest version of the format that can hold it. Gains add up to ``magnitude``."""
        uses = [constraint.keyword for constraint in self.searched.constraints]
        entries = [entry for path in sorted(self.tree) for entry in self.tree[path]]
        cuts = sum(len(leaf.multipliers) for leaf in entries if isinstance(leaf, _Leaf))
        as_text = cuts > _MOST_OBJECTS
        plain = not (uses or as_text) and len(entries) == len(self.tree)
        version = (
            3 if self._is_new or any("parted" in e for e in entries if isinstance(e, dict)) else 2
        )
        denominator = 2 ** (_BITS + max(0, -math.floor(math.log2(magnitude))))
        return ({"format_version": 1} if plain else {"format_version": version, "uses": uses}) | {
            "denominator": denominator,
            "merges": [list(merge) for merge in self.merges],
            "tree": [
                e.as_json(denominator, as_text) if isinstance(e, _Leaf) else e for e in entries
            ],
        }

    @property
    def _is_new(self) -> bool:
        """Whether it may use what came with version 3: rules, or the cuts on whole sets."""
        problem, limits = self.searched, self.searched.limits
        escapes = limits.connected and limits.rows.sides.covering.any()
        on_sets = escapes or (limits.rivals > 2 and not problem.only_links)
        return bool(on_sets or problem.constraint(NodeRules))
