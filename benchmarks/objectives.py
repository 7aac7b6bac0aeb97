"""Proofs for correlation clustering, the Potts model and the resolution profile."""

import csv
import json
import statistics
from functools import partial
from typing import Any

import networkx as nx

import coterie
from benchmarks.harness import DATA, Lines, Suite, cohesion_graphs, graph, solved, timed

LIMIT = 60
BASELINE_LIMIT = 10
_SAMPLE = ("cars", "zoo", "sul_91", "corr40-1", "ce50-20", "am-50-3")


def _instance(name: str) -> Any:
    return coterie.read_graph(DATA / "cplib" / f"{name}.txt", format="cplib")


def _library() -> list[dict[str, str]]:
    with (DATA / "cplib" / "values.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def _correlation(G: Any, **options: Any) -> Any:
    return coterie.best_partition(G, "correlation", method="exact", **options)


def cplib() -> Lines:
    yield "class", "proved", "median seconds", "slowest"
    _correlation(_instance("cars"))  # imports and caches
    runs = {}
    for difficulty in ("easy", "non-trivial"):
        rows = [row for row in _library() if row["difficulty"] == difficulty]
        for row in rows:
            solve = partial(_correlation, _instance(row["name"]), time_limit=LIMIT)
            runs[row["name"]] = solved(solve, int(row["value"]))
        own = sorted((row["name"] for row in rows), key=lambda name: -runs[name].seconds)
        proved = f"{sum(runs[name].finished for name in own)} of {len(own)}"
        median = statistics.median(runs[name].seconds for name in own)
        yield (
            difficulty,
            proved,
            f"{median:.2g}",
            ", ".join(f"{name} {runs[name].cell}" for name in own[:4]),
        )
    options = {
        "formulation": "clique-partitioning",
        "solver": "highs",
        "time_limit": BASELINE_LIMIT,
    }
    sample = {name: solved(partial(_correlation, _instance(name), **options)) for name in _SAMPLE}
    beside = (f"{name} {run.cell} against {runs[name].cell}" for name, run in sample.items())
    yield f"The Pyomo model on HiGHS, in seconds: {'; '.join(beside)}."


def challenging() -> Lines:
    yield "instance", "nodes", "value", "seconds", "search nodes"
    _correlation(_instance("cars"))  # imports and caches
    for row in _library():
        if (row["difficulty"], row["status"]) == ("challenging", "optimal"):
            solve = partial(_correlation, _instance(row["name"]), time_limit=600)
            run = solved(solve, int(row["value"]))
            yield row["name"], row["n"], row["value"], run.cell, run.facts["result"].method["nodes"]


def still_open() -> Lines:
    yield "instance", "listed", "value", "bound", "seconds"
    _correlation(_instance("cars"))  # imports and caches
    rows, left = [row for row in _library() if row["status"] == "open"], []
    for row in rows:
        run = solved(partial(_correlation, _instance(row["name"]), time_limit=BASELINE_LIMIT))
        result = run.facts["result"]
        if result.bound < int(row["value"]):
            raise RuntimeError(f"{result!r} contradicts {row}")
        if run.finished or result.value > int(row["value"]):
            yield row["name"], row["value"], result.exact_value, int(result.bound), run.time
        else:
            left.append(result.gap / result.value)
    gaps = f"{min(left):.1%} to {max(left):.0%}"
    yield f"The other {len(left)} of the {len(rows)} keep gaps of {gaps}."


def cplib_certificates() -> Lines:
    yield "instance", "nodes", "listed", "value", "seconds to prove", "kB", "seconds to verify"
    rows = {row["name"]: row for row in _library()}
    _correlation(_instance("cars"))  # imports and caches
    for name in ("lecturers", "kat_97", "neg-tt-80"):
        run = solved(partial(_correlation, G := _instance(name), certificate=True, time_limit=600))
        text = json.dumps(run.facts["result"].certificate, separators=(",", ":"))
        seconds, verdict = timed(partial(coterie.verify, G, json.loads(text)))
        if not verdict.certified:
            raise RuntimeError(f"{name}: {verdict}")
        listed, value = (
            f"{rows[name]['value']}, {rows[name]['status']}",
            run.facts["result"].exact_value,
        )
        yield name, len(G), listed, value, run.cell, f"{len(text) / 1000:,.0f}", f"{seconds:.3g}"


def potts() -> Lines:
    resolutions = 0.05, 0.2, 0.5
    yield "graph", "modularity", *(f"`cpm` at {resolution}" for resolution in resolutions)
    coterie.best_partition(nx.barbell_graph(3, 1), "cpm")  # imports and caches
    for name in cohesion_graphs():
        solve = partial(coterie.best_partition, graph(name), time_limit=LIMIT)
        runs = [solved(solve), *(solved(partial(solve, "cpm", resolution=r)) for r in resolutions)]
        yield name, *(run.cell for run in runs)


def profile() -> Lines:
    yield "graph", "segments proved", "seconds", "one resolution alone", "widest segment"
    coterie.resolution_profile(nx.barbell_graph(3, 1))  # imports and caches
    for name in ("karate", "dolphins", "lesmis", "football"):
        G = graph(name)
        seconds, found = timed(
            partial(coterie.resolution_profile, G, "modularity", 0.5, 2, time_limit=600)
        )
        if not (verdict := coterie.verify(G, found)):
            raise RuntimeError(f"{name}: {verdict}")
        proved, wide = sum(segment.result.status == "optimal" for segment in found), found.widest[0]
        widest = f"{len(wide.result.communities)} communities, from {wide.low} to {wide.high}"
        alone = solved(partial(coterie.best_partition, G))
        yield name, f"{proved} of {len(found)}", f"{seconds:.3g}", alone.cell, widest


SUITES: dict[str, Suite] = {
    "cplib": cplib,
    "cplib-challenging": challenging,
    "cplib-open": still_open,
    "cplib-certificates": cplib_certificates,
    "potts": potts,
    "profile": profile,
}
