"""Collects the search tree as plain JSON values, for ``coterie.truth.check_modularity``."""

from itertools import pairwise
from typing import Any

from coterie.exact.modularity.groups import Groups, Merge
from coterie.exact.modularity.relaxation import Relaxation

FORMAT_VERSION = 1
_DENOMINATOR = 2**56

#: The way from the root to a node: 0 for each pair put together, 1 for each kept apart.
Path = tuple[int, ...]


class Proof:
    def __init__(self, merges: list[Merge]) -> None:
        self.merges = merges
        self.tree: dict[Path, dict[str, Any]] = {}

    def add_branch(self, path: Path, groups: Groups, i: int, j: int) -> None:
        self.tree[path] = {"branch": groups.leaders[[i, j]].tolist()}

    def add_leaf(self, path: Path, relaxation: Relaxation) -> None:
        charges = relaxation.rows.charges
        nodes, amounts = relaxation.groups.leaders[charges.indices].tolist(), charges.data.tolist()
        multipliers = [round(y * _DENOMINATOR) for y in relaxation.multipliers.tolist()]
        rows = [
            {"multiplier": y, "nodes": nodes[start:end], "charges": amounts[start:end]}
            for y, (start, end) in zip(multipliers, pairwise(charges.indptr.tolist()), strict=True)
            if y > 0 and end > start + 1
        ]
        self.tree[path] = {"rows": rows}

    def as_json(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "denominator": _DENOMINATOR,
            "merges": [list(merge) for merge in self.merges],
            "tree": [self.tree[path] for path in sorted(self.tree)],
        }
