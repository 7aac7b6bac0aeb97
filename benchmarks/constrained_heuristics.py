"""The default heuristic under constraints, on an LFR graph of 100,000 nodes."""

import functools
import random
from typing import Any

from benchmarks.harness import Lines, Suite, timed

NODES, LINKS = 100_000, 1_000
SIZES = {"min_size": 20, "max_size": 200}


@functools.cache
def _lfr() -> tuple[Any, Any]:
    """The graph, and its matrix."""
    import networkx as nx

    import coterie

    G = coterie.truth.generate("lfr", nodes=NODES)
    return G, nx.to_scipy_sparse_array(G, range(NODES))


def _links(G: Any) -> dict[str, list[tuple[int, int]]]:
    """As many must-links as cannot-links. Half of each go against the planted communities."""
    rng, planted, count = random.Random(0), dict(G.nodes(data="community")), LINKS // 4
    inside = rng.sample([(u, v) for u, v in G.edges if planted[u] == planted[v]], 2 * count)
    pairs = (rng.sample(range(NODES), 2) for _ in range(4 * count))
    across = [(u, v) for u, v in pairs if planted[u] != planted[v]]
    return {
        "together": inside[:count] + across[:count],
        "apart": inside[count:] + across[count : 2 * count],
    }


def _solve(matrix: Any, objective: str = "modularity", **keywords: Any) -> tuple[float, Any]:
    import coterie

    solve = functools.partial(coterie.best_partition, objective=objective, method="heuristic")
    solve(matrix[:300, :300], max_size=5)  # imports and caches
    return timed(lambda: solve(matrix, **keywords))


def many_links() -> Lines:
    import coterie

    G, matrix = _lfr()
    both = _links(G) | SIZES
    yield "objective", "constraints", "value", "seconds"
    for objective, name, constraints in (
        ("modularity", "none", {}),
        ("modularity", "links, sizes", both),
        ("modularity", "links, sizes, connected", both | {"connected": True}),
        ("persistence", "links, sizes", both),
    ):
        seconds, result = _solve(matrix, objective, **constraints)
        allowed = result.communities and coterie.verify(matrix, result)
        yield objective, name, f"{result.value:.6f}" if allowed else "none", f"{seconds:.3g}"


def _leiden(G: Any, max_size: int) -> tuple[float, Any]:
    import igraph
    import leidenalg

    peer, optimiser = igraph.Graph(len(G), list(G.edges)), leidenalg.Optimiser()
    optimiser.set_rng_seed(1)
    optimiser.max_comm_size = max_size
    optimiser.community_constraint_enforcement = 1  # by default, 0.12 does not keep the limit
    partition = leidenalg.ModularityVertexPartition(peer)
    seconds, _ = timed(lambda: optimiser.optimise_partition(partition))
    if max(partition.sizes()) > max_size:
        raise RuntimeError(f"leidenalg made a community of {max(partition.sizes())} nodes")
    return seconds, partition.membership


def size_race() -> Lines:
    """Ours must return within the time that the peer took."""
    import coterie

    G, matrix = _lfr()
    yield "`max_size`", "peer value", "peer seconds", "our value", "our seconds"
    for size in (30, 200):
        allowed, membership = _leiden(G, size)
        theirs = coterie.score(matrix, dict(enumerate(membership)), "modularity")
        seconds, ours = _solve(matrix, max_size=size, seed=1, time_limit=0.8 * allowed)
        yield size, f"{theirs:.6f}", f"{allowed:.3g}", f"{ours.value:.6f}", f"{seconds:.3g}"


SUITES: dict[str, Suite] = {"many-links": many_links, "max-size": size_race}
