"""Checks a proof by prices, for any objective that is a sum over communities.

It uses exact arithmetic and no code of the search. See docs/methods/column-generation.md.

A leaf of the proof charges a community a price for each of its nodes, the dual ("toll") of each
triple ("trio") that it holds two nodes of, and the cardinality dual. A partition pays each price
once, the dual of a triple at most once, and the cardinality dual once for each community. So if no
allowed community is worth more than its charge, no partition in the leaf is worth more than those
payments. The objective supplies the search for such an *underpriced* community.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from coterie.truth.verification.check_constraints import Rules, require

ByNode = dict[int, int]
#: What the objective has between two nodes, both ways. That of a node with itself counts twice.
Weights = dict[int, ByNode]
Pairs = list[Sequence[int]]

#: Amounts are scaled up by this, so that a multiplier loses little by being a whole number.
_PRECISION = 2**32


@dataclass(frozen=True)
class Pricing:
    """The pricing problem of one leaf. Each group of nodes that stay together is one node in it."""

    weights: Weights
    unit: int  # the prices and the duals are whole numbers over this
    price: ByNode
    triples: list[tuple[list[int], int]]
    cardinality: int
    apart: dict[int, set[int]]
    sides: list[tuple[ByNode, int]]
    members: dict[int, set[int]]  # of each group
    near: list[set[int]] | None  # the neighbours in the graph, if communities must be connected

    def charge(self, inside: set[int]) -> int:
        duals = (dual for nodes, dual in self.triples if sum(i in inside for i in nodes) > 1)
        return sum(self.price[i] for i in inside) + sum(duals) + self.cardinality

    def rooms(self, inside: set[int]) -> list[tuple[ByNode, int]]:
        """The loads of each side, and what these nodes leave of its limit."""
        return [(loads, limit - sum(loads[i] for i in inside)) for loads, limit in self.sides]

    def narrow(self, inside: set[int], free: set[int]) -> set[int] | None:
        """The free nodes that may still join. None if no choice of them makes an allowed set."""
        barred = set().union(*(self.apart[i] for i in inside))
        free = free - barred
        for loads, room in self.rooms(inside):
            room -= sum(loads[i] for i in free if loads[i] < 0)
            if room < 0:
                return None
            free = {i for i in free if loads[i] <= room}
        reached = self.reach(inside, free)
        return reached - inside if inside <= reached and barred.isdisjoint(inside) else None

    def allows(self, inside: set[int]) -> bool:
        return self.narrow(inside, set()) is not None

    def reach(self, inside: set[int], free: set[int]) -> set[int]:
        """Those of the groups whose nodes all have a path, through the groups, to one member."""
        groups = inside | free
        if self.near is None:
            return groups
        waiting = [min(inside)]
        unreached = set().union(*(self.members[i] for i in groups)) - {*waiting}
        while waiting:
            found = self.near[waiting.pop()] & unreached
            unreached -= found
            waiting += found
        return {i for i in groups if unreached.isdisjoint(self.members[i])}


#: Returns some underpriced community, or the empty set if there is none.
Search = Callable[[Pricing], set[int]]


def relax(profit: ByNode, loads: ByNode, room: int) -> int:
    """Take a multiple of a side's loads off the profits, and return the multiplier.

    It is never negative, so a set within the room earns at most its new profits and the multiplier
    times the room. It rises until the nodes that still have a profit fit.
    """
    over = sum(loads[i] for i in profit if profit[i] > 0) - room
    turning = [i for i in profit if loads[i] and (profit[i] > 0) == (loads[i] > 0) and over > 0]
    rate = 0
    for ratio, load in sorted((profit[i] // loads[i], abs(loads[i])) for i in turning):
        if over > 0:
            rate, over = ratio, over - load
    for i in profit if rate else ():
        profit[i] -= rate * loads[i]
    return rate


def gain(profit: ByNode) -> int:
    """The most that any set of these nodes earns."""
    return sum(amount for amount in profit.values() if amount > 0)


def bound(
    weights: Weights,
    edges: Iterable[Sequence[Any]],
    stated: Mapping[str, Any],
    proof: Any,
    search: Search,
    slack: Fraction,
) -> Fraction:
    """No allowed partition is worth more. Raises ValueError if the proof is malformed or wrong.

    Prices that fail get one more try, higher by half of the ``slack`` in all.
    """
    try:
        version, parts = proof["format_version"], proof["parts"]
        require(version in (1, 2, 3), f"the proof has the unknown format version {version!r}")
        if version < 3:  # to leave out a constraint can only raise the bound
            stated = {keyword: stated.get(keyword, ()) for keyword in ("together", "apart")}
        listed = [node for part in parts for node in _nodes(part["nodes"], weights)]
        needed = {node for node in weights if weights[node]}.union(listed)
        require(sorted(listed) == sorted(needed), "the parts must list each node with an edge once")
        whole = len(parts) == 1 and len(listed) == len(weights)
        require(whole or version < 3, "the proof must have one part, with every node")
        rules = Rules(len(weights), edges, stated)
        fewest = max([rules.fewest, *(len({*group}) for group in stated.get("apart", ()))])
        checker = _Checker(weights, rules, fewest, version, search, slack / (2 * len(listed) or 1))
        return sum(map(checker.part_bound, parts), Fraction(0))
    except (AttributeError, LookupError, TypeError, RecursionError) as error:
        raise ValueError(f"the proof is malformed ({type(error).__name__}: {error})") from None


@dataclass(frozen=True)
class _Checker:
    weights: Weights
    rules: Rules
    fewest: int  # communities in an allowed partition
    version: int
    search: Search
    margin: Fraction

    def part_bound(self, part: Any) -> Fraction:
        """No edge joins two parts, so their bounds add up. Each heeds the pairs within it."""
        own = {node: self.weights[node] for node in part["nodes"]}
        require(all(j in own for i in own for j in own[i]), "an edge joins two parts")
        together: Pairs = [(i, j) for i, j in self.rules.together if i in own and j in own]
        apart: Pairs = [(i, j) for i, j in self.rules.apart if i in own and j in own]
        checker = replace(self, weights=own)
        leaves = checker.leaves(part["tree"], together, apart)
        return max(checker.leaf_bound(*leaf) for leaf in leaves)

    def leaves(
        self, tree: Any, together: Pairs, apart: Pairs
    ) -> Iterator[tuple[Any, Pairs, Pairs]]:
        """A pair is either together or apart, so the leaves cover every partition."""
        if "pair" not in tree:
            yield tree, together, apart
            return
        pair = _nodes(tree["pair"], self.weights)
        require(len(pair) == 2, "a branch must name two nodes")
        require("together" in tree and "apart" in tree, f"a leaf is missing under the pair {pair}")
        yield from self.leaves(tree["together"], [*together, pair], apart)
        yield from self.leaves(tree["apart"], together, [*apart, pair])

    def leaf_bound(self, leaf: Any, together: Pairs, apart: Pairs) -> Fraction:
        pricing = self.pricing(leaf, together, apart)
        if self.search(pricing):
            rise = int(self.margin * pricing.unit)
            pricing = replace(pricing, price={i: p + rise for i, p in pricing.price.items()})
            members = sorted(node for i in self.search(pricing) for node in pricing.members[i])
            require(not members, f"the community {members} is worth more than its prices")
        count = self.rules.most if pricing.cardinality > 0 else self.fewest
        duals = sum(dual for _, dual in pricing.triples) + count * pricing.cardinality
        return Fraction(sum(pricing.price.values()) + duals, pricing.unit)

    def pricing(self, leaf: Any, together: Pairs, apart: Pairs) -> Pricing:
        nodes, signed = self.weights, self.version == 3
        require(len(leaf["prices"]) == len(nodes), "a leaf must have one price for each node")
        prices = dict(zip(nodes, (_amount(text, signed) for text in leaf["prices"]), strict=True))
        triples = [(_nodes(cut["nodes"], nodes), _amount(cut["toll"])) for cut in leaf["trios"]]
        require(all(len(triple) == 3 for triple, _ in triples), "a trio must have three nodes")
        cardinality = _amount(leaf["cardinality"] if signed else "0", signed)
        amounts = *prices.values(), *(dual for _, dual in triples), cardinality, self.margin
        heaviest = max((abs(load) for loads, _ in self.rules.sides for load in loads), default=1)
        unit = math.lcm(*(amount.denominator for amount in amounts)) * _PRECISION * (heaviest or 1)
        leader = {node: node for node in nodes}
        for a, b in together:
            leader = {i: leader[a] if first == leader[b] else first for i, first in leader.items()}
        members: dict[int, set[int]] = {i: set() for i in leader.values()}
        weights: Weights = {i: {} for i in members}
        rivals: dict[int, set[int]] = {i: set() for i in members}
        for node, i in leader.items():
            members[i].add(node)
            for other, weight in nodes[node].items():
                weights[i][leader[other]] = weights[i].get(leader[other], 0) + weight
        for a, b in apart:
            rivals[leader[a]].add(leader[b])
            rivals[leader[b]].add(leader[a])

        def totals(numbers: Any, scale: int = 1) -> ByNode:
            return {i: int(scale * sum(numbers[node] for node in members[i])) for i in members}

        return Pricing(
            weights,
            unit,
            totals(prices, unit),
            [([leader[node] for node in triple], int(dual * unit)) for triple, dual in triples],
            int(cardinality * unit),
            rivals,
            [(totals(loads), limit) for loads, limit in self.rules.sides],
            members,
            self.rules.near if self.rules.connected else None,
        )


def _nodes(nodes: Any, weights: Weights) -> list[int]:
    for node in nodes:
        require(type(node) is int and node in weights, f"{node!r} is not a node of its part")
    return list(nodes)


def _amount(text: Any, signed: bool = False) -> Fraction:
    valid = isinstance(text, str) and re.fullmatch("-?" * signed + "[0-9]+(/[1-9][0-9]*)?", text)
    require(valid, f"{text!r} is not a fraction{'' if signed else ' of 0 or more'}")
    return Fraction(text)
