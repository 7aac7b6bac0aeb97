"""Proofs: each default exact method beside igraph, or beside the published formulation."""

import math
import statistics
from typing import Any

from benchmarks.harness import (
    Lines,
    Measured,
    Suite,
    cohesion_graphs,
    graph,
    isolated,
    references,
    timed,
)

FRONTIER_LIMIT = 600
PEER_LIMIT = 60
BASELINE_LIMIT = 10
CONDITIONS = ("strong", "almost-strong", "semi-strong", "weak", "extra-weak")
COLUMNS = ("graph", "nodes", "status", "value", "gap", "seconds", "peak MB")


def _prove(name: str, problem: dict[str, Any], options: dict[str, Any]) -> Measured:
    import networkx as nx

    import coterie

    def solve(G: Any, **changes: Any) -> Any:
        best = coterie.best_community if "k" in problem else coterie.best_partition
        return best(G, method="exact", **(problem | options | changes))

    solve(nx.barbell_graph(3, 1), **({"k": 3} if "k" in problem else {}))  # imports and caches
    G = graph(name)
    seconds, result = timed(lambda: solve(G))
    proved = result.status == "optimal"
    facts = {"nodes": len(G), "status": result.status, "value": result.value, "gap": result.gap}
    _check(name, problem, result)
    return Measured(seconds if proved else options["time_limit"], finished=proved, facts=facts)


def _check(name: str, problem: dict[str, Any], result: Any) -> None:
    """A benchmark of a wrong answer is worthless, so stop at one."""
    key = name, result.problem["objective"], problem.get("cohesion", ""), str(problem.get("k", ""))
    if "failure" in result.method:
        raise RuntimeError(f"{key}: {result.method['failure']}")
    for row in references():
        if (row["graph"], row["problem"], row["cohesion"], row["k"]) == key:
            known = float(row["value"])
            ceiling = known if row["kind"] == "optimal" else math.inf
            if result.bound < known - 1e-6 or result.value > ceiling + 1e-6:
                raise RuntimeError(f"{key}: {result!r} contradicts the known {known}")


def prove(
    name: str, problem: dict[str, Any], limit: float = FRONTIER_LIMIT, **options: Any
) -> Measured:
    return isolated(_prove, name, problem, options | {"time_limit": limit})


def cells(name: str, run: Measured) -> tuple[object, ...]:
    facts = run.facts
    figures = f"{facts['value']:.6f}", f"{facts['gap']:.2g}", run.time, run.memory
    return name, facts["nodes"], facts["status"], *figures


def baseline(
    name: str, problem: dict[str, Any], formulation: str, limit: float = BASELINE_LIMIT
) -> Measured:
    """The published model, from the same warm start, on the same solver."""
    return prove(name, problem, limit, formulation=formulation, solver="highs")


def speed_up(ours: Measured, theirs: Measured) -> str:
    return f"{'' if theirs.finished else '> '}{theirs.seconds / ours.seconds:,.0f}"


def _igraph(name: str) -> Measured:
    import igraph

    peer = igraph.Graph.from_networkx(graph(name))
    seconds, clustering = timed(peer.community_optimal_modularity)
    return Measured(seconds, facts={"value": clustering.modularity})


def modularity() -> Lines:
    yield *COLUMNS, "igraph seconds", "times faster"
    ratios = []
    for name in ("graph", "dolphins", "lesmis", "p53", "polbooks", "football"):
        ours, peer = prove(name, {}), isolated(_igraph, name, limit=PEER_LIMIT)
        if peer.finished and abs(peer.facts["value"] - ours.facts["value"]) > 1e-9:
            raise RuntimeError(f"igraph disagrees on {name}")
        ratios.append(peer.seconds / ours.seconds)
        yield *cells(name, ours), peer.time, speed_up(ours, peer)
    yield f"Geometric mean: {statistics.geometric_mean(ratios):,.0f} times faster."


def modularity_frontier() -> Lines:
    yield COLUMNS
    for name in ("a01_main", "usair97", "netscience_main", "s838", "jazz", "adjnoun"):
        yield cells(name, prove(name, {}))
    yield cells("celegans_metabolic", prove("celegans_metabolic", {}, PEER_LIMIT))


def cohesion() -> Lines:
    yield "graph", "no condition", *CONDITIONS, "peak MB", "slots, almost-strong"
    proved = total = 0
    for name in cohesion_graphs():
        problems = [{}, *({"cohesion": condition} for condition in CONDITIONS)]
        runs = [prove(name, problem, PEER_LIMIT) for problem in problems]
        proved, total = proved + sum(run.finished for run in runs[1:]), total + len(CONDITIONS)
        published = baseline(name, {"cohesion": "almost-strong"}, "slots")
        peak = max(runs, key=lambda run: run.megabytes).memory
        yield name, *(run.cell for run in runs), peak, published.cell
    yield f"{proved} of the {total} cases with a condition are proved."


def persistence() -> Lines:
    yield *COLUMNS, "slots seconds"
    problem = {"objective": "persistence"}
    for name in ("caveman15", "caveman25a", "caveman25b", "caveman25c", "karate"):
        yield *cells(name, prove(name, problem)), baseline(name, problem, "slots").cell
    for name in (
        "dolphins",
        "lesmis",
        "p53",
        "caveman120",
        "polbooks",
        "football",
        "netscience_main",
        "jazz",
        "email",
    ):
        yield *cells(name, prove(name, problem)), "not run"


def community() -> Lines:
    yield *COLUMNS, "P1 seconds", "times faster"
    for name, k in (("karate", 5), ("planted50a", 25), ("planted50b", 25), ("planted50c", 25)):
        ours = prove(name, {"k": k})
        published = baseline(name, {"k": k}, "p1", min(120, max(10, math.ceil(120 * ours.seconds))))
        yield *cells(f"{name}, k={k}", ours), published.cell, speed_up(ours, published)
    for name, k in (("planted70", 35), ("planted100", 50), ("jazz", 20)):
        yield *cells(f"{name}, k={k}", prove(name, {"k": k})), "not run", ""


def _curve(name: str) -> Measured:
    import networkx as nx

    import coterie

    coterie.persistence_curve(nx.barbell_graph(3, 1))
    G = graph(name)
    seconds, found = timed(
        lambda: coterie.persistence_curve(G, method="exact", time_limit=FRONTIER_LIMIT)
    )
    for k, result in found.items():
        _check(name, {"k": k}, result)
    proved = sum(result.status == "optimal" for result in found.values())
    facts = {"proved": f"{proved} of {len(found)}", "peaks": ", ".join(map(str, found.peaks))}
    return Measured(seconds, finished=proved == len(found), facts=facts)


def curve() -> Lines:
    yield "graph", "sizes proved", "peaks", "seconds", "peak MB"
    for name in ("karate", "dolphins", "polbooks"):
        run = isolated(_curve, name)
        yield name, run.facts["proved"], run.facts["peaks"], run.time, run.memory


def permanence() -> Lines:
    yield *COLUMNS, "pairs seconds"
    problem = {"objective": "permanence"}
    for name in ("strike", "karate", "sawmill", "korea2"):
        published = baseline(name, problem, "pairs", PEER_LIMIT)
        yield *cells(name, prove(name, problem)), published.cell
    yield *cells("dolphins", prove("dolphins", problem)), "not run"


def _certify(name: str, problem: dict[str, Any]) -> Measured:
    import json

    import coterie

    best = coterie.best_community if "k" in problem else coterie.best_partition
    warm = graph("karate")  # imports and caches
    small = problem | ({"k": 5} if "k" in problem else {})
    coterie.verify(warm, best(warm, **small, certificate=True))
    G = graph(name)
    result = best(G, **problem, certificate=True, time_limit=FRONTIER_LIMIT)
    _check(name, problem, result)
    text = json.dumps(result.certificate, separators=(",", ":"))
    seconds, verdict = timed(lambda: coterie.verify(G, json.loads(text)))
    if not verdict.certified:
        raise RuntimeError(f"{name}: {verdict}")
    return Measured(seconds, facts={"made": result.seconds, "kB": len(text) / 1000})


def certificates() -> Lines:
    yield "graph", "objective", "seconds to prove", "kB", "seconds to verify"
    table = cohesion_graphs()
    cases = [(name, "modularity") for name in (*table, "football", "netscience_main")]
    cases += [
        (name, "persistence") for name in ("karate", "caveman25a", "caveman25b", "caveman25c")
    ]
    for name, objective in cases:
        run = _certify(name, {"objective": objective})
        yield name, objective, *_certified(run)


def _certified(run: Measured) -> tuple[str, ...]:
    return f"{run.facts['made']:.3g}", f"{run.facts['kB']:,.0f}", run.time


def constrained_certificates() -> Lines:
    yield "problem", "cases", "most seconds to prove", "most kB", "most seconds to verify"
    problems = {"no condition": {}} | {name: {"cohesion": name} for name in CONDITIONS}
    for label, problem in problems.items():
        runs = [_certify(name, problem) for name in cohesion_graphs()]
        yield label, *_worst(runs)
    rows = [row for row in references() if row["problem"] == "community"]
    cases = [(r["graph"], {"k": int(r["k"])}) for r in rows if len(graph(r["graph"])) <= 105]
    yield "one community", *_worst([_certify(*case) for case in cases])


def _worst(runs: list[Measured]) -> tuple[object, ...]:
    facts = {key: max(run.facts[key] for run in runs) for key in ("made", "kB")}
    return len(runs), *_certified(Measured(max(run.seconds for run in runs), facts=facts))


SUITES: dict[str, Suite] = {
    "modularity": modularity,
    "modularity-frontier": modularity_frontier,
    "cohesion": cohesion,
    "persistence": persistence,
    "community": community,
    "curve": curve,
    "permanence": permanence,
    "certificates": certificates,
    "constrained-certificates": constrained_certificates,
}
