"""Searches once more, at the optimum, and writes down each step for ``check_community``."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from coterie.constraints.node_rules import NodeRules
from coterie.exact.community import semidefinite
from coterie.exact.community.loads import LoadLimits, overload_of, relax
from coterie.exact.community.prices import cheapest, degree_prices, fix_by_price, flow_prices
from coterie.exact.community.subproblem import (
    FREE,
    IN,
    OUT,
    EdgeArrays,
    Sides,
    Subproblem,
    restrict,
    settle,
)
from coterie.graph.arrays import Floats
from coterie.graph.solutions import member_labels
from coterie.objectives.community import Community
from coterie.search import Search

#: A proof has the oldest version that can state it.
_VERSION, _VERSION_WITH_RULES = 2, 3
#: Values are told apart by this much, or less if the search asks for that.
_COARSEST = 1e-10
#: Flows and shifts are whole multiples of one over this.
_UNIT = 2**44
#: With so many free nodes, the semidefinite bound is worth its cubic cost to the checker.
_DENSE = range(21, 300)

Step = dict[str, Any]


def resolution(search: Search) -> float:
    """A search aims this far above the value. A proof claims twice that: room for rounding."""
    return min(_COARSEST, 0.4 * search.precision.slack)


def write_proof(problem: Community, search: Search, root: Sides) -> dict[str, Any] | None:
    """None if time runs out, or if some set is better by less than the search can tell."""
    network = problem.network
    graph, value = EdgeArrays.of(network), Fraction(search.value).limit_denominator(10**15)
    step_up = Fraction(1, math.ceil(1 / resolution(search)))
    hurdle = min(value + 2 * step_up, Fraction(1))
    rho = float((1 - value - step_up) / (1 + value + step_up))
    stated = problem.constraint(NodeRules) or NodeRules(network, [])
    rules, vectors = LoadLimits.of(stated.rounded), semidefinite.random_vectors(len(root))
    flow, multipliers = np.zeros(len(graph.tails)), np.zeros(len(rules.limits))
    waiting = [(root.copy(), flow, vectors, multipliers)] if hurdle < 1 else []
    tree: list[Step] = []
    while waiting:
        side, flow, vectors, multipliers = waiting.pop()
        if (wanted := settle(graph, side, problem.k)) < 0:
            continue
        sub = restrict(graph, side, wanted, rho)
        if search.clock.expired:
            return None
        if wanted == 0:
            if sub.constant < 0 and problem.allows(member_labels(network, side == IN)):
                return None
            continue
        if (step := _by_rules(rules, sub, side)) is None:
            relaxed = relax(graph, rules, sub, side, flow, multipliers)
            step = _step(graph, relaxed, side, flow, vectors)
            if multipliers.any() and "branch" not in step:
                step["multipliers"] = _named(stated, multipliers / graph.weights.sum())
        tree.append(step)
        if "branch" in step:
            taken = side.copy()
            side[step["branch"]], taken[step["branch"]] = OUT, IN
            waiting.append((side, flow, vectors, multipliers))
            waiting.append((taken, flow.copy(), vectors.copy(), multipliers.copy()))
        elif "in" in step:
            side[step["in"]], side[step["out"]] = IN, OUT
            waiting.append((side, flow, vectors, multipliers))
    version = _VERSION_WITH_RULES if stated.value else _VERSION
    return {"format_version": version, "hurdle": [*hurdle.as_integer_ratio()], "tree": tree}


def _by_rules(rules: LoadLimits, sub: Subproblem, side: Sides) -> Step | None:
    """The step of the first row that closes the case or fixes a node."""
    for row, loads in enumerate(rules.loads):
        if (fixed := _fixed(overload_of(rules, row, sub, side), loads, 0.0, side)) is not None:
            return {"by": "rules"} | fixed
    return None


def _named(stated: NodeRules, multipliers: Floats) -> list[list[int]]:
    """Each with its row, counted from 1, and its sign, and as a fraction for the exact loads."""
    sides, divisors = stated.rounded.sides, stated.rows.divisors
    return [
        [1 + row, sign, *(Fraction(multiplier) / divisors[row]).as_integer_ratio()]
        for row, sign, multiplier in zip(
            sides.row.tolist(), sides.sign.tolist(), multipliers.tolist(), strict=True
        )
        if multiplier
    ]


def _step(graph: EdgeArrays, sub: Subproblem, side: Sides, flow: Floats, vectors: Floats) -> Step:
    """The first test that closes the case or fixes a node, and failing all of them a branch."""
    if (fixed := _fixed(sub, *degree_prices(graph, sub, side), side)) is not None:
        return fixed
    price = flow_prices(graph, sub, flow)
    if (fixed := _fixed(sub, price, 0.0, side)) is not None:
        edges = sub.edges[np.lexsort((graph.heads[sub.edges], graph.tails[sub.edges]))]
        return {"flows": _whole(flow[edges] / graph.weights[edges])} | fixed
    if len(sub.nodes) in _DENSE and semidefinite.refutes(graph, sub, vectors):
        return {"shifts": _whole(semidefinite.shifts(graph, sub, vectors) / graph.weights.sum())}
    merit = sub.open_weight - np.abs(price - cheapest(sub, price)[1])
    return {"branch": int(sub.nodes[merit[sub.nodes].argmax()])}


def _fixed(sub: Subproblem, price: Floats, addition: float, side: Sides) -> Step | None:
    """The nodes that these prices fix; an empty step if they leave no set, and None if no use."""
    after = side.copy()
    if not fix_by_price(sub, price, addition, after):
        return {}
    taken, left = (np.flatnonzero((side == FREE) & (after == to)).tolist() for to in (IN, OUT))
    return {"in": taken, "out": left} if taken or left else None


def _whole(shares: Floats) -> list[int]:
    return [round(share * _UNIT) for share in shares.tolist()]
