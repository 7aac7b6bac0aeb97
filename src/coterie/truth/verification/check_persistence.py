"""Checks a proof that no partition has a higher persistence, in exact arithmetic.

It trusts no solver and shares no code with the search. ``check_columns`` reads the proof, and this
module looks for a community S whose value 2·in(S) / vol(S) is above its charge.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from coterie.truth.verification import check_columns
from coterie.truth.verification.check_columns import ByNode, Pricing, Weights
from coterie.truth.verification.check_constraints import require
from coterie.truth.verification.check_flows import FlowBound, Step

MOST_SLACK = Fraction(1, 10**9)


def check(
    n: int,
    edges: Sequence[tuple[int, int, Fraction]],
    value: Fraction,
    proof: Any,
    stated: Mapping[str, Any] | None = None,
    most_slack: Fraction = MOST_SLACK,
) -> Fraction:
    """Return by how much a partition could still beat ``value``: 0, or at most ``most_slack``.

    Only partitions count that meet the ``stated`` constraints.
    Raises ValueError with the reason if the proof does not show that.
    """
    links: Weights = {node: {} for node in range(n)}
    scale = math.lcm(*(weight.denominator for _, _, weight in edges))
    for i, j, weight in edges:
        require(0 <= i < n and 0 <= j < n and weight > 0, f"({i}, {j}) is not a valid edge")
        for a, b in ((i, j), (j, i)):
            links[a][b] = links[a].get(b, 0) + int(weight * scale)
    bound = check_columns.bound(links, edges, stated or {}, proof, underpriced, most_slack)
    require(bound - value <= most_slack, "the prices add up to more than the value")
    require(bound >= value, "the value is higher than any partition can be")
    return bound - value


def value_of(edges: Sequence[tuple[int, int, Fraction]], labels: Sequence[int]) -> Fraction:
    """The persistence of a partition."""
    inner: defaultdict[int, Fraction] = defaultdict(Fraction)
    volume: defaultdict[int, Fraction] = defaultdict(Fraction)
    for i, j, weight in edges:
        for end in (i, j):
            volume[labels[end]] += weight
            inner[labels[end]] += weight * (labels[i] == labels[j])
    return sum((inner[label] / volume[label] for label in volume), Fraction(0))


def underpriced(pricing: Pricing) -> set[int]:
    """Some allowed community with a positive surplus 2·in − charge·vol, or the empty set.

    The search grows a set ``inside`` from the ``free`` nodes, and misses no *smallest* such
    community. Where every part of an allowed set is allowed and charged no more, a smallest one is
    connected, since the value of a set is an average of those of its pieces.

    Nodes without volume come first, so a set of them stays so. It is treated as if it had one edge
    to the outside, which gives it the value 0.
    """
    links, price, unit = pricing.weights, pricing.price, pricing.unit
    volume = {i: sum(links[i].values()) for i in links}
    no_negative_price = min(price.values(), default=0) >= 0
    divisible = no_negative_price and all(min(loads.values()) >= 0 for loads, _ in pricing.sides)
    if divisible and all(pricing.reach({i}, set()) for i in links):
        pricing = replace(pricing, near=None)
    divisible &= pricing.near is None
    bonus = _bonuses(pricing, volume)
    flows = FlowBound(pricing, volume) if pricing.cardinality > 0 or not divisible else None
    order, most = sorted(links, key=lambda node: volume[node]), sum(volume.values())
    stack = [Step({root}, set(order[:place]), 1, most) for place, root in enumerate(order)]
    while stack:
        inside, free, low, high = stack.pop()
        if (narrowed := pricing.narrow(inside, free)) is None:
            continue
        free, link = narrowed, dict.fromkeys(links, 0)
        for i in inside:
            for j, weight in links[i].items():
                link[j] += weight
        size, charge = sum(volume[i] for i in inside) or 1, pricing.charge(inside)
        surplus = unit * sum(link[i] for i in inside) - charge * size
        if surplus > 0 and pricing.allows(inside):
            return inside
        if no_negative_price:
            alone = {
                i: unit * (2 * link[i] + links[i].get(i, 0))
                - charge * volume[i]
                - price[i] * (size + volume[i])
                for i in free
            }
            free, added = _pair_bound(alone, bonus, divisible)
            if surplus + added <= 0:
                continue
        candidates = [i for i in free if link[i] or not (divisible or pricing.near)]
        if not candidates:
            continue
        if flows and (steps := flows.narrow(Step(inside, free, low, high), link)) is not None:
            stack += steps
            continue
        pull = {i: (link[i] + (volume[i] if flows else 0)) * volume[i] for i in candidates}
        chosen = max(candidates, key=lambda i: (pull[i], -price[i], i))
        free = free - {chosen}
        without = free - _twins(pricing, volume, chosen, free)
        stack += [Step(inside, without, low, high), Step(inside | {chosen}, free, low, high)]
    return set()


def _bonuses(pricing: Pricing, volume: ByNode) -> Weights:
    """Half of what two neighbours add to the surplus together, beyond what each adds alone."""
    price = pricing.price
    return {
        i: {
            j: max(0, weight * pricing.unit - (price[i] * volume[j] + price[j] * volume[i]) // 2)
            for j, weight in near.items()
            if j != i
        }
        for i, near in pricing.weights.items()
    }


def _pair_bound(alone: ByNode, bonus: Weights, divisible: bool) -> tuple[set[int], int]:
    """The free nodes that are still needed, and the most that they can add to the surplus.

    A set T adds at most the sum of ``alone`` over T and of ``bonus`` over the ordered pairs in T.
    That leaves out only new duals and, with no negative price, the pairs that do harm. If a set may
    lose a node, a smallest one has no node that cannot add anything even with all its pairs.
    """
    free = set(alone)
    while True:
        pairs = {i: sum(x for j, x in bonus[i].items() if j in free) for i in free}
        free = {i for i in free if alone[i] + 2 * pairs[i] > 0 or not divisible}
        if len(free) == len(pairs):
            return free, sum(max(0, alone[i] + pairs[i]) for i in free)


def _twins(pricing: Pricing, volume: ByNode, node: int, free: set[int]) -> set[int]:
    """The free nodes that ``node`` can replace in any set, and so need no search without it.

    They have the same volume and the same weight to every other node, and no lower price or load.
    """
    links = pricing.weights
    if pricing.near or pricing.apart[node] or any(node in nodes for nodes, _ in pricing.triples):
        return set()
    return {
        i
        for i in free
        if volume[i] == volume[node]
        and pricing.price[i] >= pricing.price[node]
        and all(loads[i] >= loads[node] for loads, _ in pricing.sides)
        and all(
            links[i].get(k) == links[node].get(k) for k in {*links[i], *links[node]} - {i, node}
        )
    }
