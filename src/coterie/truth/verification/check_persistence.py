"""Checks a proof that no partition has a higher persistence, in exact arithmetic.

It trusts no solver and shares no code with the search. docs/methods/persistence.md has the format.

The value of a community S is 2·in(S) / vol(S). A leaf of the proof charges it a price for each of
its nodes, and the dual ("toll") of each subset-row cut ("trio") that it holds two nodes of. A
partition pays each price once and each of those duals at most once. So if no community has a value
above its charge, no partition in the leaf has a value above all the duals together.

Only connected communities need checking: the value of a community is an average of those of its
pieces, and it is charged at least as much as any of them.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from coterie.truth.verification.check_constraints import require

MOST_SLACK = Fraction(1, 10**9)

Links = dict[int, dict[int, int]]  # the weight between two nodes, both ways; a loop counts twice
Pairs = list[list[int]]
Cuts = list[tuple[list[int], Fraction]]


def check(
    n: int,
    edges: Sequence[tuple[int, int, Fraction]],
    value: Fraction,
    proof: Any,
    together: Iterable[Sequence[int]] = (),
    apart: Iterable[Sequence[int]] = (),
    most_slack: Fraction = MOST_SLACK,
) -> Fraction:
    """Return by how much a partition could still beat ``value``: 0, or at most ``most_slack``.

    Only partitions count that keep the pairs in ``together`` and ``apart`` so.
    Raises ValueError with the reason if the proof does not show that.
    """
    links: Links = {node: {} for node in range(n)}
    scale = math.lcm(*(weight.denominator for _, _, weight in edges))
    for i, j, weight in edges:
        require(0 <= i < n and 0 <= j < n and weight > 0, f"({i}, {j}) is not a valid edge")
        for a, b in ((i, j), (j, i)):
            links[a][b] = links[a].get(b, 0) + int(weight * scale)
    try:
        bound = _bound(links, proof, [*map(list, together)], [*map(list, apart)], most_slack)
    except (AttributeError, LookupError, TypeError, RecursionError) as error:
        raise ValueError(f"the proof is malformed ({type(error).__name__}: {error})") from None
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


def _bound(links: Links, proof: Any, together: Pairs, apart: Pairs, slack: Fraction) -> Fraction:
    """No edge joins two parts, so their bounds add up. Nodes without edges change no value.

    A part heeds the pairs that lie within it. To leave out the others can only raise the bound.
    """
    version, parts = proof["format_version"], proof["parts"]
    require(version in (1, 2), f"the proof has the unknown format version {version!r}")
    listed = [node for part in parts for node in _nodes(part["nodes"], links)]
    needed = {node for node in links if links[node]}.union(listed)
    require(sorted(listed) == sorted(needed), "the parts must list each node with an edge once")
    bound, margin = Fraction(0), slack / (2 * len(listed) or 1)
    for part in parts:
        own = {node: links[node] for node in part["nodes"]}
        require(all(j in own for i in own for j in own[i]), "an edge joins two parts")
        given = ([[i, j] for i, j in pairs if i in own and j in own] for pairs in (together, apart))
        bound += max(_leaf_bound(own, margin, *leaf) for leaf in _leaves(own, part["tree"], *given))
    return bound


def _leaves(
    links: Links, tree: Any, together: Pairs, apart: Pairs
) -> Iterator[tuple[Any, Pairs, Pairs]]:
    """A pair is either together or apart, so the leaves cover every partition."""
    if "pair" not in tree:
        yield tree, together, apart
        return
    pair = _nodes(tree["pair"], links)
    require(len(pair) == 2, "a branch must name two nodes")
    require("together" in tree and "apart" in tree, f"a leaf is missing under the pair {pair}")
    yield from _leaves(links, tree["together"], [*together, pair], apart)
    yield from _leaves(links, tree["apart"], together, [*apart, pair])


def _nodes(nodes: Any, links: Links) -> list[int]:
    for node in nodes:
        require(type(node) is int and node in links, f"{node!r} is not a node of its part")
    return list(nodes)


def _amount(text: Any) -> Fraction:
    valid = isinstance(text, str) and re.fullmatch(r"[0-9]+(/[1-9][0-9]*)?", text)
    require(bool(valid), f"{text!r} is not a fraction of 0 or more")
    return Fraction(text)


def _leaf_bound(
    links: Links, margin: Fraction, leaf: Any, together: Pairs, apart: Pairs
) -> Fraction:
    """Nodes that stay together become one. Prices that fail get one more try, a margin higher."""
    require(len(leaf["prices"]) == len(links), "a leaf must have one price for each node")
    leader = {node: node for node in links}
    for a, b in together:
        leader = {i: leader[a] if first == leader[b] else first for i, first in leader.items()}
    merged: Links = {node: {} for node in leader.values()}
    prices = dict.fromkeys(merged, Fraction(0))
    for i, text in zip(links, leaf["prices"], strict=True):
        prices[leader[i]] += _amount(text)
        for j, weight in links[i].items():
            merged[leader[i]][leader[j]] = merged[leader[i]].get(leader[j], 0) + weight
    cuts = [(_nodes(cut["nodes"], links), _amount(cut["toll"])) for cut in leaf["trios"]]
    require(all(len(nodes) == 3 for nodes, _ in cuts), "a trio must have three nodes")
    # No community has a value above a dual of 1, and no partition in this leaf pays it.
    charges = cuts + [(pair, Fraction(1)) for pair in apart]
    charges = [([leader[node] for node in nodes], dual) for nodes, dual in charges]
    if _underpriced(merged, prices, charges):
        prices = {node: price + margin for node, price in prices.items()}
        found = _underpriced(merged, prices, charges)
        members = sorted(node for node in links if leader[node] in found)
        require(not found, f"the community {members} is worth more than its prices")
    return sum(prices.values()) + sum(dual for _, dual in cuts) + Fraction(0)


def _underpriced(links: Links, prices: dict[int, Fraction], cuts: Cuts) -> set[int]:
    """Some community with a positive surplus 2·in − charge·vol, or the empty set if none has one.

    The search grows a set ``inside`` through its neighbours among the ``free`` nodes. Adding a set
    T raises the surplus by at most the sum of ``alone`` over T and of ``bonus`` over the ordered
    pairs in T, which leaves out only new cuts and the pairs that do harm. Everything is scaled to
    whole numbers.

    Where a node in no cut is left out, so are its twins that cost as much or more: a set with one
    of them does as well with that node instead, and the sets with that node are searched too.
    """
    unit = 2 * math.lcm(*(x.denominator for x in [*prices.values(), *(t for _, t in cuts)]))
    price = {i: int(prices[i] * unit) for i in links}
    volume = {i: sum(links[i].values()) for i in links}
    bonus = {
        i: {
            j: max(0, weight * unit - (price[i] * volume[j] + price[j] * volume[i]) // 2)
            for j, weight in links[i].items()
            if j != i
        }
        for i in links
    }
    in_cuts = {node for nodes, _ in cuts for node in nodes}
    order = sorted(links, key=lambda node: volume[node])
    stack = [({root}, set(order[:place])) for place, root in enumerate(order)]
    while stack:
        inside, free = stack.pop()
        size = sum(volume[i] for i in inside)
        charge = sum(price[i] for i in inside)
        charge += sum(int(t * unit) for nodes, t in cuts if sum(i in inside for i in nodes) > 1)
        link = dict.fromkeys(links, 0)
        for i in inside:
            for j, weight in links[i].items():
                link[j] += weight
        surplus = unit * sum(link[i] for i in inside) - charge * size
        if surplus > 0:
            return inside
        alone = {
            i: unit * (2 * link[i] + links[i].get(i, 0))
            - charge * volume[i]
            - price[i] * (size + volume[i])
            for i in free
        }
        while True:  # a node that cannot add anything, even with all its pairs, is never needed
            pairs = {i: sum(x for j, x in bonus[i].items() if j in free) for i in free}
            free = {i for i in free if alone[i] + 2 * pairs[i] > 0}
            if len(free) == len(pairs):
                break
        frontier = [i for i in free if link[i]]
        if frontier and surplus + sum(max(0, alone[i] + pairs[i]) for i in free) > 0:
            chosen = max(frontier, key=lambda i: (link[i] * volume[i], -price[i], i))
            dearer = (i for i in free if chosen not in in_cuts and price[i] >= price[chosen])
            twins = {i for i in dearer if volume[i] == volume[chosen] and _alike(links, i, chosen)}
            stack += [(inside, free - twins - {chosen}), (inside | {chosen}, free - {chosen})]
    return set()


def _alike(links: Links, i: int, j: int) -> bool:
    """Whether two nodes have the same weight to every other. With equal volumes they are twins."""
    return all(links[i].get(k) == links[j].get(k) for k in {*links[i], *links[j]} - {i, j})
