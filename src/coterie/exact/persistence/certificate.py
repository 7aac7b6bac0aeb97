"""Turns the floating-point prices of a finished search into the rational ones of a proof."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from coterie.constraints.inequalities import incidence
from coterie.exact.columns.branch import Decision
from coterie.exact.columns.branch_and_price import BranchAndPrice, Decisions
from coterie.exact.columns.column_generation import Bound
from coterie.exact.columns.part import Part
from coterie.exact.columns.pool import Pool
from coterie.exact.columns.terms import Prices
from coterie.graph.arrays import Floats, Indices
from coterie.objectives.persistence import Persistence

_GRID = 10**15
_NUDGE = 1e-8
#: The coefficient of each unknown, and under ``_CONSTANT`` what makes their sum 0.
Equation = dict[int, Fraction]
_CONSTANT = -1


def of_parts(problem: Persistence, parts: list[dict[str, Any]]) -> dict[str, Any]:
    """Version 2 starts each tree from the problem's must-links and cannot-links."""
    return {"format_version": 2 if problem.constraints else 1, "parts": parts}


def of_part(nodes: Indices, tree: BranchAndPrice) -> dict[str, Any]:
    """The tree, cut off wherever a bound reaches the final incumbent."""
    part, pool, splits, bounds = tree.part, tree.pool, tree.splits, tree.bounds

    def subtree(path: Decisions) -> dict[str, Any]:
        if path not in splits or (path in bounds and bounds[path].value <= part.cutoff):
            return _leaf(nodes, part, pool, bounds[path])
        return {
            "pair": nodes[list(splits[path])].tolist(),
            "together": subtree((*path, Decision(splits[path], True))),
            "apart": subtree((*path, Decision(splits[path], False))),
        }

    return {"nodes": nodes.tolist(), "tree": subtree(())}


def _leaf(nodes: Indices, part: Part, pool: Pool, bound: Bound) -> dict[str, Any]:
    """Prices are rounded up where there is room. Elsewhere their ties are made exact."""
    branch, prices = bound.branch, bound.prices
    triples = prices.subsets[: prices.cuts, :3]
    exact = _on_grid(_amounts(prices) + 2 * part.margin)
    if sum(exact) > part.search.value - part.margin:
        exact = _tight_amounts(part, pool, bound) or exact
    node_prices = dict(zip(branch.leaders.tolist(), exact, strict=False))
    return {
        "prices": [str(node_prices.get(node, 0)) for node in range(len(nodes))],
        "trios": [
            {"nodes": nodes[branch.leaders[triple]].tolist(), "toll": str(dual)}
            for triple, dual in zip(triples, exact[branch.size :], strict=True)
        ],
    }


def _amounts(prices: Prices) -> Floats:
    return np.append(prices.node, prices.subset_row[: prices.cuts])


def _on_grid(amounts: Floats) -> list[Fraction]:
    return [Fraction(math.ceil(amount * _GRID), _GRID) for amount in amounts]


def _tight_amounts(part: Part, pool: Pool, bound: Bound) -> list[Fraction] | None:
    """Amounts that keep every tie exactly, or None if near-ties get in the way.

    A community outside the pool may tie by chance, and rounding would tip it either way. So the
    amounts that the known ties leave free are nudged, until the pricing finds nothing tipped.
    """
    branch, prices = bound.branch, bound.prices
    amounts = _amounts(prices)
    guess = _on_grid(amounts + _NUDGE * np.random.default_rng(0).random(len(amounts)))
    pivots: dict[int, Equation] = {}
    known = 0
    while known < len(pool.values):
        _eliminate(_ties(part, pool, bound, known), pivots)
        known, exact = len(pool.values), _substitute(pivots, guess)
        if min(exact) < 0 or sum(exact) > part.cutoff:
            break
        node, subset_row = np.array(exact[: branch.size], float), prices.subset_row.copy()
        subset_row[: prices.cuts] = exact[branch.size :]
        nudged = prices._replace(node=node, subset_row=subset_row)
        _, tipped = part.pricer.on(branch).price(nudged, part.margin, part.search.clock)
        if tipped.nnz == 0:
            return exact
        pool.add(branch.to_nodes(tipped))
    return None


def _ties(part: Part, pool: Pool, bound: Bound, first: int) -> Iterator[Equation]:
    """For each community from ``first`` on that breaks even: its charges add up to its value."""
    branch, prices, network = bound.branch, bound.prices, part.problem.network
    known = first + np.flatnonzero(branch.admits(pool.communities[first:]))
    sets = branch.to_blocks(pool.communities[known])
    triples = incidence(prices.subsets[: prices.cuts, :3], branch.size)
    usage = sparse.hstack([sets, sets @ triples.T > 1], format="csr")
    losses = usage @ _amounts(prices) - pool.values[known]
    for row in np.flatnonzero(losses < part.margin).tolist():
        inside = pool.communities[[known[row]]].toarray()[0] > 0
        tails, heads = inside[network.tails], inside[network.heads]
        inner = sum(map(Fraction, network.units[tails & heads].tolist()), Fraction(0))
        cut = sum(map(Fraction, network.units[tails ^ heads].tolist()))
        equation = dict.fromkeys(usage[[row]].indices.tolist(), Fraction(1))
        yield equation | {_CONSTANT: -2 * inner / (2 * inner + cut)}


def _eliminate(equations: Iterable[Equation], pivots: dict[int, Equation]) -> None:
    """Carry on a Gaussian elimination. Contradictory equations are skipped."""
    for equation in equations:
        for pivot, row in pivots.items():
            if factor := equation.get(pivot):
                for unknown, coefficient in row.items():
                    equation[unknown] = equation.get(unknown, 0) - factor * coefficient
        if unknowns := [u for u, coefficient in equation.items() if coefficient and u != _CONSTANT]:
            pivot = max(unknowns, key=lambda unknown: abs(equation[unknown]))
            pivots[pivot] = {u: c / equation[pivot] for u, c in equation.items() if c}


def _substitute(pivots: dict[int, Equation], guess: list[Fraction]) -> list[Fraction]:
    """The solution in which the free unknowns keep their guess."""
    values = dict(enumerate(guess)) | {_CONSTANT: Fraction(1)}
    for pivot, row in reversed(pivots.items()):
        values[pivot] -= sum(coefficient * values[unknown] for unknown, coefficient in row.items())
    return [values[unknown] for unknown in range(len(guess))]
