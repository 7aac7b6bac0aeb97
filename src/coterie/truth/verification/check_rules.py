"""The linear inequalities that sizes and rules set on a community, worked out for a checker.

``stated`` has the problem's constraints by keyword. Its rules are in their stored form, but with
``values`` and ``weights`` as lists by node.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from math import floor, gcd, lcm
from typing import Any

#: (loads, limit): the loads of a community's members add up to at most the limit.
Side = tuple[list[int], int]
_Row = tuple[list[int], Fraction | int | None, Fraction | int | None]


def named_sides(n: int, stated: Mapping[str, Any]) -> dict[tuple[int, int], Side]:
    """The sides that some set could break, by their row and by 1 for upper or −1 for lower.

    Row 0 counts the nodes. The rows of the rules follow in order, each in lowest terms.
    """
    rows: list[_Row] = [([1] * n, stated.get("min_size"), stated.get("max_size"))]
    for rule in stated.get("rules", ()):
        rows += _total(rule, stated) if rule["kind"] == "total" else _mean(rule)
    sides = {}
    for number, (loads, lower, upper) in enumerate(rows):
        divisor = gcd(*loads) or 1
        for sign, limit in ((1, upper), (-1, lower)):
            own = [sign * load // divisor for load in loads]
            heaviest = sum(load for load in own if load > 0) or max(own)
            if limit is not None and heaviest * divisor > sign * limit:
                sides[number, sign] = own, sign * limit // divisor
    return sides


def count_range(n: int, sides: Sequence[Side]) -> tuple[int, int]:
    """The fewest and the most communities that a partition within these sides can have.

    The loads of K communities add up to at most K times the limit. A community of s nodes is at
    least as heavy as the s lightest nodes.
    """
    fewest, most, sizes = 1, n, set(range(1, n + 1))
    for loads, limit in sides:
        sizes &= {s for s, least in enumerate(accumulate(sorted(loads)), 1) if least <= limit}
        if limit > 0:
            fewest = max(fewest, -(-sum(loads) // limit))
        elif limit < 0:
            most = min(most, sum(loads) // limit)
    return max(fewest, -(-n // max(sizes, default=1))), min(most, n // min(sizes, default=n))


def _whole(numbers: Sequence[Any]) -> tuple[list[int], int]:
    """Whole numbers, and what to divide them by."""
    fractions = [Fraction(str(number)) for number in numbers]
    scale = lcm(*(fraction.denominator for fraction in fractions))
    return [int(fraction * scale) for fraction in fractions], scale


def _total(rule: Mapping[str, Any], stated: Mapping[str, Any]) -> Iterator[_Row]:
    loads, scale = _whole(rule["values"])
    lower = [Fraction(str(rule["at_least"])) * scale] if "at_least" in rule else []
    upper = [Fraction(str(rule["at_most"])) * scale] if "at_most" in rule else []
    if "within" in rule:
        part = Fraction(sum(loads), stated["max_communities"])
        lower.append(part - Fraction(str(rule["within"])) * abs(part))
        upper.append(part + Fraction(str(rule["within"])) * abs(part))
    yield loads, max(lower, default=None), min(upper, default=None)


def _mean(rule: Mapping[str, Any]) -> Iterator[_Row]:
    """A mean of at most p / q is Σ weight · (q · value − p) ≤ 0."""
    values, scale = _whole(rule["values"])
    weights, _ = _whole(rule.get("weights", [1] * len(values)))
    for keyword, sign in (("at_least", -1), ("at_most", 1)):
        if keyword in rule:
            limit = _greatest_mean(sign * Fraction(str(rule[keyword])) * scale, sum(weights))
            p, q = (sign * limit).as_integer_ratio()
            loads = [w * (q * v - p) for v, w in zip(values, weights, strict=True)]
            yield (loads, None, 0) if sign > 0 else (loads, 0, None)


def _greatest_mean(limit: Fraction, weight: int) -> Fraction:
    """The greatest fraction up to the limit with a denominator of at most the total weight.

    Two neighbours a / b ≤ limit < c / d of the Stern-Brocot tree close in on it. Every fraction
    between them has a denominator of at least b + d.
    """
    a, b, c, d = floor(limit), 1, floor(limit) + 1, 1
    while b + d <= weight and a != limit * b:
        if a + c <= limit * (b + d):
            steps = min((limit * b - a) // (c - limit * d), (weight - b) // d)
            a, b = a + steps * c, b + steps * d
        else:
            steps = -(-(c - limit * d) // (limit * b - a)) - 1
            c, d = c + steps * a, d + steps * b
    return Fraction(a, b)
