"""The Lancichinetti-Fortunato-Radicchi benchmark, with a bound on every loop."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import optimize, special

from coterie.errors import InputError, whole_number
from coterie.graph.network import Network
from coterie.truth.generators.sampling import attempts, check_size, labelled, number
from coterie.truth.generators.wiring import Counts, wire

#: A draw is kept if it has all but this share of the inner edges, and of the outer edges.
_SHORTFALL = 0.05


def lfr(
    rng: Generator,
    *,
    nodes: int = 1000,
    mu: float = 0.3,
    average_degree: float = 15,
    max_degree: int | None = None,
    degree_exponent: float = 2,
    size_exponent: float = 2,
    min_size: int | None = None,
    max_size: int | None = None,
) -> Network:
    """The LFR benchmark: degrees and community sizes follow power laws.

    Args:
        nodes: The number of nodes.
        mu: The share of each node's edges that leave its community.
        average_degree: The mean degree.
        max_degree: Default: 10/3 of the mean, or less if max_size or nodes leaves no room.
        degree_exponent: The chance of degree d falls as d to the minus this.
        size_exponent: The same for community sizes.
        min_size: The smallest community. Default: one more than the least degree.
        max_size: The largest. Default: one more than max_degree, or twice min_size if more.
    """
    nodes, mu = whole_number("nodes", nodes, 4), number("mu", mu, 0, 1)
    check_size(nodes)
    mean = number("average_degree", average_degree, 1, nodes - 1)
    check_size(nodes, nodes * mean / 2)
    degree_exponent = number("degree_exponent", degree_exponent, 0, 10)
    size_exponent = number("size_exponent", size_exponent, 0, 10)
    max_size = None if max_size is None else min(whole_number("max_size", max_size, 2), nodes)
    most = _most_degree(nodes, mu, mean, max_degree, max_size)
    least = _least_degree(mean, most, degree_exponent)
    smallest = round(least) + 1 if min_size is None else whole_number("min_size", min_size, 2)
    largest = max_size or min(max(most + 1, 2 * smallest), nodes)
    _check_sizes(nodes, smallest, largest)
    for _ in attempts(10 * nodes * mean):
        degree = _rounded(rng, _power_law(rng, least, most, degree_exponent, nodes))
        sizes = _sizes(rng, nodes, smallest, largest, size_exponent)
        if network := _connect(rng, degree, _rounded(rng, (1 - mu) * degree), sizes):
            return network
    raise InputError(
        f"degrees of {least:.0f} to {most} with mu {mu:g} do not fit communities of {smallest} to "
        f"{largest} in {nodes} nodes; change the sizes or lower the degrees"
    )


def _most_degree(nodes: int, mu: float, mean: float, given: Any, max_size: int | None) -> int:
    if given is not None:
        if not mean <= whole_number("max_degree", given, 1) < nodes:
            raise InputError(f"max_degree must be from average_degree to nodes - 1, not {given}")
        return int(given)
    room = (max_size - 1) / (1 - mu) if max_size and mu < 1 else nodes / 2
    return max(math.ceil(mean), int(min(10 * mean / 3, room, nodes - 1)))


def _least_degree(mean: float, most: int, exponent: float) -> float:
    """Where the power law must start to have this mean."""

    def excess(least: float) -> float:
        span = math.log(most / least)
        ratio = special.exprel((2 - exponent) * span) / special.exprel((1 - exponent) * span)
        return least * ratio - mean

    if excess(1) > 0:
        raise InputError(
            f"with degrees up to {most}, the mean is at least {excess(1) + mean:.2f}; "
            "raise average_degree or degree_exponent, or lower max_degree"
        )
    return optimize.brentq(excess, 1, most)


def _check_sizes(nodes: int, smallest: int, largest: int) -> None:
    if math.ceil(nodes / largest) * smallest > nodes or smallest > largest:
        raise InputError(f"{nodes} nodes cannot form communities of {smallest} to {largest} nodes")


def _power_law(rng: Generator, low: float, high: float, exponent: float, count: int) -> Any:
    """Real numbers with density x^-exponent, by inverting the distribution function."""
    quantiles = rng.random(count) * special.boxcox(high / low, 1 - exponent)
    return (low * special.inv_boxcox(quantiles, 1 - exponent)).clip(low, high)


def _rounded(rng: Generator, values: NDArray[Any]) -> Counts:
    """Round up or down at random, so that the mean is kept."""
    return np.floor(values + rng.random(len(values))).astype(np.int64)


def _sizes(rng: Generator, nodes: int, smallest: int, largest: int, exponent: float) -> Counts:
    """Draw sizes until they cover the nodes, then spread the error over those with room."""
    sizes = _rounded(rng, _power_law(rng, smallest, largest, exponent, nodes // smallest))
    sizes = sizes[: np.searchsorted(sizes.cumsum(), nodes) + 1]
    error = nodes - int(sizes.sum())
    room = largest - sizes if error > 0 else sizes - smallest
    return sizes + np.sign(error) * rng.multivariate_hypergeometric(room, abs(error))


def _assign(rng: Generator, inner: Counts, sizes: Counts) -> Counts:
    """Highest inner degree first, give each node a random free seat in a community that holds it.

    Where none is left, it takes a seat in the largest community that has one.
    """
    ranked = np.argsort(-sizes, kind="stable")
    seats, nodes = np.repeat(ranked, sizes[ranked]), np.argsort(-inner, kind="stable")
    taken = np.arange(len(nodes))
    roomy = np.searchsorted(-sizes[seats], -inner[nodes])
    order = seats.tolist()
    for turn, seat in enumerate(rng.integers(taken, np.maximum(roomy, taken + 1)).tolist()):
        order[turn], order[seat] = order[seat], order[turn]
    return np.array(order)[np.argsort(nodes)]


def _connect(rng: Generator, degree: Counts, inner: Counts, sizes: Counts) -> Network | None:
    """The graph with these degrees, or None if too many of its edges cannot be placed."""
    community = _assign(rng, inner, sizes)
    fitting = np.minimum(inner, sizes[community] - 1)
    inside = wire(rng, fitting, pool=community, side=np.arange(len(degree)))
    if 2 * len(inside[0]) < (1 - _SHORTFALL) * inner.sum() - len(sizes):
        return None
    outside = wire(rng, degree - inner, pool=np.zeros_like(community), side=community)
    if 2 * len(outside[0]) < (1 - _SHORTFALL) * (degree - inner).sum() - 1:
        return None
    return labelled([inside, outside], community=community)
