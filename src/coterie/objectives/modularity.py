"""Modularity under any null model."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.constraints import ON_MODULARITY
from coterie.errors import InputError, is_amount
from coterie.graph.arithmetic import Value, decimal, ratio
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels, Network
from coterie.objectives import null_models
from coterie.objectives.partition import CliquePartitioning
from coterie.objectives.problem import inner_and_volume

_MOST_RESOLUTION = 1_000_000  # values grow with it, and a float must resolve 1e-9 in them


class Modularity(CliquePartitioning):
    """Maximise (weight of arcs inside communities − γ · their expected weight) / weight of arcs."""

    objective = "modularity"
    parameters = ("resolution", "null_model", "blocks")
    kinds = ON_MODULARITY

    def __init__(
        self,
        network: Network,
        *,
        resolution: float = 1,
        null_model: str | None = None,
        blocks: Any = None,
        **constraints: Any,
    ) -> None:
        super().__init__(network, **constraints)
        if not is_amount(resolution) or resolution > _MOST_RESOLUTION:
            raise InputError(
                f"resolution must be a number from 0 to {_MOST_RESOLUTION:,}, not {resolution!r}"
            )
        self.resolution = float(resolution)
        self.null = null_models.null_model(network, null_model, blocks)
        if len(self.null.block_names) == network.n and self.null.name == "block-corrected":
            self.notices.append("each node is a block of its own, which leaves nothing to explain")

    @property
    def null_model(self) -> str:
        return self.null.name

    @property
    def blocks(self) -> dict[str, str] | None:
        """The block of each node, both as text."""
        if self.null_model == "configuration":
            return None
        blocks = (self.null.block_names[b] for b in self.null.block.tolist())
        return dict(zip(self.network.texts, blocks, strict=True))

    def value(self, labels: Labels) -> Value:
        inner, volume = inner_and_volume(self.network, labels)
        ends_per_arc = 2 if self.network.directed else 1
        expected = decimal(self.resolution) * self.null.expected_inside(labels) * ends_per_arc
        return (2 * sum(inner) - expected) * ratio(1, sum(volume))

    def gains(self, i: Indices, j: Indices) -> Floats:
        if len(i) == 0:
            return np.zeros(0)
        arcs = self.network.adjacency[i, j] * (1 if self.network.directed else 2)
        return (arcs - self._expected(i, j) - self._expected(j, i)) / self.null.total

    @cached_property
    def constant(self) -> float:
        nodes = np.arange(self.network.n)
        arcs = self.network.loops.sum() * (1 if self.network.directed else 2)
        return float(arcs - self._expected(nodes, nodes).sum()) / self.null.total

    def cheap_bound(self) -> float:
        """Keep every pair that gains and none that loses. Only neighbours can gain."""
        pairs = self.network.adjacency.tocoo()
        once = pairs.row < pairs.col
        return self.constant + float(self.gains(pairs.row[once], pairs.col[once]).clip(0).sum())

    @cached_property
    def grain(self) -> Fraction:
        """Every pair's gain is a whole multiple of this."""
        if not self.network.integral:
            return Fraction(0)
        common = 1
        for affinity in self.null.exact_affinity.values():
            common = math.lcm(common, (decimal(self.resolution) * Fraction(affinity)).denominator)
            if common > 2**62:
                return Fraction(0)
        return Fraction(1, int(self.network.units.sum()) * common)

    def known_hypermetric(self) -> Indices | None:
        """On a complete bipartite graph: the degrees, with one side negative.

        The gains are then a multiple of that inequality, and a single community makes it tight.
        """
        network = self.network
        side = np.ones(network.n, np.int64)
        side[network.neighbours(int(network.degree.argmax()))] = -1
        signed = side * network.degree
        sizes = np.count_nonzero(signed > 0), np.count_nonzero(signed < 0)
        complete = signed.sum() == 0 and network.m == sizes[0] * sizes[1]
        return signed // np.gcd(*sizes) if complete else None

    def _expected(self, i: NDArray[Any], j: NDArray[Any]) -> NDArray[np.float64]:
        null = self.null
        one_block = len(null.block_names) == 1
        affinity = null.affinity[0, 0] if one_block else null.affinity[null.block[i], null.block[j]]
        return self.resolution * null.out_weight[i] * null.in_weight[j] * affinity
