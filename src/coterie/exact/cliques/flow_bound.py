"""A bound from a multicommodity flow, for graphs too large for a table of pairs.

Two nodes are together unless some edge on a path between them is cut. So a pair's expected weight
may be sent along a path, as flow: it is paid either by the pair or by an edge that is cut. An edge
can pay up to its own gain. The bound is the sum of all gains, less the flow, plus whatever flow the
edges carry beyond their gains. This is the dual of the path relaxation of the multicut problem.
It holds for any choice of paths.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels
from coterie.objectives.cliques import CliquePartitioning
from coterie.runtime.compiled import helper, kernel, widen
from coterie.search import Method, Search

#: The work is nodes times edges, and past this it would not end in a minute.
_MOST_WORK = 1e10
_MOST_BLOCKS = 1000
#: No flow takes a path of this length. An edge is exp(_CONGESTION · (load / gain − time)) times
#: ``_FIRST_LENGTH`` long, as time goes from 0 to 1: full edges are avoided.
_REACH, _FIRST_LENGTH, _CONGESTION = 250, 60.0, 8.0
#: A node sends its flow in one portion for each so many edges of mean weight that it has.
_PORTION = 8
_BATCHES = 100
#: Room for the rounding errors of the sums, as a share of all gains.
_ROUNDING = 1e-7


class _Edges(NamedTuple):
    """Those that gain, as adjacency lists."""

    starts: NDArray[np.uint32]
    heads: NDArray[np.uint32]
    edge: NDArray[np.uint32]  # of each arc
    gain: Floats  # of each edge
    load: Floats


def _run(problem: CliquePartitioning, search: Search) -> None:
    out, into, block, affinity = problem.expectations[0]
    demands = problem.resolution * out, into, block, affinity.toarray()
    edges, rng = _gaining_edges(problem), np.random.default_rng(search.settings.seed)
    portions = np.ceil(out / (out.sum() or 1) * len(edges.heads) / _PORTION).astype(np.int64)
    sources = rng.permutation(np.repeat(np.arange(len(out)), portions))
    ceiling = problem.constant + problem.most_rewards + edges.gain.sum()
    ceiling += _ROUNDING * (problem.scale + abs(ceiling))
    for done, batch in enumerate(np.array_split(sources, _BATCHES), 1):
        if search.clock.expired:
            break
        ceiling -= _send(edges, demands, batch, portions, done / _BATCHES)
        search.tighten(ceiling + (edges.load - edges.gain).clip(0).sum())


def _gaining_edges(problem: CliquePartitioning) -> _Edges:
    pairs = sparse.triu(problem.network.adjacency > 0, 1, format="coo")
    gain = problem.edge_gain * problem.network.adjacency[pairs.row, pairs.col]
    numbers = sparse.csr_array((np.arange(pairs.nnz) + 1, pairs.coords), pairs.shape)
    arcs = (numbers + numbers.T).tocsr()
    starts, heads, edge = (a.astype(np.uint32) for a in (arcs.indptr, arcs.indices, arcs.data - 1))
    return _Edges(starts, heads, edge, gain, np.zeros(len(gain)))


@helper
def _length(edges: _Edges, edge: int, time: float) -> int:
    length = _FIRST_LENGTH * np.exp(_CONGESTION * (edges.load[edge] / edges.gain[edge] - time))
    return int(min(1 + length, _REACH))


@kernel
def _send(
    edges: _Edges,
    demands: tuple[Floats, Floats, Labels, Floats],
    sources: Indices,
    portions: Indices,
    time: float,
) -> float:
    """Each source serves all nodes within reach, by shortest paths. Returns the flow sent.

    The queue of Dijkstra's algorithm is a linked list for each distance (Dial's buckets).
    """
    (out, into, block, affinity), (starts, heads, edge, _, load) = demands, edges
    n, sent = len(out), 0.0
    length = np.zeros(len(load), np.uint8)
    for e in range(len(load)):
        length[e] = _length(edges, e, time)
    distance, flow = np.full(n, _REACH, np.uint8), np.zeros(n)
    parent, by, order = np.zeros(n, np.uint32), np.zeros(n, np.uint32), np.zeros(n, np.uint32)
    first = np.zeros(_REACH, np.uint32)  # entries are counted from 1
    queued, behind = np.zeros(len(heads) + 2, np.uint32), np.zeros(len(heads) + 2, np.uint32)
    for source in sources:
        distance[source], first[0], queued[1] = 0, 1, source
        entries, reached = 1, 0
        for far in range(_REACH):
            while first[far]:
                node = queued[first[far]]
                first[far] = behind[first[far]]
                if distance[node] != far:
                    continue
                order[reached] = node
                reached += 1
                for arc in range(starts[node], starts[node + 1]):
                    head, further = heads[arc], far + np.int64(length[edge[arc]])
                    if further < distance[head]:
                        distance[head], parent[head], by[head] = further, node, edge[arc]
                        entries += 1
                        queued[entries], behind[entries] = head, first[further]
                        first[further] = entries
        share = out[source] / portions[source]
        for at in range(reached - 1, 0, -1):
            node = order[at]
            demand = share * into[node] * affinity[block[source], block[node]]
            sent += demand
            load[by[node]] += flow[node] + demand
            length[by[node]] = _length(edges, widen(by[node]), time)
            flow[parent[node]] += flow[node] + demand
            flow[node], distance[node] = 0, _REACH
        flow[source], distance[source] = 0, _REACH
    return sent


def _unsupported(problem: CliquePartitioning) -> str | None:
    expected = next(iter(problem.expectations), None)
    if not expected or expected.rewards or not (problem.network.adjacency.data > 0).any():
        return "needs edges that gain and pairs that cost"
    network = problem.network
    too_large = network.n * network.m > _MOST_WORK or expected.affinity.shape[0] > _MOST_BLOCKS
    return "would take too long" if too_large else None


METHOD = Method(_run, "a multicommodity flow", _unsupported)
