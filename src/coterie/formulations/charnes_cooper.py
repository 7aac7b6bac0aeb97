"""The Charnes-Cooper linearisation of a ratio of edge weights, as a piece for any block.

With u = 1 / denominator, a ratio of sums of binaries is a sum of products of u and a binary, and
each product takes three rows. Those need u ≤ 1, so weights are measured in units of the lightest.

If the lightest edge is a tiny part of all weight, u would drown in the solver's tolerance. The
weights are then cut into bands, each with its own copy of u in the unit of its own lightest edge.

Where the lightest edge does not weigh 1, those variables are called ``relative_...``, and the plain
names go to copies in the graph's own weights, for the user to constrain.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.formulations.recipe import Edge, Model, Node, Row
from coterie.formulations.symbols import define, respell
from coterie.graph.arrays import Floats, Mask
from coterie.graph.network import Network

#: The variables whose size depends on the unit of weight.
_INVERSES = ("inverse", "scaled_inside", "scaled_touched")

#: Two denominators near D give values of u only 1 / D² apart, and a solver must tell them apart.
_MOST_UNITS = 500
_BAND_WIDTH = 30
_BAND_SLACK = 1e-6
_BANDED_MARGIN = 1e-5


def margin(network: Network) -> float:
    """How much to add to a solver's bound on a model with this piece."""
    return 0.0 if _one_band(network.scaled.tolist()) else _BANDED_MARGIN


def constrainable(network: Network) -> tuple[str, ...]:
    """With bands, no u is 1 over the denominator."""
    inverses = () if margin(network) else (*_INVERSES, *(f"relative_{name}" for name in _INVERSES))
    return "inside", "touched", *inverses


def ratio_units(network: Network) -> dict[str, float]:
    return {} if margin(network) else dict.fromkeys(_INVERSES, 1 / float(network.own_weights.min()))


def ratio_values(
    network: Network, member: Mask, edges: Mask, inner_counts: int
) -> dict[str, Floats]:
    """The piece's variables on these edges, if an inner edge counts so often in the denominator."""
    tail, head = member[network.tails[edges]], member[network.heads[edges]]
    inside, touched = 1.0 * (tail & head), 1.0 * (tail | head)
    values: dict[str, Any] = {"inside": inside, "touched": touched}
    if not margin(network):
        lightest = network.own_weights.min()
        denominator = (network.own_weights[edges] / lightest) @ (
            touched + (inner_counts - 1) * inside
        )
        for name, factor in zip(_INVERSES, (np.ones(1), inside, touched), strict=True):
            values[f"relative_{name}"] = factor / (denominator or 1)
            values[name] = values[f"relative_{name}"] / lightest
    return values


def add_charnes_cooper(
    b: Model, network: Network, weights: Mapping[Edge, float], member: Callable[[Node], Any]
) -> None:
    """Declare ``inner`` and ``touching``: u times the weight inside, and at, the members.

    The caller fixes u by setting its denominator, a sum of these two, to 1.
    """
    units = (
        _band_units(list(weights.values())) if margin(network) else [float(network.scaled.min())]
    )
    lightest = 1.0 if margin(network) else float(network.own_weights.min())
    band = {e: sum(unit <= a for unit in units) - 1 for e, a in weights.items()}
    a = {e: weight / units[band[e]] for e, weight in weights.items()}

    b.edges = pyo.Set(initialize=list(weights), dimen=2, doc="E: the edges")
    b.inside = pyo.Var(b.edges, bounds=(0, 1), doc="z_ij  ∀ ij ∈ E: whether both ends are members")
    b.touched = pyo.Var(
        b.edges, bounds=(0, 1), doc="w_ij  ∀ ij ∈ E: whether either end is a member"
    )
    u = pyo.Var(range(len(units)), bounds=(0, 1), doc="u: 1 over the denominator of the ratio")
    h = pyo.Var(b.edges, bounds=(0, 1), doc="h_ij  ∀ ij ∈ E: the product u z_ij")
    touch = pyo.Var(b.edges, bounds=(0, 1), doc="l_ij  ∀ ij ∈ E: the product u w_ij")
    for name, variable in zip(_INVERSES, (u, h, touch), strict=True):
        b.add_component(name if lightest == 1 else f"relative_{name}", variable)
    define(b, "a_ij: the weight of the edge ij, in units of the lightest edge")
    _classify_edges(b, member)
    _multiply(b, {e: u[band[e]] for e in weights}, {"inside": h, "touched": touch})
    if len(units) > 1:
        _link_bands(b, units, band)
        u.doc = "u_p  ∀ p ∈ B: the unit of band p over the denominator of the ratio"
    if lightest != 1:
        _copy_in_own_weights(b, lightest)

    @b.Expression()
    def inner(b: Model) -> Row:
        return pyo.quicksum(a[e] * h[e] for e in b.edges)

    @b.Expression()
    def touching(b: Model) -> Row:
        return pyo.quicksum(a[e] * touch[e] for e in b.edges)


def _copy_in_own_weights(b: Model, lightest: float) -> None:
    define(b, f"a_0: the weight of the lightest edge, here {lightest:g}")
    for name, symbol in zip(_INVERSES, ("u", "h_ij", "l_ij"), strict=True):
        indices, scope = b.component(f"relative_{name}").index_set(), "  ∀ ij ∈ E" * (symbol != "u")
        doc = f"0 ≤ {symbol[0]}'{symbol[1:]} ≤ 1/a_0{scope}: {symbol} in the graph's own weights"
        b.add_component(name, pyo.Var(indices, bounds=(0, 1 / lightest), doc=doc))
    pairs = [
        (b.component(name)[at], v)
        for name in _INVERSES
        for at, v in b.component(f"relative_{name}").items()
    ]

    @b.Constraint(range(len(pairs)))
    def in_own_weights(b: Model, at: int) -> Row:
        """a_0 u' = u,  a_0 h'_ij = h_ij,  a_0 l'_ij = l_ij  ∀ ij ∈ E"""
        return pairs[at][0] == pairs[at][1] / lightest


def _classify_edges(b: Model, x: Callable[[Node], Any]) -> None:
    """z is the product of the two ends, and w their maximum."""

    @b.Constraint(b.edges, [0, 1])
    def inside_needs_each_end(b: Model, i: Node, j: Node, end: int) -> Row:
        """z_ij ≤ x_i,  z_ij ≤ x_j  ∀ ij ∈ E"""
        return b.inside[i, j] <= x((i, j)[end])

    @b.Constraint(b.edges)
    def inside_if_both_ends(b: Model, i: Node, j: Node) -> Row:
        """z_ij ≥ x_i + x_j − 1  ∀ ij ∈ E"""
        return b.inside[i, j] >= x(i) + x(j) - 1

    @b.Constraint(b.edges, [0, 1])
    def touched_if_either_end(b: Model, i: Node, j: Node, end: int) -> Row:
        """w_ij ≥ x_i,  w_ij ≥ x_j  ∀ ij ∈ E"""
        return b.touched[i, j] >= x((i, j)[end])

    @b.Constraint(b.edges)
    def touched_needs_an_end(b: Model, i: Node, j: Node) -> Row:
        """w_ij ≤ x_i + x_j  ∀ ij ∈ E"""
        return b.touched[i, j] <= x(i) + x(j)


def _multiply(b: Model, u: Mapping[Edge, Any], product: Mapping[str, Any]) -> None:
    """h = u z and l = u w, which is exact where z and w are 0 or 1."""
    factor = {"inside": b.inside, "touched": b.touched}

    @b.Constraint(list(factor), b.edges)
    def product_at_most_inverse(b: Model, kind: str, i: Node, j: Node) -> Row:
        """h_ij ≤ u,  l_ij ≤ u  ∀ ij ∈ E

        This and the next two are the McCormick inequalities of the products.
        """
        return product[kind][i, j] <= u[i, j]

    @b.Constraint(list(factor), b.edges)
    def product_zero_when_off(b: Model, kind: str, i: Node, j: Node) -> Row:
        """h_ij ≤ z_ij,  l_ij ≤ w_ij  ∀ ij ∈ E"""
        return product[kind][i, j] <= factor[kind][i, j]

    @b.Constraint(list(factor), b.edges)
    def product_inverse_when_on(b: Model, kind: str, i: Node, j: Node) -> Row:
        """h_ij ≥ u − (1 − z_ij),  l_ij ≥ u − (1 − w_ij)  ∀ ij ∈ E"""
        return product[kind][i, j] >= u[i, j] - (1 - factor[kind][i, j])


def _link_bands(b: Model, units: list[float], band: Mapping[Edge, int]) -> None:
    """Up to the heaviest band that is touched, u_p is its unit over the denominator. Above, 0.

    The slack ε only relaxes the model, and lets a factor ρ that is below it be left out.
    """
    steps = range(len(units) - 1)
    ratios = [units[p] / units[p + 1] for p in steps]
    rho = [ratio if ratio > _BAND_SLACK else 0 for ratio in ratios]
    respell(b, {r"\bu\b": "u_{b(ij)}"})
    define(
        b,
        "a_ij: the weight of the edge ij, in the unit of its band",
        "B: the bands 0, 1, … of rising weight; the unit of each is its lightest edge",
        "b(ij): the band of the edge ij",
        "ρ_p: the unit of band p over that of band p + 1, or 0 if that is at most ε",
        f"ε: a slack of {_BAND_SLACK:f}",
    )

    @b.Constraint(steps)
    def band_at_least_next(b: Model, p: int) -> Row:
        """u_p ≥ ρ_p u_{p+1} − ε  ∀ p, p + 1 ∈ B"""
        return b.inverse[p] >= rho[p] * b.inverse[p + 1] - _BAND_SLACK

    @b.Constraint([(p, *e) for e in band for p in range(band[e])])
    def band_at_most_next(b: Model, p: int, i: Node, j: Node) -> Row:
        """u_p ≤ ρ_p u_{p+1} + ε + 1 − w_ij  ∀ ij ∈ E, p < b(ij)"""
        return b.inverse[p] <= rho[p] * b.inverse[p + 1] + _BAND_SLACK + 1 - b.touched[i, j]


def _one_band(weights: list[float]) -> bool:
    return sum(weights) <= _MOST_UNITS * min(weights)


def _band_units(weights: list[float]) -> list[float]:
    """The lightest weight of each band, rising."""
    units = [min(weights)]
    if not _one_band(weights):
        for weight in sorted(weights):
            if weight > _BAND_WIDTH * units[-1]:
                units.append(weight)
    return units
