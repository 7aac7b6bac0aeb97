"""Whether a matrix is symmetric, up to rounding."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Floats

_ROUNDINGS = 8  # how many of them two ways to compute one number may differ by


def symmetric_weights(
    tails: NDArray[Any],
    heads: NDArray[Any],
    weights: Floats,
    number_type: Any = np.float64,
    epsilon: float | None = None,
) -> Floats | None:
    """The weight of each arc in (C + Cᵀ) / 2 if C is symmetric up to rounding, and else None.

    Rounding is measured against the heaviest edges at both ends, since a small entry is often the
    difference of large ones. It explains neither an arc without an opposite nor unequal counts.

    Args:
        tails, heads, weights: The nonzero entries of C, in any order.
        number_type: The type that C was computed in.
        epsilon: The relative error of one rounding, if C has fewer digits than that type.
    """
    keys = tails.astype(np.int64) << 32 | heads
    opposite_keys = heads.astype(np.int64) << 32 | tails
    forth, back = np.argsort(keys, kind="stable"), np.argsort(opposite_keys, kind="stable")
    if not np.array_equal(keys[forth], opposite_keys[back]):
        return None
    opposite = np.empty_like(weights)
    opposite[forth] = weights[back]
    unequal = weights != opposite
    if not unequal.any():
        return weights
    if np.dtype(number_type).kind != "f" or not np.isfinite(weights).all():
        return None
    epsilon = epsilon or max(float(np.finfo(number_type).eps), float(np.finfo(float).eps))
    heaviest = np.zeros(tails.max() + 1)
    np.maximum.at(heaviest, tails, np.abs(weights) * (tails != heads))
    scale = np.minimum(heaviest[tails[unequal]], heaviest[heads[unequal]])
    a, b = weights[unequal], opposite[unequal]
    counts = (a % 1 == 0) & (b % 1 == 0) & (np.abs(a) < 1 / epsilon)
    if counts.any() or (np.abs(a - b) > _ROUNDINGS * epsilon * scale).any():
        return None
    mean = weights.copy()
    mean[unequal] = (a / 2 + b / 2).astype(number_type)
    return mean
