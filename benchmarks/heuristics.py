"""The default heuristics against known optima, and against their peers at equal wall time."""

import os
import statistics
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.harness import DATA, Lines, Measured, Suite, graph, isolated, references, timed

SEEDS = (1, 2, 3)
RESOLUTIONS = (0.01, 0.1)
VIECLUS_SECONDS = 15


def known_optima() -> Lines:
    import coterie

    runs = defaultdict(list)
    for row in references():
        if row["kind"] == "optimal":
            G = graph(row["graph"])
            if row["problem"] == "community":
                solve = partial(coterie.best_community, G, int(row["k"]))
            else:
                cohesion = row["cohesion"] or None
                solve = partial(coterie.best_partition, G, row["problem"], cohesion=cohesion)
            problem = "modularity with cohesion" if row["cohesion"] else row["problem"]
            if problem not in runs:
                solve(method="heuristic")  # imports and caches
            seconds, result = timed(partial(solve, method="heuristic"))
            runs[problem].append((result.value > float(row["value"]) - 1e-6, seconds))
    yield "problem", "known optima", "reached", "slowest, seconds"
    for problem, outcomes in runs.items():
        reached, seconds = zip(*outcomes, strict=True)
        yield problem, len(reached), sum(reached), f"{max(seconds):.2f}"


def _large_graphs() -> Iterator[tuple[str, Any]]:
    import networkx as nx

    import coterie

    for name in ("facebook_combined", "email", "power"):
        yield name, nx.convert_node_labels_to_integers(graph(name))
    yield "LFR, 100,000 nodes", coterie.truth.generate("lfr", nodes=100_000)


def _leiden(G: Any, seed: int, resolution: float | None = None) -> tuple[float, Any]:
    """Modularity, or with a resolution the Potts model."""
    import igraph
    import leidenalg

    peer = igraph.Graph(len(G), list(G.edges))
    kind, own = leidenalg.ModularityVertexPartition, {}
    if resolution is not None:
        kind, own = leidenalg.CPMVertexPartition, {"resolution_parameter": resolution}
    return timed(lambda: leidenalg.find_partition(peer, kind, seed=seed, **own).membership)


def _milano(G: Any, seed: int) -> tuple[float, Any]:
    import igraph
    import scalednap

    peer = igraph.Graph(len(G), list(G.edges))
    return timed(lambda: scalednap.cluster_milano(peer, seed=seed)["membership"])


def _race(objective: str, peer: Any, resolutions: tuple[float, ...] = ()) -> Suite:
    """Each side has the graph in its own form. Ours must return within the time the peer took."""
    formats = (",.1f" if resolutions else ".6f", ".3g") * 2

    def suite() -> Lines:
        import networkx as nx

        import coterie

        yield "graph", "peer value", "peer seconds", "our value", "our seconds"
        for name, G in _large_graphs():
            matrix = nx.to_scipy_sparse_array(G, range(len(G)))
            cases = {f"{name}, at {r}": {"resolution": r} for r in resolutions} or {name: {}}
            for case, own in cases.items():
                solve = partial(
                    coterie.best_partition, matrix, objective, method="heuristic", **own
                )
                solve(time_limit=0.01)  # imports and caches
                runs = []
                for seed in SEEDS:
                    allowed, membership = peer(G, seed, **own)
                    theirs = coterie.score(matrix, dict(enumerate(membership)), objective, **own)
                    seconds, ours = timed(partial(solve, seed=seed, time_limit=0.6 * allowed))
                    runs.append((theirs, allowed, ours.value, seconds))
                yield case, *map(format, map(statistics.mean, zip(*runs, strict=True)), formats)

    return suite


def _vieclus(matrix: Any) -> Measured:
    """For a process of its own, as it prints whatever it is told."""
    import vieclus

    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    arrays = (
        [1] * matrix.shape[0],
        *(a.tolist() for a in (matrix.indptr, matrix.data, matrix.indices)),
    )
    seconds, (_, labels) = timed(
        lambda: vieclus.cluster(*arrays, seed=1, time_limit=VIECLUS_SECONDS)
    )
    return Measured(seconds, facts={"labels": list(labels)})


def against_vieclus() -> Lines:
    import networkx as nx

    import coterie

    yield "graph", "nodes", "peer value", "peer seconds", "our value", "our seconds"
    coterie.best_partition(nx.karate_club_graph(), method="heuristic")  # imports and caches
    files = sorted((DATA / "real").glob("*.edges"))
    leads = []
    for name, G in sorted(
        ((f.stem, coterie.read_graph(f)) for f in files), key=lambda g: len(g[1])
    ):
        if len(G) > 1_000:
            matrix = nx.to_scipy_sparse_array(G, dtype=int, weight=None)
            peer = isolated(_vieclus, matrix)
            theirs = coterie.score(matrix, peer.facts["labels"], "modularity")
            solve = partial(coterie.best_partition, matrix, method="heuristic", seed=1)
            seconds, ours = timed(partial(solve, time_limit=VIECLUS_SECONDS))
            leads.append(ours.value - theirs)
            yield (
                name,
                f"{len(G):,}",
                f"{theirs:.6f}",
                peer.time,
                f"{ours.value:.6f}",
                f"{seconds:.3g}",
            )
    ahead, behind = sum(lead > 1e-9 for lead in leads), sum(lead < -1e-9 for lead in leads)
    yield f"Coterie is ahead on {ahead} of these {len(leads)} graphs, and behind on {behind}."


def papers() -> Lines:
    import coterie

    yield "case", "value", "seconds"
    lfr = coterie.truth.generate(
        "lfr", nodes=200, mu=0.1, average_degree=60, min_size=40, max_size=100, size_exponent=1
    )
    coterie.heuristics.random_shrink(lfr, starts=1)
    seconds, _ = timed(lambda: coterie.heuristics.random_shrink(lfr, starts=100))
    yield (
        f"Random Shrink, 100 starts, LFR of 200 nodes and {lfr.size():,} edges",
        "",
        f"{seconds:.3g}",
    )
    facebook = graph("facebook_combined")
    for heuristic in ("maxperm", None):
        solve = partial(
            coterie.best_partition, objective="permanence", method="heuristic", heuristic=heuristic
        )
        solve(graph("karate"))
        seconds, result = timed(partial(solve, facebook))
        name = f"Permanence of facebook_combined, {result.method['heuristic']}"
        yield name, f"{result.value:.6f}", f"{seconds:.3g}"


SUITES: dict[str, Suite] = {
    "known-optima": known_optima,
    "leidenalg": _race("modularity", _leiden),
    "potts-heuristic": _race("cpm", _leiden, RESOLUTIONS),
    "vieclus": against_vieclus,
    "scalednap": _race("null-adjusted", _milano),
    "papers": papers,
}
