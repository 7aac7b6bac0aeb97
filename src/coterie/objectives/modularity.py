"""Modularity under any null model."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from coterie.graph.arithmetic import Value, ratio
from coterie.graph.arrays import Indices
from coterie.graph.network import Labels, Network
from coterie.objectives import null_models
from coterie.objectives.cliques import CliquePartitioning, Expectation, common_divisor, exact_amount
from coterie.objectives.precision import MOST_MARGIN
from coterie.objectives.problem import inner_and_volume


class Modularity(CliquePartitioning):
    """Maximise (weight of arcs inside communities − γ · their expected weight) / weight of arcs."""

    objective = "modularity"
    parameters = ("resolution", "null_model", "blocks")
    most_resolution = 1e6  # values grow with it, and a float must resolve 1e-9 in them

    def __init__(
        self,
        network: Network,
        *,
        resolution: Any = 1,
        null_model: str | None = None,
        blocks: Any = None,
        **constraints: Any,
    ) -> None:
        self.signed = null_model == "signed"
        super().__init__(network, **constraints)
        self.exact_resolution = exact_amount("resolution", resolution, self.most_resolution)
        self.null = null_models.null_model(network, null_model, blocks)
        self.splitting_never_loses = not network.signed
        if len(self.null.block_names) == network.n and self.null.name == "block-corrected":
            self.notices.append("each node is a block of its own, which leaves nothing to explain")

    @property
    def null_model(self) -> str:
        return self.null.name

    @property
    def blocks(self) -> dict[str, str] | None:
        """The block of each node, both as text."""
        if self.null_model in ("configuration", "signed"):
            return None
        blocks = (self.null.block_names[b] for b in self.null.block.tolist())
        return dict(zip(self.network.texts, blocks, strict=True))

    def value(self, labels: Labels) -> Value:
        inner, _ = inner_and_volume(self.network, labels)
        expected = self.exact_resolution * self.null.expected_inside(labels)
        return (sum(inner) - expected / self._arcs_per_edge) * ratio(1, self._total_units)

    @cached_property
    def edge_gain(self) -> float:
        return 1 / float(np.abs(self.network.scaled).sum())

    @cached_property
    def expectations(self) -> tuple[Expectation, ...]:
        return self.null.expectations()

    @property
    def constant(self) -> float:
        nodes = np.arange(self.network.n)
        expected = sum(float(e.between(nodes, nodes).sum()) for e in self.expectations)
        return self.edge_gain * float(self.network.loops.sum()) - self.resolution * expected

    @property
    def margin(self) -> float:
        """It is also below the weight that is expected between two of the lighter nodes."""
        volume = self.network.volume[self.network.volume > 0]
        light = float(np.quantile(volume, 0.1, method="higher") / volume.sum())
        return min(super().margin, self.resolution * light**2 or MOST_MARGIN)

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

    def _grain(self) -> Fraction:
        affinities = (part.affinity for part in self.null.parts)
        ratios = {pair for a in affinities for pair in zip(a.tops, a.bottoms, strict=True)}
        steps = (self.exact_resolution * Fraction(*pair) for pair in ratios)
        return common_divisor(Fraction(1), *steps) / self._total_units

    @property
    def _arcs_per_edge(self) -> int:
        return 1 if self.network.directed else 2

    @cached_property
    def _total_units(self) -> Any:
        return np.abs(self.network.units).sum(keepdims=True).item()
