"""Every community is connected; in a directed graph, weakly."""

from dataclasses import replace
from typing import Any

import numpy as np

from coterie.constraints.constraint import Constraint
from coterie.constraints.inequalities import VIOLATION, PairInequalities, Reason, Terms, first_nodes
from coterie.constraints.limits import Limits
from coterie.errors import InputError
from coterie.graph.arrays import Floats
from coterie.graph.connectivity import pieces
from coterie.graph.network import Labels, Network


class Connected(Constraint):
    keyword = "connected"
    within_limits = survives_splitting = True

    def __init__(self, network: Network, value: Any) -> None:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"connected must be True or False, not {value!r}")
        super().__init__(network, True)

    def violation(self, labels: Labels) -> str | None:
        piece = pieces(self.network, labels)
        some_piece = np.zeros(labels.max() + 1, np.int32)
        some_piece[labels] = piece
        for node in np.flatnonzero(some_piece[labels] != piece)[:1]:
            return f"the community of node {self.network.names[node]!r} is not connected"
        return None

    def narrow(self, limits: Limits) -> Limits:
        return replace(limits, connected=True)

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        """Node separator inequalities: x[r, v] ≤ Σ x[r, u] over any nodes u that part v from r.

        The separators tried are the borders of the pieces of r's rounded community.
        """
        network, nodes = self.network, first_nodes(groups)
        tails, heads = np.repeat(np.arange(network.n), network.degree), network.adjacency.indices
        terms: list[Terms] = []
        reasons: list[Reason] = []
        patterns, pattern = np.unique(x[:, groups] > 0.3, axis=0, return_inverse=True)
        for at, inside in enumerate(patterns):
            piece = pieces(self.network, inside.astype(np.int32))
            if len(parts := np.unique(piece[inside])) == 1:
                continue
            for part in parts:
                members = piece == part
                border = np.unique(groups[heads[members[tails] & ~members[heads]]])
                for root in np.flatnonzero(pattern == at):
                    y = x[root, groups] * (inside & (members != members[nodes[root]]))
                    if y.max() > x[root, border].sum() + VIOLATION:
                        r = len(reasons)
                        reasons.append(("separator", nodes[root], y.argmax(), nodes[border]))
                        terms += [(r, root, groups[y.argmax()], 1), (r, root, border, -1)]
        return [PairInequalities.of(np.zeros(len(reasons)), *terms).because(reasons)]
