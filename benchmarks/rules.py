"""Proofs under rules on node data, beside the same problem without them."""

import csv
from functools import partial
from typing import Any

import networkx as nx

import coterie
from benchmarks.harness import DATA, Lines, Measured, Suite, graph, solved
from benchmarks.rule_cases import ANNEALED, rule_cases

#: The real graphs are many, so each of their cases gets only this many seconds.
_BRIEF = 4


def _solve(G: Any, objective: str, **keywords: Any) -> Measured:
    """The result must pass ``verify``, which checks the rules from their stored form."""
    run = solved(partial(coterie.best_partition, G, objective, weight=None, **keywords))
    if not (verdict := coterie.verify(G, run.facts["result"], weight=None)):
        raise RuntimeError(verdict.message)
    return run


def _compile(objective: str) -> None:
    for keywords in ({}, *rule_cases(G := nx.karate_club_graph()).values()):
        _solve(G, objective, **keywords)


def _gap(run: Measured) -> float:
    """As a share of the value."""
    result = run.facts["result"]
    return 0 if run.finished else float("inf") if result.gap is None else result.gap / result.value


def _cell(run: Measured) -> str:
    result = run.facts["result"]
    if result.value is None:
        return result.status
    return f"{result.value:.6f}, " + (f"{run.time} s" if run.finished else f"gap {_gap(run):.2%}")


def classic(objective: str, most_nodes: int) -> Lines:
    yield "graph", "no rule", "cap", "floor", "balanced"
    _compile(objective)
    proved = []
    for name in (name for name in ANNEALED if len(graph(name)) <= most_nodes):
        G = graph(name)
        runs = [_solve(G, objective, **keywords) for keywords in ({}, *rule_cases(G).values())]
        proved += [run.finished for run in runs[1:]]
        yield name, *map(_cell, runs)
    yield f"{sum(proved)} of {len(proved)} proved."


def real() -> Lines:
    """The target is a gap within 2% of the value, or within twice that of the plain problem."""
    yield "graph", "nodes", "no rule", "cap", "floor", "balanced"
    _compile("modularity")
    with (DATA / "real" / "status.csv").open(newline="") as file:
        names = {row["graph"]: None for row in csv.DictReader(file) if int(row["nodes"]) < 1000}
    found, near = [], []
    for name in names:
        G = graph(name, "real")
        cases = {}, *rule_cases(G).values()
        plain, *runs = (_solve(G, "modularity", time_limit=_BRIEF, **case) for case in cases)
        found += [run.facts["result"].status != "unknown" for run in runs]
        near += [_gap(run) <= max(0.02, 2 * _gap(plain)) for run in runs]
        yield name, len(G), *("proved" if r.finished else f"{_gap(r):.2%}" for r in (plain, *runs))
    yield (
        f"{sum(found)} of {len(found)} cases get a solution. In {sum(near)}, the gap is within 2% "
        "or within twice the gap without a rule."
    )


SUITES: dict[str, Suite] = {
    "rules": partial(classic, "modularity", 200),
    "rules-persistence": partial(classic, "persistence", 115),
    "rules-real": real,
}
