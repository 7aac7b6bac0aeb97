"""Checks a proof by prices for an objective with pair gains, in exact arithmetic.

``check_columns`` reads the proof, and this module looks for a community whose gains are above its
charge. It leaves out ``connected`` and the sides with a negative load, which can only raise the
bound. Every part of an allowed set is then allowed.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import gcd
from typing import Any

from coterie.truth.verification import check_columns
from coterie.truth.verification.check_cliques import Case, Edges
from coterie.truth.verification.check_columns import Pricing, gain, relax
from coterie.truth.verification.check_constraints import require


def check(
    root: Case,
    value: Fraction,
    proof: Any,
    most_slack: Fraction,
    edges: Edges,
    stated: Mapping[str, Any],
) -> Fraction:
    """Return the slack s such that no allowed partition exceeds ``value`` + s: 0 if it is exact.

    Raises ValueError if the proof is malformed or wrong, or if s would be above ``most_slack``.
    """
    search = partial(underpriced, scale=root.scale)
    bound = check_columns.bound(root.gains, edges, stated, proof, search, most_slack)
    step = gcd(*(amount for row in root.gains.values() for amount in row.values())) or 1
    most = Fraction(root.constant + bound * root.scale // step * step, root.scale)
    require(most - value <= most_slack, "the prices add up to more than the value")
    require(most >= value, "the value is higher than any partition can be")
    return most - value


def underpriced(pricing: Pricing, scale: int) -> set[int]:
    """Some community whose gains, over ``scale``, are above its charge, or the empty set.

    The search grows a set S from the ``free`` nodes, and misses no *smallest* such community S + T.
    Each member of that one adds more than its price. What T adds to S has two linear bounds, and
    any mixture of them is a bound too.

    - The Russian doll bound: T is not underpriced by itself, and no triple charges both S and T. So
      T adds at most its gains with S and the cardinality dual.
    - Each node of T adds its gains with S, and at most half of its positive gains with the rest.
    """
    sides = [side for side in pricing.sides if min(side[0].values()) >= 0]
    pricing, unit = replace(pricing, sides=sides, near=None), pricing.unit
    # All amounts are in units of 1 / (2 · unit · scale).
    gains = {i: {j: 2 * unit * g for j, g in row.items()} for i, row in pricing.weights.items()}
    own = {i: gains[i].pop(i, 0) // 2 - 2 * scale * pricing.price[i] for i in gains}
    gaining = {i: {j: g for j, g in gains[i].items() if g > 0} for i in gains}
    order = sorted(gains, key=lambda i: gain(gaining[i]))
    for i in gains:
        gains[i] = dict.fromkeys(gains, 0) | gains[i]
    stack = [({root}, set(order[:place]), gains[root]) for place, root in enumerate(order)]
    while stack:
        inside, free, link = stack.pop()
        if (narrowed := pricing.narrow(inside, free)) is None:
            continue
        worth = sum(link[i] // 2 + unit * pricing.weights[i].get(i, 0) for i in inside)
        surplus = worth - 2 * scale * pricing.charge(inside)
        if surplus > 0:
            return inside
        free = narrowed
        while True:
            hope = {i: sum(g for j, g in gaining[i].items() if j in free) for i in inside | free}
            free = {i for i in free if link[i] + hope[i] + own[i] > 0}
            if len(hope) == len(inside) + len(free):
                break
        if any(link[i] + hope[i] + own[i] <= 0 for i in inside):
            continue
        for halves in (0, 1, 2):  # of the second bound in the mixture
            profit = {i: 2 * link[i] + halves * (own[i] + hope[i] // 2) for i in free}
            excess = 2 * surplus + (2 - halves) * 2 * scale * pricing.cardinality
            excess += sum(
                relax(profit, loads, room) * room for loads, room in pricing.rooms(inside)
            )
            excess += gain(profit)
            free = {i for i in free if excess + min(profit[i], 0) > 0}
        if free:
            chosen = max(free, key=link.__getitem__)
            free = free - {chosen}
            grown = {i: link[i] + gains[chosen][i] for i in (*inside, chosen, *free)}
            stack += [(inside, free, link), (inside | {chosen}, free, grown)]
    return set()
