"""What the constraints on a partition imply, worked out from their definitions for a checker.

A proof names a rule and the nodes to apply it to. It never states an inequality: that is derived
here, from the graph and the constraints. Below, x[i, j] is 1 if nodes i and j share a community,
and y = x[root, ·] marks the community of a node ``root``.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from coterie.truth.verification.check_rules import count_range, named_sides

#: The group of each node. Nodes of one group are known to be together.
Leaders = Sequence[int]
Term = tuple[int, int, int | Fraction]
#: (terms, limit): the sum of a · x[i, j] over the terms (i, j, a) is at most the limit.
Inequality = tuple[list[Term], int | Fraction]

_ON_NODES = ("strong", "almost-strong", "semi-strong")


def whole(number: Any, least: int | None = None) -> int:
    if type(number) is not int or (least is not None and number < least):
        wanted = "a whole number" + ("" if least is None else f" of at least {least}")
        raise ValueError(f"the proof has {number!r} where it needs {wanted}")
    return number


def require(condition: object, reason: str) -> None:
    if not condition:
        raise ValueError(reason)


def _totals(loads: Sequence[int], labels: Leaders) -> Counter[int]:
    totals: Counter[int] = Counter()
    for load, label in zip(loads, labels, strict=True):
        totals[label] += load
    return totals


class Rules:
    """``stated`` has the problem's constraints by keyword, with nodes as numbers."""

    def __init__(self, n: int, edges: Iterable[Sequence[Any]], stated: Mapping[str, Any]) -> None:
        self.n = n
        self.arcs = sorted({arc for i, j, *_ in edges if i != j for arc in ((i, j), (j, i))})
        self.near: list[set[int]] = [set() for _ in range(n)]
        for i, j in self.arcs:
            self.near[i].add(j)
        self.together = [(group[0], i) for group in stated.get("together", ()) for i in group]
        self.apart = {pair for group in stated.get("apart", ()) for pair in combinations(group, 2)}
        self._named_sides = named_sides(n, stated)
        self.sides = list(self._named_sides.values())
        self._least = stated.get("min_communities", 1)
        fewest, most = count_range(n, self.sides)
        self.fewest = max(self._least, fewest)
        self.most = max(1, min(stated.get("max_communities", n), most))
        self.connected, self.cohesion = stated.get("connected", False), stated.get("cohesion")

    def allows(self, labels: Leaders) -> bool:
        sizes = Counter(labels)
        return (
            all(labels[i] == labels[j] for i, j in self.together)
            and all(labels[i] != labels[j] for i, j in self.apart)
            and all(max(_totals(loads, labels).values()) <= limit for loads, limit in self.sides)
            and self.fewest <= len(sizes) <= self.most
            and (not self.connected or all(self._is_connected(labels, c) for c in sizes))
            and (not self.cohesion or self._is_cohesive(labels))
        )

    def forces(self, leader: Leaders, a: int, b: int) -> bool:
        """Whether groups a and b are together in every allowed partition that splits no group."""
        if self.most == 1 or any({leader[i], leader[j]} == {a, b} for i, j in self.together):
            return True
        return self.cohesion in _ON_NODES and any(
            sum(leader[u] == other for u in self.near[v]) > self._spared(v)
            for own, other in ((a, b), (b, a))
            for v in range(self.n)
            if leader[v] == own
        )

    def may_move(self, leader: Leaders, a: int) -> bool:
        """Whether an allowed partition stays so when group a joins another of its communities."""
        return (
            (self._least, self.connected) == (1, False)
            and all(_totals(loads, leader)[a] == 0 for loads, _ in self.sides)
            and all((leader[i] == a) == (leader[j] == a) for i, j in self.together)
            and all(a not in (leader[i], leader[j]) for i, j in self.apart)
            and not (self.cohesion and self._has_neighbour(leader, a))
        )

    def joinable(self, leader: Leaders) -> list[tuple[int, int]]:
        """The pairs of groups that some community may hold, if all that lightens it joins too."""
        apart = {(leader[i], leader[j]) for i, j in self.apart}
        pairs = [p for p in combinations(sorted(set(leader)), 2) if apart.isdisjoint((p, p[::-1]))]
        for loads, limit in self.sides:
            totals = _totals(loads, leader)
            room = limit - sum(min(total, 0) for total in totals.values())
            pairs = [(a, b) for a, b in pairs if max(totals[a], 0) + max(totals[b], 0) <= room]
        return pairs

    def inequality(self, leader: Leaders, rule: str, *arguments: Any) -> Inequality:
        """One that holds in every allowed partition that splits no group."""
        rules: dict[str, tuple[bool, Callable[..., Inequality]]] = {
            "side": (True, self._side),
            "small_enough": (True, lambda _, root: self._side(leader, 0, 1, 1, root)),
            "large_enough": (True, lambda _, root: self._side(leader, 0, -1, 1, root)),
            "kept_apart": (True, self._kept_apart),
            "pigeonhole": (True, self._pigeonhole),
            "balance": (True, self._balance),
            "forest": (True, self._forest),
            "separator": (self.connected, self._separator),
            "escape": (self.connected, self._escape),
            "members_keep": (self.cohesion in _ON_NODES, self._members_keep),
            "outsiders_keep": (self.cohesion in _ON_NODES, self._outsiders_keep),
            "beats_rivals": (self.cohesion in _ON_NODES, self._beats_rivals),
            "weak": (self.cohesion == "weak", self._weak),
            "extra_weak": (self.cohesion == "extra-weak", self._extra_weak),
        }
        applies, derive = rules[rule]
        require(applies, f"the rule {rule} does not follow from the problem's constraints")
        return derive(leader, *arguments)

    def _side(self, _: Leaders, row: int, sign: int, divisor: int, root: int) -> Inequality:
        """One limit of a row holds for y, whatever positive number it is divided by."""
        self._require_nodes(root)
        require((row, sign) in self._named_sides, f"row {row} has no such limit")
        (loads, limit), divisor = self._named_sides[row, sign], whole(divisor, 1)
        terms = [
            (root, v, a if divisor == 1 else Fraction(a, divisor)) for v, a in enumerate(loads)
        ]
        return terms, Fraction(limit, divisor)

    def _kept_apart(self, _: Leaders, root: int, *nodes: int) -> Inequality:
        """Of nodes that are all apart, y holds one at most."""
        self._require_nodes(root, *nodes)
        for i, j in combinations(nodes, 2):
            require({(i, j), (j, i)} & self.apart, f"nodes {i} and {j} need not be apart")
        return [(root, v, 1) for v in nodes], 1

    def _pigeonhole(self, _: Leaders, nodes: list[int]) -> Inequality:
        """Fewest pairs are together when the nodes are dealt out to the communities in turn."""
        self._require_nodes(*nodes)
        pairs = sum(place // self.most for place in range(len(nodes)))
        return [(i, j, -1) for i, j in combinations(nodes, 2)], -pairs

    def _balance(self, _: Leaders, nodes: list[int], weights: list[int], unit: int) -> Inequality:
        """Whatever the weights, the squares of the communities' totals sum to total² / most."""
        self._require_nodes(*nodes)
        weighed, square = list(zip(nodes, map(whole, weights), strict=True)), whole(unit, 1) ** 2
        pairs = combinations(weighed, 2)
        least = Fraction(sum(weights) ** 2, self.most) - sum(w * w for w in weights)
        return [(i, j, Fraction(-2 * v * w, square)) for (i, v), (j, w) in pairs], -least / square

    def _forest(self, leader: Leaders, pairs: list[list[int]]) -> Inequality:
        """Each pair that is together leaves one community fewer, unless it closes a cycle."""
        tree, limit = {a: a for a in leader}, len(set(leader)) - self.fewest
        for i, j in pairs:
            self._require_nodes(i, j)
            a, b = tree[leader[i]], tree[leader[j]]
            limit += a == b
            tree = {group: a if own == b else own for group, own in tree.items()}
        return [(i, j, 1) for i, j in pairs], limit

    def _separator(self, leader: Leaders, root: int, v: int, border: list[int]) -> Inequality:
        """If every path from the root to v meets the groups of the border, so does y with v."""
        self._require_nodes(root, v, *border)
        closed = {leader[u] for u in border}
        passable = {u for u in range(self.n) if leader[u] not in closed}
        require(v not in self._reached(root, passable), f"{border} does not part {root} from {v}")
        return [(root, v, 1), *((root, u, -1) for u in border)], 0

    def _escape(
        self, leader: Leaders, root: int, inside: list[int], border: list[int]
    ) -> Inequality:
        """If no part of some nodes with the root is a community, y meets the groups around them."""
        self._require_nodes(root, *inside, *border)
        nodes, closed = {root, *inside}, {leader[u] for u in border}
        light = (sum(min(loads[v], 0) for v in nodes) > limit for loads, limit in self.sides)
        require(any(light), f"the nodes {inside} may hold a community")
        around = {leader[u] for v in nodes for u in self.near[v] - nodes}
        require(around <= closed, f"{border} does not surround {inside}")
        return [(root, u, -1) for u in border], -1

    def _members_keep(self, _: Leaders, root: int, v: int, some: list[int]) -> Inequality:
        """Σ (y[v] − y[u]) ≤ spared · y[v], over some neighbours u of v."""
        self._require_neighbours(root, v, some)
        return [(root, v, len(some) - self._spared(v)), *((root, u, -1) for u in some)], 0

    def _outsiders_keep(self, _: Leaders, root: int, v: int, some: list[int]) -> Inequality:
        """Σ (y[u] − y[v]) ≤ most · (1 − y[v]): a rival holds under half, or one of two."""
        self._require_neighbours(root, v, some)
        most = min(self._spared(v), max((len(self.near[v]) - 1) // 2, 1))
        return [(root, v, most - len(some)), *((root, u, 1) for u in some)], most

    def _beats_rivals(self, _: Leaders, root: int, v: int) -> Inequality:
        """Σ (x[v, u] − y[u]) ≥ lead · (1 − y[v]), over all neighbours u of v."""
        self._require_nodes(root, v)
        near = self.near[v]
        lead = len(near) - 2 * self._spared(v)
        if self.cohesion == "semi-strong" and near:
            lead = max(lead, 1)
        return [(root, v, -lead), *((root, u, 1) for u in near), *((v, u, -1) for u in near)], -lead

    def _weak(self, leader: Leaders, root: int, ends: str) -> Inequality:
        """The volume of y is below twice its inner arcs."""
        volume = [(root, v, len(near)) for v, near in enumerate(self.near)]
        return [*volume, *((root, v, -2 * a) for v, a in self._inner(leader, root, ends))], -1

    def _extra_weak(
        self, leader: Leaders, root: int, ends: str, rival: int, used: str
    ) -> Inequality:
        """Fewer arcs go from y to z = x[rival, ·] than lie in y, or as many if y is z.

        An arc (v, u) counts y[v] · z[u], which is at least y[v] + z[u] − 1 if used, and else 0.
        """
        self._require_nodes(rival)
        terms: list[Term] = [(root, v, -a) for v, a in self._inner(leader, root, ends)]
        arcs = [arc for arc, mark in zip(self.arcs, used, strict=True) if mark == "1"]
        terms += [term for v, u in arcs for term in ((root, v, 1), (rival, u, 1))]
        return [*terms, (root, rival, -1)], len(arcs) - 1

    def _inner(self, leader: Leaders, root: int, ends: str) -> Iterable[tuple[int, int]]:
        """Σ a · y[v] over these (v, a) is at least the arcs in y: each counts at one end."""
        self._require_nodes(root)
        require(self._has_neighbour(leader, leader[root]), f"node {root} may be exempt")
        return Counter(arc[end == "1"] for arc, end in zip(self.arcs, ends, strict=True)).items()

    def _spared(self, v: int) -> int:
        """The most neighbours that v can have in other communities, under a node condition."""
        degree = len(self.near[v])
        if self.cohesion == "semi-strong":  # one outside takes two inside
            return max(degree - 2, 0)
        return 1 if (self.cohesion, degree) == ("almost-strong", 2) else max(degree - 1, 0) // 2

    def _is_cohesive(self, labels: Leaders) -> bool:
        held: dict[tuple[int, int], Counter[int]] = {}
        for v, u in self.arcs:
            unit = labels[v], v if self.cohesion in _ON_NODES else -1
            held.setdefault(unit, Counter())[labels[u]] += 1
        against = max if self.cohesion in ("semi-strong", "extra-weak") else sum
        for (own, _), counts in held.items():
            inside, outside = counts.pop(own, 0), against([0, *counts.values()])
            if inside <= outside and (self.cohesion, inside, outside) != ("almost-strong", 1, 1):
                return False
        return True

    def _is_connected(self, labels: Leaders, community: int) -> bool:
        members = {v for v in range(self.n) if labels[v] == community}
        return self._reached(min(members), members) == members

    def _reached(self, start: int, passable: set[int]) -> set[int]:
        reached, waiting = {start}, [start]
        while waiting:
            found = (self.near[waiting.pop()] & passable) - reached
            reached |= found
            waiting += found
        return reached

    def _has_neighbour(self, leader: Leaders, a: int) -> bool:
        return any(near for group, near in zip(leader, self.near, strict=True) if group == a)

    def _require_nodes(self, *nodes: Any) -> None:
        for node in nodes:
            if type(node) is not int or not 0 <= node < self.n:
                raise ValueError(f"the proof names {node!r}, which is not a node")

    def _require_neighbours(self, root: int, v: int, some: list[int]) -> None:
        self._require_nodes(root, v, *some)
        if len(self.near[v].intersection(some)) != len(some):
            raise ValueError(f"{some} are not distinct neighbours of node {v}")
