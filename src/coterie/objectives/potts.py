"""The Constant Potts Model, and correlation clustering. Both are in the graph's own weights."""

from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from coterie.errors import InputError
from coterie.graph.arithmetic import Value
from coterie.graph.arrays import Mask
from coterie.graph.network import Labels, Network
from coterie.objectives.cliques import CliquePartitioning, Expectation, common_divisor, exact_amount
from coterie.objectives.precision import MOST_MARGIN
from coterie.objectives.problem import inner_and_volume

#: Of the total weight and of the resolution, so that no sum of their products leaves the floats.
_LARGEST = 1e100


class ConstantPotts(CliquePartitioning):
    """Maximise the sum over communities of s nodes of in − γ·s·(s − 1) / 2."""

    objective = "cpm"
    splitting_never_loses = True
    parameters: ClassVar[tuple[str, ...]] = ("resolution",)
    signed = True
    most_resolution = _LARGEST

    def __init__(self, network: Network, *, resolution: Any = 1, **constraints: Any) -> None:
        super().__init__(network, **constraints)
        self.exact_resolution = exact_amount("resolution", resolution, _LARGEST)
        self.scale = float(np.abs(network.own_weights / _LARGEST).sum()) * _LARGEST
        if not 1 / _LARGEST <= self.scale <= _LARGEST:
            raise InputError(
                f"{self.objective} needs weights that add up to between {1 / _LARGEST:g} and "
                f"{_LARGEST:g}, whatever their signs; rescale them"
            )

    def value(self, labels: Labels) -> Value:
        inner, _ = inner_and_volume(self.network, labels)
        sizes = np.bincount(labels)
        return sum(inner) * self.network.unit - self.exact_resolution * int(
            sizes @ (sizes - 1) // 2
        )

    @property
    def margin(self) -> float:
        """It is also below the cost of a pair, and shrinks where all values are small."""
        return min(super().margin, self.resolution / 2 or MOST_MARGIN, MOST_MARGIN * self.scale)

    @property
    def counted(self) -> Mask:
        return (self.network.degree > 0) | (self.exact_resolution > 0)

    @property
    def edge_gain(self) -> float:
        return self.scale / float(np.abs(self.network.scaled).sum())

    @property
    def expectations(self) -> tuple[Expectation, ...]:
        n = self.network.n
        each = Expectation(np.ones(n), np.ones(n), np.zeros(n, np.int32), sparse.csr_array([[0.5]]))
        return (each,)

    @property
    def constant(self) -> float:
        return self.edge_gain * float(self.network.loops.sum())

    def _grain(self) -> Fraction:
        return common_divisor(Fraction(self.network.unit), self.exact_resolution)


class Correlation(ConstantPotts):
    """Maximise the weight inside communities: the Potts model at a resolution of 0."""

    objective = "correlation"
    parameters = ()

    def __init__(self, network: Network, **constraints: Any) -> None:
        self._refuse_others(constraints)
        super().__init__(network, resolution=0, **constraints)
