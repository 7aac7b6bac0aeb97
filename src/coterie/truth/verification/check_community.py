"""Checks a proof that no connected set of k nodes is more persistent, in exact arithmetic.

It shares no code with the search. docs/methods/community.md has the argument and the format.

A set beats the proof's ``hurdle`` h exactly when its *excess*, cut − ρ·vol, is negative for
ρ = (1 − h) / (1 + h). Weights are scaled so that every number below is whole.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from operator import mul
from typing import Any

from coterie.truth.verification.check_constraints import require, whole
from coterie.truth.verification.check_rules import Side, named_sides

MOST_SLACK = Fraction(1, 10**9)
#: A flow is a share of its edge's weight, and a shift one of the total weight, in these units.
_UNIT = 2**44

Edges = Sequence[tuple[int, int, Fraction]]
#: The limits of the rules, by their row and sign.
Sides = Mapping[tuple[int, int], Side]
#: A constant, the cost of each free node, and the edges between free nodes.
Terms = tuple[int, dict[int, int], list[tuple[int, int, int]]]


def value_of(edges: Edges, members: Collection[int]) -> Fraction:
    """The persistence of a set."""
    inner = sum(weight for i, j, weight in edges if i in members and j in members)
    touched = sum(weight for i, j, weight in edges if i in members or j in members)
    return Fraction(inner) / (touched or 1)


def check(
    n: int,
    edges: Edges,
    members: set[int],
    proof: Any,
    containing: Collection[int] = (),
    excluding: Collection[int] = (),
    rules: Any = None,
) -> Fraction:
    """Return by how much a set of that size could still beat ``members``: at most ``MOST_SLACK``.

    Raises ValueError with the reason if the proof does not show that.
    """
    require(all(weight > 0 for _, _, weight in edges), "a weight is not positive")
    value, scale = value_of(edges, members), math.lcm(*(w.denominator for _, _, w in edges))
    try:
        version = whole(proof["format_version"])
        due = 3 if rules else 2
        require(version == due, f"the proof has format {version}, and its problem calls for {due}")
        sides = named_sides(n, {"rules": rules or ()})
        hurdle = Fraction(*(whole(number, least=1) for number in proof["hurdle"]))
        require(
            value <= hurdle <= min(value + MOST_SLACK, Fraction(1)),
            "its hurdle is not at the value",
        )
        graph = _WholeWeights(n, [(i, j, int(weight * scale)) for i, j, weight in edges], hurdle)
        allowed = set(containing) <= members and members.isdisjoint(excluding)
        allowed = allowed and _keeps(sides, members)
        require(allowed and _Case(graph, 0, members, set()).settle(), "its set is not allowed")
        free = set(range(n)).difference(containing, excluding)
        if hurdle < 1:  # which nothing beats
            root = _Case(graph, len(members) - len(set(containing)), set(containing), free)
            _walk(root, sides, proof)
    except (AttributeError, LookupError, TypeError, OverflowError) as error:
        raise ValueError(f"the proof is malformed ({type(error).__name__}: {error})") from None
    step = 1 / (value.denominator * scale * sum(w for _, _, w in edges))  # to any higher value
    return Fraction(0) if hurdle < value + step else hurdle - value


def _keeps(sides: Sides, members: Collection[int]) -> bool:
    return all(sum(loads[v] for v in members) <= limit for loads, limit in sides.values())


class _WholeWeights:
    """The terms of the excess, scaled to whole numbers."""

    def __init__(self, n: int, edges: list[tuple[int, int, int]], hurdle: Fraction) -> None:
        rho = (1 - hurdle) / (1 + hurdle)
        self.links: list[dict[int, int]] = [{} for _ in range(n)]  # but for loops
        self.credit = [0] * n  # ρ times the volume
        for u, v, weight in edges:
            for i, j in ((u, v), (v, u)):
                self.credit[i] += weight * rho.numerator * _UNIT
                if i != j:
                    self.links[i][j] = self.links[i].get(j, 0) + weight * rho.denominator * _UNIT
        self.total = sum(sum(link.values()) for link in self.links) // 2


class _Case:
    """The connected sets that are made of those ``inside`` and ``wanted`` of the ``free`` nodes."""

    def __init__(self, graph: _WholeWeights, wanted: int, inside: set[int], free: set[int]) -> None:
        self.graph, self.wanted, self.inside, self.free = graph, wanted, inside, free

    def fixed(self, taken: Collection[int], left: Collection[int]) -> "_Case":
        nodes = {whole(v) for v in (*taken, *left)}
        require(
            len(nodes & self.free) == len(taken) + len(left), "it fixes a node that is not free"
        )
        inside, free = self.inside.union(taken), self.free - nodes
        return _Case(self.graph, self.wanted - len(taken), inside, free)

    def settle(self) -> bool:
        """Fix what size and connectivity force. False if no set is left.

        A path from the last member to any other has at most ``wanted`` free nodes.
        """
        while self.wanted >= 0:
            if self.inside:
                reached = self._reached(max(self.inside))
                if not self.inside <= reached:
                    return False
                self.free = self.free & reached
            if self.wanted == 0 or len(self.free) != self.wanted:
                return len(self.free) >= self.wanted
            self.wanted, self.inside, self.free = 0, self.inside | self.free, set()
        return False

    def _reached(self, root: int) -> set[int]:
        reached, layer = {root}, [root]
        for steps in range(self.wanted + 1):
            beyond: set[int] = set()
            for u in layer:  # which grows
                near = self.graph.links[u].keys() - reached
                layer += near & self.inside
                reached |= near & self.inside
                beyond |= near & self.free
            if not beyond or steps == self.wanted:
                break
            layer = list(beyond)
            reached |= beyond
        return reached

    def terms(self) -> Terms:
        """The excess is a constant, the costs of the nodes taken, and the free edges cut."""
        links, credit, inside, free = self.graph.links, self.graph.credit, self.inside, self.free
        constant = sum(w for i in inside for j, w in links[i].items() if j not in inside)
        cost = {v: -credit[v] for v in sorted(free)}
        edges = []
        for v in cost:
            for j, weight in links[v].items():
                if j not in free:
                    cost[v] += -weight if j in inside else weight
                elif v < j:
                    edges.append((v, j, weight))
        return constant - sum(credit[i] for i in inside), cost, sorted(edges)


def _walk(root: _Case, sides: Sides, proof: Any) -> None:
    waiting, steps = [root], iter(proof["tree"])
    while waiting:
        case = waiting.pop()
        if not case.settle():
            continue
        if case.wanted == 0:
            is_better = case.terms()[0] < 0 and _keeps(sides, case.inside)
            require(not is_better, f"the set {sorted(case.inside)} is better")
            continue
        step: Any = next(steps, None)
        require(step is not None, "a leaf is missing: the proof does not cover every set")
        if "branch" in step:
            waiting += [case.fixed([], [step["branch"]]), case.fixed([step["branch"]], [])]
        elif "shifts" in step:
            form = _form(case, _relaxed(case, sides, step), step["shifts"])
            require(_is_semidefinite(form), "a form may be negative")
        else:
            if "by" in step:
                require(step["by"] == "rules", "a step is of no known kind")
                overloads = (_overload(case, *side) for side in sides.values())
                shown = any(_settles(case, step, *overload) for overload in overloads)
                require(shown, "no rule closes the case, or fixes those nodes")
            else:
                aim = "do not fix a node" if "in" in step else "leave room for a better set"
                prices = _prices(case, _relaxed(case, sides, step), step)
                require(_settles(case, step, *prices), f"the prices {aim}")
            waiting += [case.fixed(step["in"], step["out"])] if "in" in step else []
    require(next(steps, None) is None, "the tree of the proof goes on after its last leaf")


def _overload(case: _Case, loads: Sequence[int], limit: int) -> tuple[int, dict[int, int]]:
    """A set is within the limit if this constant and its free nodes' loads add up to below 0."""
    return sum(loads[v] for v in case.inside) - limit - 1, {v: loads[v] for v in case.free}


def _relaxed(case: _Case, sides: Sides, step: Any) -> Terms:
    """The excess plus multiples of the overloads, which are at most 0 for a set that is allowed."""
    constant, cost, edges = case.terms()
    for row, sign, top, bottom in step.get("multipliers", ()):
        loads, limit = sides[whole(row), whole(sign)]
        top, bottom = whole(top, least=1) * case.graph.total, whole(bottom, least=1)
        constant += top * (sum(loads[v] for v in case.inside) - limit) // bottom
        for v in cost:
            cost[v] += top * loads[v] // bottom
    return constant, cost, edges


def _prices(case: _Case, terms: Terms, step: Any) -> tuple[int, dict[int, int]]:
    """No set has an excess below this constant and the prices of its free nodes."""
    constant, price, edges = terms
    if "flows" in step:  # a cut edge costs at least what flows along it, out of the set
        for (i, j, weight), share in zip(edges, step["flows"], strict=True):
            require(abs(whole(share)) <= _UNIT, "a flow is above the weight of its edge")
            price[i] += weight // _UNIT * share
            price[j] -= weight // _UNIT * share
    else:  # a node that joins the smaller side keeps few free neighbours, at best the heaviest
        spare = len(price) - case.wanted
        for v in price:
            weights = sorted(
                (w for j, w in case.graph.links[v].items() if j in price), reverse=True
            )
            cut = sum(weights[min(case.wanted, spare) - 1 :])
            price[v] += cut if case.wanted <= spare else -cut
            constant += 0 if case.wanted <= spare else cut
    return constant, price


def _settles(case: _Case, step: Any, constant: int, price: dict[int, int]) -> bool:
    """Whether the constant and the prices add up to 0 or more for every set that the step drops."""
    rising = sorted(price.values())
    bound = constant + sum(rising[: case.wanted])
    if "in" not in step:
        return bound >= 0
    case.fixed(step["in"], step["out"])  # which refuses a node that is not free
    last, following = rising[case.wanted - 1 :][:2]
    rises = [following - price[v] for v in step["in"]] + [price[v] - last for v in step["out"]]
    return all(bound + max(rise, 0) >= 0 for rise in rises)


def _form(case: _Case, terms: Terms, shifts: Any) -> list[list[int]]:
    """A matrix M such that 4·excess = yᵀMy, with y = ±1 for all free nodes but one, and then 1.

    Since y[i]² = 1, any amounts may be moved along the diagonal. The size gives the first y.
    """
    constant, cost, edges = terms
    place, f = {v: at for at, v in enumerate(cost)}, len(cost)
    full = [[0] * (f + 1) for _ in range(f + 1)]
    full[f][f] = 4 * constant + 2 * sum(cost.values()) + 2 * sum(w for _, _, w in edges)
    for u, v, weight in edges:
        full[place[u]][place[v]] = full[place[v]][place[u]] = -weight
    for (v, i), shift in zip(place.items(), shifts, strict=True):
        full[i][f] = full[f][i] = cost[v]
        full[i][i] = -whole(shift) * case.graph.total // _UNIT
        full[f][f] -= full[i][i]
    a, first = [1] * f + [f - 2 * case.wanted], full[0]  # Σ a·y = 0
    return [
        [
            full[i][j] + a[i] * (a[j] * first[0] - first[j]) - a[j] * first[i]
            for j in range(1, f + 1)
        ]
        for i in range(1, f + 1)
    ]


def _is_semidefinite(matrix: list[list[int]]) -> bool:
    """True only if it is L·Lᵀ plus a diagonally dominant rest. Floats merely guess L."""
    size, top = len(matrix), max(1, *(abs(entry) for row in matrix for entry in row))
    guess: list[list[float]] = []
    for i, row in enumerate(matrix):
        own: list[float] = []
        for j, other in enumerate(guess):
            own.append((row[j] / top - sum(map(mul, own, other))) / other[j])
        pivot = row[i] / top - 2e-15 * size - sum(map(mul, own, own))
        if not pivot > 0:
            return False
        guess.append([*own, math.sqrt(pivot)])
    factor, room = [[int(entry * 2**59) for entry in row] for row in guess], [0] * size
    for i, row in enumerate(matrix):
        for j in range(i + 1):
            rest = row[j] * 2**118 - top * sum(map(mul, factor[i], factor[j]))
            room[i] += rest if i == j else -abs(rest)
            room[j] -= 0 if i == j else abs(rest)
    return min(room) >= 0
