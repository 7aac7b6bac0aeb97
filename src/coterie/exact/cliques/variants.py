"""Separation of hypermetric inequalities by local search, from the vectors of cuts in use.

Triangles grow into stars this way, and stars into cuts with several centres.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.constraints.inequalities import VIOLATION
from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.matrix import Rows, rows_of
from coterie.graph.arrays import Floats, Indices
from coterie.runtime.compiled import helper, kernel

#: A variant differs from its parent in at most this many coefficients.
_STEPS = 4
#: The search is in fixed-point numbers, ``_LANES`` at a time. An overflow only wastes a cut.
_ONE, _FAINT, _NEVER, _LANES = 4096, 5, 2**15 - 1, 64

_Fixed = NDArray[np.int16]


class Table(NamedTuple):
    """A fractional point. Row i is 0 outside starts[i]:ends[i]."""

    x: _Fixed
    starts: Indices
    ends: Indices


def table_of(x: sparse.csr_array) -> Table:
    fixed = (x.data * _ONE).round().astype(np.int16)
    table = sparse.csr_array((fixed, x.indices, x.indptr), x.shape).toarray()
    lanes, rows = x.indices.astype(np.int64) // _LANES * _LANES, x.indptr[:-1]
    ends = (np.maximum.reduceat(lanes, rows) + _LANES).clip(0, len(table))
    return Table(table, np.minimum.reduceat(lanes, rows), ends)


def variants(table: Table, parents: sparse.csr_array, scaling: Floats, most: int) -> Cuts:
    """The deepest cuts a few steps from the vectors of ``parents``.

    Depth is the violation over (Σ scaling · b²)², which favours short cuts among heavy groups.
    """
    groups, changes, depth = _vary(table, rows_of(parents), scaling)
    deepest = largest(depth, min(2 * most, int(np.count_nonzero(depth))))
    starts = _STEPS * np.arange(len(deepest) + 1)
    entries = changes[deepest].ravel(), groups[deepest].ravel(), starts
    steps = sparse.csr_array(entries, (len(deepest), len(scaling)))
    cuts = Cuts.of_hypermetric(parents[deepest] + steps)
    return cuts[np.flatnonzero(cuts.first_copies() == np.arange(len(cuts)))[:most]]


def largest(scores: Floats, count: int) -> Indices:
    """Their places, the largest first. Ties go the same way on every machine."""
    least = np.partition(scores, -count)[-count] if 0 < count < len(scores) else -np.inf
    high = np.flatnonzero(scores >= least)
    return high[np.argsort(-scores[high], kind="stable")[:count]]


@kernel
def _vary(table: Table, parents: Rows, scaling: Floats) -> tuple[Indices, Indices, Floats]:
    """For each parent: the groups whose coefficients change, by how much, and the depth reached.

    With h = x·b, raising b[i] adds −h[i] to the violation, and lowering it adds h[i] − 1. A group
    changes once at most, and only if it is in the cut or |h| shows it to be related.
    """
    (x, starts, ends), (firsts, members, vectors) = table, parents
    n, count = len(x), len(firsts) - 1
    groups, changes = np.zeros((count, _STEPS), np.int64), np.zeros((count, _STEPS), np.int64)
    b, h, depth = np.zeros(n, np.int64), np.zeros(n, np.int16), np.zeros(count)
    least = h + np.int16(_FAINT)  # of |h|
    for parent in range(count):
        violation = size = 0.0
        taken, low, high = 0, n, 0  # h is 0 outside low:high
        for step in range(firsts[parent] - firsts[parent + 1], _STEPS):
            at = firsts[parent + 1] + step
            group = members[at] if step < 0 else low + _best_step(h[low:high], least[low:high])
            if step >= 0 and group < low:
                break
            change = int(vectors[at]) if step < 0 else 1 if h[group] < _ONE // 2 else -1
            violation += change * ((1 - change) / 2 - h[group] / _ONE)
            size += scaling[group] * change * (2 * b[group] + change)
            b[group] += change
            least[group] = 0 if step < 0 else _NEVER
            if step >= 0:
                groups[parent, step], changes[parent, step] = group, change
                if violation > max(2 * VIOLATION, depth[parent] * size**2):
                    depth[parent], taken = violation / size**2, step + 1
            if step + 1 < _STEPS:
                start, end = starts[group], ends[group]
                low, high = min(low, start), max(high, end)
                _add(h[start:end], x[group, start:end], change)
        for step in range(firsts[parent] - firsts[parent + 1], _STEPS):
            group = members[firsts[parent + 1] + step] if step < 0 else groups[parent, step]
            b[group], least[group] = 0, _FAINT
            if step >= taken:
                changes[parent, step] = 0
        h[low:high] = 0
    return groups, changes, depth


@helper
def _add(h: _Fixed, row: _Fixed, times: int) -> None:
    for i in range(len(h)):
        h[i] += np.int16(times) * row[i]


@helper
def _best_step(h: _Fixed, least: _Fixed) -> int:
    """The group whose coefficient is best changed, or −1. In this form both loops use SIMD."""
    best, chosen = np.int16(-1), np.int32(-1)
    for i in range(len(h)):
        best = max(best, _merit(h, least, i))
    for i in range(len(h) if best >= 0 else 0):
        chosen = max(chosen, np.int32(i) if _merit(h, least, i) == best else np.int32(-1))
    return int(chosen)


@helper
def _merit(h: _Fixed, least: _Fixed, i: int) -> np.int16:
    merit = np.int16(abs(np.int16(h[i] - _ONE // 2)))
    return merit if np.int16(abs(h[i])) >= least[i] else np.int16(-1)
