"""The semidefinite bound, which is far stronger than any flow where the graph has no bottleneck.

Write y = 2x − 1 for the f free nodes and append a last entry of 1. Then 4·excess = base + yᵀCy,
where C holds −w between free nodes and their costs in the last row and column. The size is right
when aᵀy = 0, for a = (1, …, 1, f − 2·wanted). Since y[i]² = 1, for any numbers u,

    4·excess = (base + Σu) + yᵀ(C − diag u)y.

So if base + Σu = 0 and C − diag u is positive definite on the plane aᵀy = 0, no excess is negative.
That test is the proof. Unit vectors in place of the y[i] only serve to guess u.
"""

import numpy as np

from coterie.exact.community.subproblem import EdgeArrays, Subproblem, Unsigned
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import kernel

#: The dimension of the vectors.
RANK = 8

_ROUNDS = 4
_SWEEPS = 4
_PENALTY = 2.0
_OVER_RELAXATION = 0.45
_ROUNDING = 1e-15


def random_vectors(n: int) -> Floats:
    """A unit vector for each node, and a last row for the multiplier of aᵀy = 0."""
    vectors = np.random.default_rng(0).normal(size=(n + 1, RANK))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    vectors[n] = 0
    return vectors


@kernel
def refutes(graph: EdgeArrays, sub: Subproblem, vectors: Floats) -> bool:
    """Whether it proves that no excess is negative. The vectors are improved in place."""
    place = np.empty(len(sub.cost), np.uint32)  # among the free nodes
    for v in range(len(place)):
        place[v] = len(place)
    base, weight = 4 * sub.constant, 0.0
    for i, v in enumerate(sub.nodes):
        place[v] = i
        base += 2 * sub.cost[v] + sub.open_weight[v]
        weight += sub.open_weight[v]
    for v in range(len(place)):
        for d in range(RANK if place[v] == len(place) else 0):
            vectors[v, d] = 0.0
    for _ in range(_ROUNDS):
        _descend(graph, sub, vectors, _PENALTY * weight / len(sub.nodes) ** 2)
        u = _guess_diagonal(graph, sub, vectors)
        surplus = base
        for value in u:
            surplus += value
        if not surplus > 0:  # the relaxation itself has a negative excess, or nearly
            return False
        for i in range(len(u)):
            u[i] -= surplus / len(u)
        size = abs(sub.constant) + surplus
        if _is_definite(_on_plane(graph, sub, place, u, size)):
            return True
    return False


def shifts(graph: EdgeArrays, sub: Subproblem, vectors: Floats) -> Floats:
    """The u of the free nodes with which ``refutes`` has just succeeded."""
    u = _guess_diagonal(graph, sub, vectors)
    base = 4 * sub.constant + (2 * sub.cost + sub.open_weight)[sub.nodes].sum()
    return u[:-1] - (base + u.sum()) / len(u)


@kernel
def _descend(graph: EdgeArrays, sub: Subproblem, vectors: Floats, penalty: float) -> None:
    """Turn each vector in turn downhill on the augmented Lagrangian. The 1 is the first axis."""
    imbalance, step = np.zeros(RANK), np.empty(RANK)
    imbalance[0] = len(sub.nodes) - 2 * sub.wanted
    for v in sub.nodes:
        for d in range(RANK):
            imbalance[d] += vectors[v, d]
    for _ in range(_SWEEPS):
        for v in sub.nodes:
            length = 0.0
            for d in range(RANK):
                step[d] = -vectors[-1, d] - penalty * (imbalance[d] - vectors[v, d])
                step[d] += _pull(graph, vectors, v, d) - sub.cost[v] * (d == 0)
                length += step[d] * step[d]
            back, length = np.sqrt(length) * _OVER_RELAXATION / (1 + _OVER_RELAXATION), 0.0
            for d in range(RANK):
                step[d] -= back * vectors[v, d]
                length += step[d] * step[d]
            if length > 0:
                scale = 1 / np.sqrt(length)
                for d in range(RANK):
                    imbalance[d] += scale * step[d] - vectors[v, d]
                    vectors[v, d] = scale * step[d]
        for d in range(RANK):
            vectors[-1, d] += penalty / 2 * imbalance[d]


@kernel
def _guess_diagonal(graph: EdgeArrays, sub: Subproblem, vectors: Floats) -> Floats:
    """The multipliers of |vector|² = 1, were the vectors optimal."""
    u = np.zeros(len(sub.nodes) + 1)
    u[-1] = (len(sub.nodes) - 2 * sub.wanted) * vectors[-1, 0]
    for i, v in enumerate(sub.nodes):
        u[i] = sub.cost[v] * vectors[v, 0]
        u[-1] += u[i]
        for d in range(RANK):
            u[i] += vectors[v, d] * (vectors[-1, d] - _pull(graph, vectors, v, d))
    return u


@kernel
def _pull(graph: EdgeArrays, vectors: Floats, node: int, axis: int) -> float:
    pull = 0.0
    for arc in range(graph.starts[node], graph.starts[node + 1]):
        pull += graph.strengths[arc] * vectors[graph.neighbours[arc], axis]
    return pull


@kernel
def _on_plane(
    graph: EdgeArrays, sub: Subproblem, place: Unsigned, u: Floats, size: float
) -> Floats:
    """The upper triangle of C − diag u with y[0] eliminated by aᵀy = 0, less a margin.

    With ``size`` the sum of all magnitudes involved, the trace is at most 2·(f + 2)²·size, and the
    rounding errors of elimination have a norm of at most (f + 2)·2⁻⁵³ times the trace.
    The margin is over 4 times that.
    """
    f = len(sub.nodes)
    full = np.zeros((f + 1, f + 1))
    for e in sub.edges:
        i, j = place[graph.tails[e]], place[graph.heads[e]]
        full[min(i, j), max(i, j)] = -graph.weights[e]
    for i, v in enumerate(sub.nodes):
        full[i, f] = sub.cost[v]
        size += 2 * abs(sub.cost[v]) + sub.open_weight[v]
    a = np.empty(f + 1)
    for i in range(f + 1):
        a[i] = 1 if i < f else f - 2 * sub.wanted
        full[i, i] = -u[i]
        size += abs(u[i])
    reduced = np.empty((f, f))
    for i in range(1, f + 1):
        for j in range(i, f + 1):
            correction = a[i] * a[j] * full[0, 0] - a[i] * full[0, j] - a[j] * full[0, i]
            reduced[i - 1, j - 1] = full[i, j] + correction
        reduced[i - 1, i - 1] -= _ROUNDING * (f + 2.0) ** 3 * size
    return reduced


@kernel
def _is_definite(upper: Floats) -> bool:
    """Whether every pivot of symmetric elimination is positive. The matrix is overwritten."""
    for j in range(len(upper)):
        if not upper[j, j] > 0:
            return False
        for i in range(j + 1, len(upper)):
            factor, row, pivot_row = upper[j, i] / upper[j, j], upper[i, i:], upper[j, i:]
            for at in range(len(row)):
                row[at] -= factor * pivot_row[at]
    return True
