"""A graph at one level of coarseness, with what the objective needs to know about each node."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.graph.arrays import Floats, Indices, Records
from coterie.graph.network import Labels, Network
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.objectives.cliques import CliquePartitioning
from coterie.objectives.potts import ConstantPotts
from coterie.objectives.separable import Quality, SeparableProblem
from coterie.runtime.compiled import entry

#: ``inner`` counts both ends of each edge inside the node. A separable objective keeps the node's
#: volume in ``out``, and its size in ``into``.
NODE = np.dtype([("inner", "f8"), ("out", "f8"), ("into", "f8")])
#: Of all weight. Positive edges that have less are not scaled up in full, lest a sum overflow.
_LEAST_SHARE = 1e-100
#: Among weights of mixed scale, each counts for at most so many times all that is lighter.
_WIDEST_GAP = 1_000


class Rows(NamedTuple):
    """A matrix in compressed sparse rows."""

    start: Indices
    column: NDArray[np.int32]
    value: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> Self:
        columns = matrix.indices.astype(np.int32, copy=False)
        return cls(matrix.indptr.astype(np.int64), columns, matrix.data)

    def matrix(self, columns: int) -> sparse.csr_array:
        shape = len(self.start) - 1, columns
        return sparse.csr_array((self.value, self.column, self.start), shape=shape, copy=True)

    def row(self) -> NDArray[np.int32]:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))


_NO_ROWS = Rows(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))


class Level(NamedTuple):
    """With pair gains, putting nodes i and j together gains the weight between them, less

        out[i] · into[j] + into[i] · out[j]       with one block,
        profile[i] · coupling · profile[j]        with several.

    A profile holds a node's out-weight in each block, then its in-weight in each block. Each
    term of the null model has blocks of its own.
    """

    quality: Quality | None  # of a separable objective; None for pair gains
    edges: Rows  # symmetric, no loops; positive for a separable objective
    nodes: Records
    profile: Rows = _NO_ROWS
    coupling: Rows = _NO_ROWS
    limits: CoarseLimits | None = None
    rewards: bool = False  # whether nodes can gain together without an edge

    @property
    def n(self) -> int:
        return len(self.nodes)

    @property
    def size(self) -> int:
        """About the work of visiting every node once."""
        return len(self.edges.column) + 8 * self.n

    @property
    def span(self) -> float:
        """About the most that two partitions can differ in value. At least 1."""
        if self.quality:
            return max(1, self.n * (self.quality.highest - self.quality.lowest))
        expected = self.nodes["out"].sum() * self.nodes["into"].sum()
        return float(max(1, np.abs(self.edges.value).sum() / 2, expected))

    @property
    def most_communities(self) -> int:
        return min(self.n, self.limits.most_communities) if self.limits else self.n

    def null_model(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The profiles and their coupling as matrices, also with one block."""
        if columns := len(self.coupling.start) - 1:
            return self.profile.matrix(columns), self.coupling.matrix(columns)
        profile = np.column_stack([self.nodes["out"], self.nodes["into"]])
        return sparse.csr_array(profile), sparse.csr_array(1 - np.eye(2))

    def with_resolution(self, factor: float) -> "Level":
        """The pair gains with every expected weight multiplied by ``factor``."""
        nodes = self.nodes.copy()
        nodes["out"] *= factor
        coupling = self.coupling._replace(value=self.coupling.value * factor)
        return self._replace(nodes=nodes, coupling=coupling)

    def contract(self, groups: Labels) -> "Level":
        """Make one node of each group. Groups are numbered from 0 without gaps."""
        count, entries = int(groups.max()) + 1, len(self.edges.column)
        nodes = np.zeros(count, NODE)
        edges = Rows(np.zeros(count + 1, np.int64), np.empty(entries, np.int32), np.empty(entries))
        members = np.argsort(groups, kind="stable")
        _contract(self.edges, self.nodes, groups, members, edges, nodes, np.full(count, -1))
        edges = Rows(edges.start, edges.column[: edges.start[-1]], edges.value[: edges.start[-1]])
        profile = self.profile
        if len(profile.column):
            cells = profile.value, (groups[profile.row()], profile.column)
            profile = Rows.of(sparse.csr_array(cells, shape=(count, len(self.coupling.start) - 1)))
        limits = self.limits and self.limits.contract(groups)
        return self._replace(edges=edges, nodes=nodes, profile=profile, limits=limits)


def separable_level(problem: SeparableProblem) -> Level:
    network = problem.network
    unit = network.scaled.max()
    edges = _edges(network, unit)
    nodes = np.zeros(network.n, NODE)
    nodes["inner"] = 2 * _rounded(network.loops / unit)
    nodes["out"] = nodes["inner"] + np.bincount(edges.row(), edges.value, network.n)
    nodes["into"] = 1
    return Level(problem.quality, edges, nodes)


def pair_gain_level(problem: CliquePartitioning) -> Level:
    """The gains as shares of the problem's ``scale``, or of the part of it that can be won."""
    if not isinstance(problem, ConstantPotts):
        return _level(problem, problem.scale, problem.resolution)
    # At this resolution fewer pairs beat any edges, as they do at any higher one.
    level = _level(problem, problem.scale, min(problem.resolution, 4 * problem.scale))
    if len(level.edges.value) == 0:
        return level
    weights = _with_gaps_narrowed(level)
    at_stake = weights.clip(0).sum() or np.median(-weights) * len(weights)
    unit = max(at_stake / 2, _LEAST_SHARE)
    # While communities are free to split, any weight below −1 outweighs all the positive edges.
    weights = (weights / unit).clip(-2 if problem.only_links else -np.inf)
    return level._replace(edges=level.edges._replace(value=weights)).with_resolution(1 / unit)


def _with_gaps_narrowed(level: Level) -> Floats:
    """Users part or join nodes by a huge weight, which would drown the others in rounding.

    Limits may overrule some such weights, so their order matters. Only the wide gaps are narrowed.
    """
    weights, sizes = level.edges.value, np.abs(level.edges.value)
    if sizes.max() <= _WIDEST_GAP**2 * sizes.min():
        return weights
    sizes, rank, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    expected = level.nodes["out"].sum() * level.nodes["into"].sum()
    lighter = expected + np.append(0, (sizes * counts).cumsum()[:-1])
    wide = (lighter > 0) & (sizes > _WIDEST_GAP * lighter)
    factors = np.divide(_WIDEST_GAP * lighter, sizes, out=np.ones(len(sizes)), where=wide)
    return weights * factors.cumprod()[rank]


def _level(problem: CliquePartitioning, scale: float, resolution: float) -> Level:
    n, terms = problem.network.n, problem.expectations
    edges = _edges(problem.network, scale / problem.edge_gain)
    weight, rewards = np.array([resolution / scale]), any(term.rewards for term in terms)
    nodes = np.zeros(n, NODE)
    if len(terms) == 1 and terms[0].affinity.shape == (1, 1) and not rewards:
        out, into, _, affinity = terms[0]
        nodes["out"] = _rounded(weight * affinity[0, 0] * into.sum()) * _rounded(out)
        nodes["into"] = _rounded(into / into.sum())
        return Level(None, edges, nodes)
    outs = weight * _rounded(np.array([term.out for term in terms]))
    intos = _rounded(np.array([term.into for term in terms]))
    nodes["out"], nodes["into"] = outs.sum(axis=0), intos.sum(axis=0)
    affinity = sparse.block_diag([term.affinity for term in terms], "csr")
    affinity.data = _rounded(affinity.data)
    count = affinity.shape[0]
    blocks = np.array([term.block + k * count // len(terms) for k, term in enumerate(terms)])
    places = np.tile(np.arange(n), 2 * len(terms)), np.append(blocks, blocks + count)
    profile = sparse.csr_array((np.append(outs, intos), places), shape=(n, 2 * count))
    profile.eliminate_zeros()
    coupling = sparse.block_array([[None, affinity], [affinity.T, None]], format="csr")
    return Level(None, edges, nodes, Rows.of(profile), Rows.of(coupling), rewards=rewards)


def _edges(network: Network, unit: float) -> Rows:
    edges = Rows.of(network.adjacency)
    return edges._replace(value=_rounded(edges.value / unit))


def _rounded(values: Floats) -> Floats:
    """Keep 32 bits of each number, so that the noise from rescaling the weights breaks no tie."""
    bits = values.view(np.int64) + (1 << 20)
    bits &= -(1 << 21)
    return bits.view(np.float64)


@entry
def _contract(
    edges: Rows,
    nodes: Records,
    groups: Labels,
    members: Indices,
    merged: Rows,
    totals: Records,
    position: Indices,
) -> None:
    """Fill ``merged`` and ``totals``. ``position`` is where each column was last written."""
    end = 0
    for node in members:
        group = groups[node]
        begin, total = merged.start[group], totals[group]
        total["inner"] += nodes[node]["inner"]
        total["out"] += nodes[node]["out"]
        total["into"] += nodes[node]["into"]
        for e in range(edges.start[node], edges.start[node + 1]):
            other = groups[edges.column[e]]
            if other == group:
                total["inner"] += edges.value[e]
            elif position[other] >= begin:
                merged.value[position[other]] += edges.value[e]
            else:
                position[other] = end
                merged.column[end] = other
                merged.value[end] = edges.value[e]
                end += 1
        merged.start[group + 1] = end
