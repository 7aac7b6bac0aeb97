"""Exact arithmetic on weights.

A float stands for the decimal that Python prints for it, so 0.1 is one tenth.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Exact, except on very large graphs with real weights, where the fraction is too long to compute.
Value = Fraction | float

_MOST_LONG_DECIMALS = 100_000
_MOST_DENOMINATOR_BITS = 300_000


def decimal(number: float) -> Fraction:
    """The fraction that ``number`` stands for."""
    return Fraction(repr(float(number)))


def to_units(weights: NDArray[np.float64]) -> NDArray[Any]:
    """The smallest whole numbers proportional to ``weights``.

    They are int64 where every sum fits, and Python integers otherwise. With too many distinct long
    decimals to convert, they are floats with a maximum of 1.
    """
    if len(weights) and weights.min() < 0:
        units = to_units(np.abs(weights))
        return np.where(weights < 0, -units, units)
    if len(weights) == 0 or weights.min() == weights.max():
        return np.ones(len(weights), np.int64)
    if (scale := _decimal_scale(weights, most=min(1e15, 2**61 / len(weights)))) is not None:
        units = np.rint(weights * scale).astype(np.int64)
        return units // np.gcd.reduce(units)
    distinct, position = np.unique(weights, return_inverse=True)
    if len(distinct) > _MOST_LONG_DECIMALS:
        return weights / weights.max()
    fractions = [decimal(weight) for weight in distinct.tolist()]
    common = math.lcm(*{f.denominator for f in fractions})
    numerators = [f.numerator * (common // f.denominator) for f in fractions]
    divisor = math.gcd(*numerators)
    fits = numerators[-1] // divisor * len(weights) < 2**61
    return np.array([x // divisor for x in numerators], np.int64 if fits else object)[position]


def _decimal_scale(weights: NDArray[np.float64], most: float) -> int | None:
    """The least power of ten that makes the weights whole numbers of up to ``most``, if any."""
    for scale in (10**places for places in range(10)):
        if np.abs(weights).max() > most / scale:
            break
        if np.array_equal(np.rint(weights * scale) / scale, weights):
            return scale
    return None


def over_one_denominator(weights: Any) -> tuple[Any, int]:
    """Weights that floats can hold, and what to divide them by. A float cannot hold one third."""
    if not isinstance(weights, list) or Fraction not in set(map(type, weights)):
        return weights, 1
    common = math.lcm(*{w.denominator for w in weights if isinstance(w, Fraction)})
    return ([w * common for w in weights], common) if common < 2**53 else (weights, 1)


def run_sums(weights: NDArray[np.float64], starts: NDArray[np.intp]) -> NDArray[np.float64]:
    """The total of each run of weights, whatever their order in it. 0.1 and 0.2 make 0.3."""
    sizes = np.diff(starts, append=len(weights))
    if (scale := _decimal_scale(weights, most=1e15 / sizes.max())) is not None:
        return np.add.reduceat(np.rint(weights * scale), starts) / scale
    rising = weights[np.lexsort((weights, np.repeat(np.arange(len(sizes)), sizes)))]
    with np.errstate(over="ignore"):
        return np.add.reduceat(rising, starts)


def totals(groups: NDArray[Any], amounts: NDArray[Any], count: int) -> NDArray[Any]:
    """Sum ``amounts`` by group without leaving their type, which ``np.bincount`` would."""
    sums = np.zeros(count, amounts.dtype)
    np.add.at(sums, groups, amounts)
    return sums


def ratio(top: Any, bottom: Any) -> Value:
    """``top / bottom``, exact for whole numbers, with 0/0 = 0."""
    if bottom == 0:
        return Fraction(0)
    if isinstance(top, float) or isinstance(bottom, float):
        return float(top / bottom)
    return Fraction(int(top), int(bottom))


def sum_of_ratios(tops: Iterable[Any], bottoms: Iterable[Any]) -> Value:
    """The sum of ``ratio(top, bottom)``, fast on a million terms."""
    by_bottom: defaultdict[Any, Any] = defaultdict(int)
    for top, bottom in zip(tops, bottoms, strict=True):
        if top:
            by_bottom[bottom] += top
    terms = [ratio(top, bottom) for bottom, top in by_bottom.items()]
    bits = sum(t.denominator.bit_length() for t in terms if isinstance(t, Fraction))
    if bits > _MOST_DENOMINATOR_BITS:
        return math.fsum(terms)
    while len(terms) > 1:  # pairwise, so that few additions see the longest denominators
        terms = [sum(terms[i : i + 2], Fraction(0)) for i in range(0, len(terms), 2)]
    return terms[0] if terms else Fraction(0)
