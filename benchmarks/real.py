"""Real graphs with default options, beside the stored results of release 0.1.0."""

import csv
from functools import partial
from typing import Any

import networkx as nx
from matplotlib.figure import Figure

import coterie
from benchmarks.harness import (
    DATA,
    PAGE,
    Lines,
    Measured,
    Suite,
    graph,
    peak_megabytes,
    solved,
    timed,
)

LIMIT = 60
_NEAR = 0.01
_LARGE = ("hep_th", "pgp_giantcompo", "astro_ph", "as_22july06", "cond_mat_2005")


def _earlier(objective: str) -> dict[str, dict[str, str]]:
    with (DATA / "real" / "status.csv").open(newline="") as file:
        return {row["graph"]: row for row in csv.DictReader(file) if row["problem"] == objective}


def _share(value: Any, bound: Any) -> str:
    return f"{100 * (float(bound) / float(value) - 1):.2g}%"


def _solve(name: str, objective: str, earlier: dict[str, str], **options: Any) -> Measured:
    run = solved(partial(coterie.best_partition, graph(name, "real"), objective, **options))
    result = run.facts["result"]
    if (
        result.bound < float(earlier["value"]) - 1e-6
        or result.value > float(earlier["bound"]) + 1e-6
    ):
        raise RuntimeError(f"{name}: {result!r} contradicts {earlier}")
    return run


def real(objective: str) -> Lines:
    yield "not proved", "nodes", "value", "gap", "seconds", "gap of 0.1.0 under `exact`"
    coterie.best_partition(nx.karate_club_graph(), objective)  # imports and caches
    earlier, proofs = _earlier(objective), []
    for name, row in earlier.items():
        run = _solve(name, objective, row)
        if run.finished:
            proofs.append(run.seconds)
            continue
        result, before = run.facts["result"], _share(row["value"], row["bound"])
        gap = _share(result.value, result.bound)
        yield name, row["nodes"], f"{result.value:.6f}", gap, f"{run.seconds:.0f}", before
    old = [float(row["seconds"]) for row in earlier.values() if row["status"] == "optimal"]
    _draw(objective, {"default options": proofs, "0.1.0 under exact": old}, len(earlier))
    yield f"{len(proofs)} of {len(earlier)} proved. Peak memory: {peak_megabytes():,.0f} MB."
    yield f"![Graphs proved against time, for {objective}](proofs-{objective}.png)"


def _draw(objective: str, seconds: dict[str, list[float]], count: int) -> None:
    figure = Figure((5, 2.8), layout="constrained")
    axes = figure.subplots()
    for label, times in seconds.items():
        steps = [0.05, *sorted(times), max(LIMIT, *times)]
        axes.step(steps, [*range(len(times) + 1), len(times)], where="post", label=label)
    axes.set(xscale="log", xlabel="seconds", ylabel="graphs proved", ylim=(0, count))
    axes.legend(title=objective, frameon=False)
    figure.savefig(PAGE.with_name(f"proofs-{objective}.png"), dpi=110)


def cohesion() -> Lines:
    """Ten seconds, as the baseline had; then a minute, unless the gap is hopeless."""
    conditions = "strong", "almost-strong", "weak"
    yield "graph", *conditions
    coterie.best_partition(nx.karate_club_graph(), cohesion="strong")  # imports and caches
    earlier, proved = {condition: _earlier(condition) for condition in conditions}, 0
    for name in earlier["strong"]:
        runs = []
        for condition in conditions:
            options = {"cohesion": condition, "method": "exact"}
            attempt = partial(_solve, name, "modularity", earlier[condition][name], **options)
            run = attempt(time_limit=10)
            near = not run.finished and run.facts["gap"] < _NEAR * run.facts["result"].value
            runs.append(attempt(time_limit=LIMIT) if near else run)
        proved += sum(run.finished for run in runs)
        yield name, *(run.cell for run in runs)
    rows = [row for table in earlier.values() for row in table.values()]
    before = sum(row["status"] == "optimal" for row in rows)
    yield f"{proved} of {len(rows)} proved. Release 0.1.0 proved {before} in 10 seconds."


def long_proof(name: str, limit: float, certificate: bool = False, goal: float = 0) -> Lines:
    """Under ``exact``, until the gap is below this share of the value."""
    yield "graph", "status", "value", "gap", "seconds", "peak MB", "certificate"
    coterie.best_partition(nx.karate_club_graph())  # imports and caches

    def watch(now: Any) -> None:
        if now.value and now.bound and now.value < now.bound < (1 + goal) * now.value:
            raise KeyboardInterrupt

    options = {"time_limit": limit, "certificate": certificate, "progress": watch}
    try:
        result = coterie.best_partition(G := graph(name), method="exact", **options)
    except coterie.Interrupted as stop:
        result = stop.result
    memory, verified = f"{peak_megabytes():,.0f}", "none"
    if result.certificate:
        seconds, verdict = timed(partial(coterie.verify, G, result))
        verified = f"verified in {seconds:.0f} s" if verdict.certified else verdict.message
    figures = f"{result.value:.6f}", _share(result.value, result.bound), f"{result.seconds:.0f}"
    yield name, result.status, *figures, memory, verified


def large() -> Lines:
    yield "graph", "nodes", "value", "bound", "trivial bound", "gap left", "seconds"
    for name in _LARGE:
        run = solved(partial(coterie.best_partition, G := graph(name, "real")))
        result = run.facts["result"]
        trivial = coterie.best_partition(G, method="heuristic", heuristic="none").bound
        left = f"{result.gap / (trivial - result.value):.0%}"
        figures = (f"{number:.4f}" for number in (result.value, result.bound, trivial))
        yield name, f"{len(G):,}", *figures, left, f"{run.seconds:.3g}"


SUITES: dict[str, Suite] = {
    "real-modularity": partial(real, "modularity"),
    "real-persistence": partial(real, "persistence"),
    "real-cohesion": cohesion,
    "email": partial(long_proof, "email", 600, goal=0.02),
    "power": partial(long_proof, "power", 3600, certificate=True),
    "real-large": large,
}
