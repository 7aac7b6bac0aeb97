"""Exact arithmetic on weights.

A float stands for the decimal that Python prints for it, so 0.1 is one tenth.
"""

import math
import numbers
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Exact, except on very large graphs with real weights, where the fraction is too long to compute.
Value = Fraction | float

#: Beside a float this many times larger, a weight keeps hardly a digit.
_SWAMPING = 1e12
_MOST_LONG_DECIMALS = 100_000
_MOST_DENOMINATOR_BITS = 300_000
#: Of the common denominator of all weights, so that a float can still hold their total.
_MOST_UNIT_BITS = 600


def decimal(number: float) -> Fraction:
    """The fraction that ``number`` stands for."""
    return Fraction(repr(float(number)))


def fraction(number: Any) -> Fraction:
    """A whole number, ``Fraction`` or ``Decimal`` as it is, and a float as its ``decimal``."""
    if isinstance(number, numbers.Integral):
        return Fraction(int(number))
    return Fraction(number) if isinstance(number, Fraction | Decimal) else decimal(number)


def without_loss(weights: Any) -> NDArray[Any]:
    """As floats if those stand for the same numbers, and else as an array of fractions."""
    floats = np.asarray(weights, np.float64)
    typed = isinstance(weights, np.ndarray) and weights.dtype != object
    kinds = {weights.dtype.type} if typed else set(map(type, weights))
    small = np.abs(floats).max(initial=0) < 2**53
    held = (float, np.floating, *((numbers.Integral, np.bool_) if small else ()))
    if all(issubclass(kind, held) for kind in kinds) or not np.isfinite(floats).all():
        return floats
    given = (w for w in weights if not isinstance(w, held))
    if all(fraction(w) == decimal(w) for w in set(given)):
        return floats
    return np.array([fraction(w) for w in weights], object)


def rounded_up(number: Fraction) -> float:
    """The least float that is not below ``number``."""
    nearest = float(number)
    return nearest if nearest >= number else math.nextafter(nearest, math.inf)


def to_units(weights: NDArray[Any]) -> NDArray[Any]:
    """The smallest whole numbers proportional to ``weights``.

    They are int64 where every sum fits, and Python integers otherwise. With too many distinct long
    decimals or denominators to convert, they are floats with a maximum of 1.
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
        return (weights / weights.max()).astype(np.float64)
    fractions, common = [fraction(weight) for weight in distinct.tolist()], 1
    for denominator in {f.denominator for f in fractions}:
        common = math.lcm(common, denominator)
        if weights.dtype == object and common.bit_length() > _MOST_UNIT_BITS:
            return (weights / weights.max()).astype(np.float64)
    numerators = [f.numerator * (common // f.denominator) for f in fractions]
    divisor = math.gcd(*numerators)
    fits = numerators[-1] // divisor * len(weights) < 2**61
    return np.array([x // divisor for x in numerators], np.int64 if fits else object)[position]


def _decimal_scale(weights: NDArray[Any], most: float) -> int | None:
    """The least power of ten that makes the weights whole numbers of up to ``most``, if any."""
    if weights.dtype == object:
        return None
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
    if common >= 2**53 or not all(map(math.isfinite, weights)):
        return weights, 1
    return [fraction(w) * common for w in weights], common


def run_sums(weights: NDArray[Any], starts: NDArray[np.intp]) -> NDArray[Any]:
    """The total of each run of weights, whatever their order in it. 0.1 and 0.2 make 0.3."""
    sizes = np.diff(starts, append=len(weights))
    if (scale := _decimal_scale(weights, most=1e15 / sizes.max())) is not None:
        return np.add.reduceat(np.rint(weights * scale), starts) / scale
    sizes_apart = np.abs(weights).max() / _SWAMPING > np.abs(weights).min()
    if weights.dtype == object or sizes_apart or _SWAMPING < np.abs(weights).max() < 2.0**64:
        exact = np.array([fraction(w) for w in weights.tolist()], object)
        return without_loss(np.add.reduceat(exact, starts))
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
