"""Citation-like families: nodes in time layers, with arcs from later layers to earlier ones.

The chance of an arc is B · T. B is ``degree_in`` or, across communities, ``degree_out``, over the
nodes that one community has in one layer. T depends on the lag between the layers.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from coterie.errors import InputError, whole_number
from coterie.graph.network import Network
from coterie.truth.generators.sampling import Pairs, check_size, labelled, number, random_cells

_MOST_LAYERS = 100_000  # each lag is a turn of a Python loop


def skewed(
    rng: Generator,
    *,
    layers: int = 10,
    layer_size: int = 100,
    communities: int = 2,
    degree_in: float = 10,
    degree_out: float = 8,
) -> Network:
    """Each time layer cites the one before, and the last also cites the first. Directed.

    Args:
        layers: The number of time layers.
        layer_size: The nodes in each, a multiple of communities.
        communities: The number of planted communities.
        degree_in: The arcs from a node to its own community in a cited layer.
        degree_out: The arcs from a node to each other community in a cited layer.
    """

    def effect(lag: NDArray[Any]) -> NDArray[Any]:
        return np.where((lag == 1) | (lag == layers - 1), 1.0, 0.0)

    return _layered(rng, layers, layer_size, communities, degree_in, degree_out, effect)


def exponential(
    rng: Generator,
    *,
    layers: int = 10,
    layer_size: int = 100,
    communities: int = 2,
    degree_in: float = 10,
    degree_out: float = 8,
    decay: float = 0.3,
) -> Network:
    """Citations fall off with the time lag t as decay · (1 − decay)^t. Directed.

    Args:
        layers: The number of time layers.
        layer_size: The nodes in each, a multiple of communities.
        communities: The number of planted communities.
        degree_in: Scales the arcs from a node to its own community.
        degree_out: Scales the arcs from a node to each other community.
        decay: Between 0 and 1.
    """
    if number("decay", decay, 0, 1) in (0, 1):
        raise InputError(f"decay must be strictly between 0 and 1, not {decay!r}")

    def effect(lag: NDArray[Any]) -> NDArray[Any]:
        return decay * (1 - decay) ** lag

    return _layered(rng, layers, layer_size, communities, degree_in, degree_out, effect)


def power_law(
    rng: Generator,
    *,
    layers: int = 10,
    layer_size: int = 100,
    communities: int = 2,
    degree_in: float = 8,
    degree_out: float = 4,
    exponent: float = -2,
) -> Network:
    """Citations fall off with the time lag t as t^exponent / ζ(−exponent). Directed.

    Args:
        layers: The number of time layers.
        layer_size: The nodes in each, a multiple of communities.
        communities: The number of planted communities.
        degree_in: Scales the arcs from a node to its own community.
        degree_out: Scales the arcs from a node to each other community.
        exponent: Below -1.
    """
    from scipy.special import zeta  # slow to import

    if number("exponent", exponent, -100, -1) == -1:
        raise InputError("exponent must be below -1, or the lags have no distribution")

    def effect(lag: NDArray[Any]) -> NDArray[Any]:
        return lag ** float(exponent) / zeta(-float(exponent))

    return _layered(rng, layers, layer_size, communities, degree_in, degree_out, effect)


def _layered(
    rng: Generator,
    layers: int,
    width: int,
    communities: int,
    degree_in: float,
    degree_out: float,
    effect: Callable[[NDArray[Any]], NDArray[Any]],
) -> Network:
    """Nodes are numbered layer by layer, and in a layer community by community."""
    layers, width = whole_number("layers", layers, 2), whole_number("layer_size", width, 1)
    communities = whole_number("communities", communities, 1)
    degree_in, degree_out = number("degree_in", degree_in), number("degree_out", degree_out)
    check_size(layers * width)
    if layers > _MOST_LAYERS:
        raise InputError(f"layers must be at most {_MOST_LAYERS:,}, not {layers:,}")
    share, rest = divmod(width, communities)
    if rest:
        raise InputError(f"layer_size ({width}) must be a multiple of communities ({communities})")
    lags = np.arange(1, layers)
    effects = effect(lags)
    highest = max(degree_in, degree_out if communities > 1 else 0) * effects.max()
    if highest > share:
        raise InputError(
            f"a node would cite {highest:g} of the {share} nodes that a community has in a layer; "
            "raise layer_size or lower the degrees"
        )
    degree = degree_in + (communities - 1) * degree_out
    check_size(layers * width, width * degree * (effects @ (layers - lags)))

    def arcs(lag: int, own: bool, p: float) -> Pairs:
        """A column counts on round the cited layer, from the tail's community or the next."""
        row, column = random_cells(rng, (layers - lag) * width, share if own else width - share, p)
        layer, place = np.divmod(row, width)
        first = (place // share + (0 if own else 1)) * share
        return row + lag * width, layer * width + (first + column) % width

    edges = [
        arcs(lag, own, degree * effects[lag - 1] / share)
        for lag in lags[effects > 0].tolist()
        for own, degree in ((True, degree_in), (False, degree_out))[:communities]
    ]
    layer, place = np.divmod(np.arange(layers * width), width)
    return labelled(edges, directed=True, community=place // share, block=layer + 1)
