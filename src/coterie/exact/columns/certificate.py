"""Turns the floating-point prices of a finished search into the rational ones of a proof.

The *amounts* of a leaf are the prices of its blocks, the duals of its triples and the cardinality
dual, in this order and in the problem's own units.
"""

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
from coterie.exact.columns.terms import Prices
from coterie.graph.arrays import Floats, Indices

#: In the pricer's units, the finest grid of an amount, and the least room for rounding a price.
_FINEST, _LEAST_ROOM = 1e-15, 5e-14
_NUDGE = 1e-8
#: The coefficient of each unknown, and under ``_CONSTANT`` what makes their sum 0.
Equation = dict[int, Fraction]
_CONSTANT = -1


class _Unpriced(Exception):
    """A branch was closed by a constraint that the prices do not know."""


def write(
    parts: Iterable[tuple[Indices, BranchAndPrice]], version: int = 3
) -> dict[str, Any] | None:
    """The proof from trees that are explored, each with the positions of its nodes in the network.

    Version 3 has one part. None if some leaf has no prices that close it. Raises OutOfTime.
    """
    try:
        written = [
            {"nodes": nodes.tolist(), "tree": _subtree(nodes, tree, (), version)}
            for nodes, tree in parts
        ]
    except _Unpriced:
        return None
    return {"format_version": version, "parts": written}


def _subtree(nodes: Indices, tree: BranchAndPrice, path: Decisions, version: int) -> dict[str, Any]:
    """It is cut off wherever a bound reaches the final incumbent."""
    if path in tree.bounds and tree.bounds[path].value <= tree.part.cutoff:
        return _leaf(nodes, tree, tree.bounds[path], version)
    if (pair := tree.splits.get(path)) is None:
        raise _Unpriced
    return {
        "pair": nodes[list(pair)].tolist(),
        "together": _subtree(nodes, tree, (*path, Decision(pair, True)), version),
        "apart": _subtree(nodes, tree, (*path, Decision(pair, False)), version),
    }


def _leaf(nodes: Indices, tree: BranchAndPrice, bound: Bound, version: int) -> dict[str, Any]:
    """Prices are rounded up where there is room. Elsewhere their ties are made exact."""
    part, branch, prices = tree.part, bound.branch, bound.prices
    precision = part.search.precision
    room = part.value + float(precision.grain) * precision.exact / part.unit - bound.value
    if room > _LEAST_ROOM * branch.size:  # half goes to the prices, and a quarter to the grid
        raised = prices._replace(node=prices.node + part.margin + room / (2 * branch.size))
        grid = room / (4 * (branch.size + prices.cuts + branch.limits.most_communities))
        exact = _rounded_up(_amounts(raised), grid, part.unit)
    else:
        raised = prices._replace(node=prices.node + 2 * part.margin)
        exact = _rounded_up(_amounts(raised), _FINEST, part.unit)
        exact = _tight_amounts(tree, bound, version) or exact
    node_prices = dict(zip(branch.leaders.tolist(), exact, strict=False))
    triples = nodes[branch.leaders[prices.subsets[: prices.cuts, :3]]].tolist()
    return {
        "prices": [str(node_prices.get(node, 0)) for node in range(len(nodes))],
        "trios": [
            {"nodes": triple, "toll": str(dual)}
            for triple, dual in zip(triples, exact[branch.size : -1], strict=True)
        ],
    } | ({"cardinality": str(exact[-1])} if version == 3 else {})


def _amounts(prices: Prices) -> Floats:
    """Here they are still in the pricer's units."""
    return np.concatenate([prices.node, prices.subset_row[: prices.cuts], [prices.cardinality]])


def _rounded_up(amounts: Floats, grid: float, unit: float) -> list[Fraction]:
    """In the problem's units, on a grid of a power of ten that is no coarser than the given one."""
    step = Fraction(10) ** math.floor(math.log10(grid * unit))
    return [math.ceil(Fraction(amount * unit) / step) * step for amount in amounts.tolist()]


def _tight_amounts(tree: BranchAndPrice, bound: Bound, version: int) -> list[Fraction] | None:
    """Amounts that keep every tie exactly, or None if near-ties get in the way.

    A community outside the pool may tie by chance, and rounding would tip it either way. So the
    amounts that the known ties leave free are nudged, until the pricing finds nothing tipped.
    """
    part, pool, branch, prices = tree.part, tree.pool, bound.branch, bound.prices
    amounts = _amounts(prices)
    nudges = _NUDGE * np.random.default_rng(0).random(len(amounts))
    guess = _rounded_up(amounts + nudges, _FINEST, part.unit)
    # A cardinality dual of 0 stays so.
    pivots = {} if prices.cardinality else {len(amounts) - 1: {len(amounts) - 1: Fraction(1)}}
    count = branch.limits.most_communities if amounts[-1] > 0 else branch.limits.fewest_communities
    known = 0
    while known < len(pool.values):
        _eliminate(_ties(tree, bound, known), pivots)
        known, exact = len(pool.values), _substitute(pivots, guess)
        floats = np.array(exact, float) / part.unit
        unsigned = exact[branch.size if version == 3 else 0 : -1]
        if min(unsigned, default=0) < 0 or floats[:-1].sum() + count * floats[-1] > part.cutoff:
            break
        subset_row = np.append(floats[branch.size : -1], prices.subset_row[prices.cuts :])
        nudged = Prices(floats[: branch.size], prices.subsets, subset_row, floats[-1], prices.cuts)
        _, tipped = part.pricer.on(branch).price(nudged, part.margin, part.search.clock)
        if tipped.nnz == 0:
            return exact
        pool.add(branch.to_nodes(tipped))
    return None


def _ties(tree: BranchAndPrice, bound: Bound, first: int) -> Iterator[Equation]:
    """For each community from ``first`` on that breaks even: its charges add up to its value."""
    part, pool, branch, prices = tree.part, tree.pool, bound.branch, bound.prices
    known = first + np.flatnonzero(branch.admits(pool.communities[first:]))
    sets = branch.to_blocks(pool.communities[known])
    triples = incidence(prices.subsets[: prices.cuts, :3], branch.size)
    usage = sparse.hstack([sets, sets @ triples.T > 1, np.ones((len(known), 1))], format="csr")
    losses = usage @ _amounts(prices) - pool.values[known]
    for row in np.flatnonzero(losses < part.margin).tolist():
        value = part.pricer.exact_value(pool.communities[[known[row]]].indices)
        if value is not None:
            yield dict.fromkeys(usage[[row]].indices.tolist(), Fraction(1)) | {_CONSTANT: -value}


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
