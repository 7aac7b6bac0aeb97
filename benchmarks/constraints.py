"""Proofs under a user's constraints, beside the plain problem; and the stronger Pyomo models."""

from functools import partial
from typing import Any

import networkx as nx
import pyomo.environ as pyo

import coterie
from benchmarks.harness import Lines, Measured, Suite, cohesion_graphs, graph, solved
from coterie import formulations

LIMIT = 60
BASELINE_LIMIT = 10


def _partition(G: Any, objective: str = "modularity", **keywords: Any) -> Measured:
    return solved(partial(coterie.best_partition, G, objective, time_limit=LIMIT, **keywords))


def _lazy(G: Any, pair: list[Any], value: int, known: float | None = None) -> Measured:
    def build_and_solve() -> Any:
        model = formulations.clique_partitioning(G, lazy=True)
        model.link = pyo.Constraint(expr=model.together[*pair] == value)
        return coterie.solve(model, time_limit=LIMIT)

    return solved(build_and_solve, known)


def links() -> Lines:
    """Apart: two hubs of the largest optimal community. Together: the hubs of the two largest."""
    yield (
        "graph",
        "objective",
        "plain",
        "apart",
        "together",
        "apart, lazy model",
        "together, lazy model",
    )
    cases = [
        (name, "modularity") for name in ("dolphins", "polbooks", "football", "jazz", "usair97")
    ]
    cases += [(name, "persistence") for name in ("karate", "dolphins", "polbooks")]
    _lazy(nx.barbell_graph(3, 1), [0, 1], 0)  # imports and caches
    for name, objective in cases:
        _partition(nx.barbell_graph(3, 1), objective, apart=[(0, 1)])
        G = graph(name)
        plain = _partition(G, objective)
        first, second = (
            sorted(community, key=lambda v: (-G.degree(v), v))
            for community in plain.facts["result"].communities[:2]
        )
        pairs = first[:2], [first[0], second[0]]
        runs = [
            _partition(G, objective, apart=[pairs[0]]),
            _partition(G, objective, together=[pairs[1]]),
        ]
        lazy = [
            _lazy(G, pairs[value], value, runs[value].facts["result"].value).cell
            if objective == "modularity"
            else "not run"
            for value in (0, 1)
        ]
        yield name, objective, plain.cell, *(run.cell for run in runs), *lazy


def containing() -> Lines:
    """The nodes of the highest and the lowest degree outside the best community."""
    yield "graph", "k", "plain", "containing a hub", "containing a fringe node"
    coterie.best_community(nx.barbell_graph(3, 1), 3, containing=[3])  # imports and caches
    for name, k in (("karate", 10), ("polbooks", 20), ("planted100", 50)):
        solve = partial(coterie.best_community, G := graph(name), k, time_limit=LIMIT)
        plain = solved(solve)
        outside = sorted(
            G.nodes - plain.facts["result"].communities[0], key=lambda v: (G.degree(v), v)
        )
        runs = (solved(partial(solve, containing=[node])) for node in (outside[-1], outside[0]))
        yield name, k, plain.cell, *(run.cell for run in runs)


def sizes_and_counts() -> Lines:
    yield (
        "graph",
        "plain",
        "one more community",
        "one fewer",
        "`max_size` at 2/3",
        "`min_size` doubled",
    )
    proved = total = 0
    _partition(nx.barbell_graph(3, 1), max_size=2)  # imports and caches
    for name in cohesion_graphs():
        plain = _partition(G := graph(name))
        sizes = list(map(len, plain.facts["result"].communities))
        limits = {
            "min_communities": len(sizes) + 1,
            "max_communities": len(sizes) - 1,
            "max_size": 2 * max(sizes) // 3,
            "min_size": 2 * min(sizes),
        }
        runs = [_partition(G, **{keyword: limit}) for keyword, limit in limits.items()]
        proved, total = proved + sum(run.finished for run in runs), total + len(runs)
        yield name, plain.cell, *(run.cell for run in runs)
    yield f"{proved} of {total} proved."


def models() -> Lines:
    """Building, solving on HiGHS and the independent check are all in the time."""
    yield "graph", "model", "seconds", "published model", "seconds"
    pairs, rooted = ("persistence_pairs", "persistence_slots"), ("rooted_flow", "p1")
    cases = [
        (name, (), pairs)
        for name in ("caveman25a", "caveman25b", "caveman25c", "karate", "dolphins")
    ]
    cases += [(name, (25,), rooted) for name in ("planted50a", "planted50b", "planted50c")]

    def run(builder: str, *arguments: Any, limit: float) -> Measured:
        build = partial(getattr(formulations, builder), *arguments)
        return solved(lambda: coterie.solve(build(), solver="highs", time_limit=limit))

    for name, size, (ours, published) in cases:
        run(ours, nx.barbell_graph(3, 1), *[3] * len(size), limit=LIMIT)  # imports and caches
        new = run(ours, graph(name), *size, limit=2 * LIMIT)
        old = run(published, graph(name), *size, limit=BASELINE_LIMIT)
        yield name, f"`{ours}`", new.cell, f"`{published}`", old.cell


SUITES: dict[str, Suite] = {
    "links": links,
    "containing": containing,
    "sizes-and-counts": sizes_and_counts,
    "models": models,
}
