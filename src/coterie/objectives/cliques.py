"""Objectives that are a constant plus a gain for each pair of nodes that is together."""

import copy
import math
from abc import abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from coterie.constraints import ON_CLIQUES
from coterie.errors import InputError, is_amount, shown
from coterie.graph.arithmetic import decimal
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels
from coterie.objectives.partition import PartitionProblem


class Expectation(NamedTuple):
    """What an ordered pair (i, j) costs: out[i] · into[j] · affinity[block[i], block[j]]."""

    out: Floats
    into: Floats
    block: Labels
    affinity: sparse.csr_array  # negative only where there is one block

    def between(self, i: Indices, j: Indices) -> Floats:
        one_block = self.affinity.shape == (1, 1)
        affinity = self.affinity[0, 0] if one_block else self.affinity[self.block[i], self.block[j]]
        return self.out[i] * self.into[j] * affinity

    @property
    def rewards(self) -> bool:
        return bool((self.affinity.data < 0).any())


class CliquePartitioning(PartitionProblem):
    """A pair gains ``edge_gain`` times its ``adjacency``, less the resolution times its costs."""

    kinds = ON_CLIQUES
    #: The weight of the ``expectations``.
    exact_resolution = Fraction(0)
    most_resolution: float

    @property
    @abstractmethod
    def edge_gain(self) -> float:
        """What one unit of ``network.adjacency`` adds inside a community."""

    @property
    @abstractmethod
    def expectations(self) -> tuple[Expectation, ...]:
        """At a resolution of 1."""

    @property
    @abstractmethod
    def constant(self) -> float:
        """The value of the singletons."""

    @property
    def resolution(self) -> float:
        return float(self.exact_resolution)

    def at(self, resolution: Fraction) -> Self:
        """The same problem at another resolution."""
        problem = copy.copy(self)
        problem.exact_resolution = resolution
        for cached in ("grain", "precision"):
            vars(problem).pop(cached, None)
        return problem

    def gains(self, i: Indices, j: Indices) -> Floats:
        """What each pair of distinct nodes (i[p], j[p]) adds if it is together."""
        return self._gains(i, j, self.expectations)

    def cheap_bound(self) -> float:
        """Keep every pair that gains and none that loses. But for rewards, those are neighbours."""
        pairs = sparse.triu(self.network.adjacency, format="coo")
        costs = tuple(e for e in self.expectations if not e.rewards)
        gained = self._gains(pairs.row, pairs.col, costs).clip(0).sum()
        return self.constant + float(gained) + self.most_rewards

    @property
    def most_rewards(self) -> float:
        """What the expectations that reward a pair add when all nodes are together."""
        return -self.resolution * sum(
            float(affinity[0, 0] * (out.sum() * into.sum() - out @ into))
            for out, into, _, affinity in (e for e in self.expectations if e.rewards)
        )

    @cached_property
    def grain(self) -> Fraction:
        return self._grain() if self.network.exact else Fraction(0)

    @property
    def faintest(self) -> float:
        return self.edge_gain * self.network.finest

    @property
    def rounding(self) -> float:
        """A good partition's costs exceed its gains by no more than its value is below 0."""
        return self.relative_error * 2 * (self.scale + self.most_rewards)

    def known_hypermetric(self) -> Indices | None:
        """The coefficients of a hypermetric inequality that may prove the optimum by itself."""
        return None

    def describe(self) -> dict[str, Any]:
        """A resolution that no float stands for is stored as a fraction too."""
        inexact = decimal(self.resolution) != self.exact_resolution
        return super().describe() | (
            {"exact_resolution": str(self.exact_resolution)} if inexact else {}
        )

    @abstractmethod
    def _grain(self) -> Fraction:
        """With exact weights: every gain is a whole multiple of this."""

    def _gains(self, i: Indices, j: Indices, expectations: tuple[Expectation, ...]) -> Floats:
        if len(i) == 0:
            return np.zeros(0)
        cost = sum(e.between(i, j) + e.between(j, i) for e in expectations)
        return self.edge_gain * self.network.adjacency[i, j] - self.resolution * cost


def exact_amount(what: str, number: Any, most: float) -> Fraction:
    """A resolution, as the fraction that it is or that it stands for."""
    if not is_amount(number) or number > most:
        raise InputError(f"{what} must be a number from 0 to {most:g}, not {shown(number)}")
    return number if isinstance(number, Fraction) else decimal(number)


def common_divisor(*fractions: Fraction) -> Fraction:
    """The largest fraction of which all are whole multiples; 0 if it is too fine to be of use."""
    denominator = 1
    for fraction in fractions:
        if (denominator := math.lcm(denominator, fraction.denominator)) > 2**1100:
            return Fraction(0)
    return Fraction(math.gcd(*(int(f * denominator) for f in fractions)), denominator)
