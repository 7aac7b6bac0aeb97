"""The default heuristic under constraints, on the classic graphs and on 100,000 nodes."""

import functools
import random
from typing import Any

from benchmarks.harness import Lines, Measured, Suite, graph, isolated, timed
from benchmarks.rule_cases import ANNEALED, rule_cases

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


def _checked_value(G: Any, result: Any) -> str:
    import coterie

    return f"{result.value:.6f}" if result.communities and coterie.verify(G, result) else "none"


def many_links() -> Lines:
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
        yield objective, name, _checked_value(matrix, result), f"{seconds:.3g}"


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


def classic_rules() -> Lines:
    """With a limit of 2 seconds, beside the values of a simple annealer."""
    import coterie

    solve = functools.partial(coterie.best_partition, method="heuristic", time_limit=2)
    for keywords in rule_cases(karate := graph("karate")).values():
        solve(karate, **keywords)  # imports and caches
    yield "graph", "rule", "annealer", "our value", "our seconds"
    for name, values in ANNEALED.items():
        G = graph(name)
        for (rule, keywords), annealed in zip(rule_cases(G).items(), values, strict=True):
            seconds, result = timed(functools.partial(solve, G, **keywords))
            yield name, rule, f"{annealed:.6f}", _checked_value(G, result), f"{seconds:.3g}"


def _under_rules(case: str) -> Measured:
    """The loads are random: a cost, a class of a twentieth of the nodes, and one of a half."""
    import numpy as np

    from coterie import Mean, Total

    rng, (_, matrix) = np.random.default_rng(0), _lfr()
    cost, rare, half = rng.integers(10, 100, NODES), *(rng.random((2, NODES)) < [[0.05], [0.5]])
    bounded = [Total(cost, at_most=8_000), Total(rare, at_least=2), Mean(half, at_least=0.45)]
    balanced = [Total(cost, within=0.02), Total(rare, within=0.1), Mean(half, at_least=0.48)]
    keywords = {
        "none": {},
        "cap, quota, share": {"rules": bounded},
        "50 communities, two balances, share": {"rules": balanced, "n_communities": 50},
    }
    seconds, result = _solve(matrix, **keywords[case])
    return Measured(seconds, facts={"value": _checked_value(matrix, result)})


def many_rules() -> Lines:
    yield "rules", "value", "seconds", "peak MB"
    for case in ("none", "cap, quota, share", "50 communities, two balances, share"):
        run = isolated(_under_rules, case)
        yield case, run.facts["value"], run.time, run.memory


def _within_two_seconds(keywords: dict[str, Any]) -> Measured:
    import networkx as nx

    import coterie

    G = nx.to_scipy_sparse_array(nx.fast_gnp_random_graph(20_000, 1 / 2000, seed=1))
    solve = functools.partial(coterie.best_partition, G, time_limit=2, **keywords)
    solve()  # imports and caches
    seconds, result = timed(solve)
    return Measured(seconds, facts={"value": _checked_value(G, result)})


def large_groups() -> Lines:
    yield "with", "value", "seconds", "peak MB"
    cases: dict[str, dict[str, Any]] = {
        "nothing": {},
        "8,000 nodes apart": {"apart": [range(8000)]},
        "1,000 blocks": {"blocks": [node % 1000 for node in range(20_000)]},
    }
    for case, keywords in cases.items():
        run = isolated(_within_two_seconds, keywords)
        yield case, run.facts["value"], run.time, run.memory


SUITES: dict[str, Suite] = {
    "many-links": many_links,
    "large-groups": large_groups,
    "max-size": size_race,
    "heuristic-rules": classic_rules,
    "many-rules": many_rules,
}
