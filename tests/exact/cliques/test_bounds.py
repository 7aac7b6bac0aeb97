"""The bounds that larger graphs get: semidefinite, and from a flow. And giving up on a gap."""

import random
from dataclasses import replace
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.exact.cliques import branch_and_cut, cutting_planes, flow_bound
from coterie.exact.cliques.presolve import contract
from coterie.exact.cliques.relaxation import Relaxation
from coterie.exact.cliques.semidefinite import Gram
from coterie.exact.forecast import Forecast
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.runtime.clock import Clock
from coterie.search import Search, Settings
from tests import oracle


def cases(count):
    for seed in range(count):
        rng = random.Random(seed)
        G = oracle.random_graph(seed, rng.randint(4, 7), directed=seed % 3 == 0)
        keywords = {"objective": "modularity", "resolution": rng.choice([0.4, 1, 2])}
        if seed % 4 == 1:
            oracle.with_signs(rng, G)
            keywords |= rng.choice([{"null_model": "signed"}, {"objective": "cpm"}])
        elif seed % 4 == 2:
            keywords["blocks"] = {v: rng.randrange(2) for v in G}
        if seed % 5 == 0:
            keywords["apart"] = [rng.sample(list(G), 2)]
        problem = make_problem(as_network(G, "weight"), **keywords)
        yield problem, float(oracle.best_partition_value(G, **keywords))


def test_the_flow_never_cuts_off_the_optimum():
    tried = [case for case in cases(60) if not flow_bound.METHOD.unsupported(case[0])]
    assert len(tried) > 45
    for problem, best in tried:
        flow_bound.METHOD.run(problem, search := Search(problem))
        assert best <= search.bound < np.inf


@pytest.mark.parametrize("branching", [False, True])
def test_the_semidefinite_search_finds_the_optimum(branching, monkeypatch):
    start = branch_and_cut.first_relaxation
    monkeypatch.setattr(
        branch_and_cut,
        "first_relaxation",
        lambda groups, known: replace(start(groups, known), gram=Gram.zero(groups.count)),
    )
    if branching:
        monkeypatch.setattr(cutting_planes, "violated_cuts", lambda *_: [])
        monkeypatch.setattr(cutting_planes, "offer_rounded", lambda *_: None)
        monkeypatch.setattr(Relaxation, "solved", lambda self, *_: self)
    for problem, best in cases(15):
        search = Search(problem)
        branch_and_cut.METHOD.run(problem, search)
        assert search.proved and search.value == pytest.approx(best, abs=1e-9)


def test_the_semidefinite_bound_of_a_star():
    """Four leaves that repel each other can have x = 1/2 with the centre, and no more."""
    G = nx.complete_graph(5)
    nx.set_edge_attributes(G, {e: 1 if 0 in e else -5 for e in G.edges}, "weight")
    groups, _ = contract(make_problem(as_network(G, "weight"), "correlation"), Clock())
    relaxation = replace(Relaxation.without_cuts(groups), gram=Gram.zero(5))
    for _ in range(40):
        relaxation = relaxation.ascended()
    assert 2 <= groups.offset + relaxation.bound < 2.001


def test_a_graph_past_the_threshold_gets_a_bound_that_means_something():
    G = nx.grid_2d_graph(78, 78)
    result, bare = (coterie.best_partition(G, threshold=most) for most in (None, 10))
    assert result.status == "feasible" and "threshold" in result.method["fallback"]
    assert result.value == bare.value and 0 < result.gap < bare.gap / 2


@pytest.mark.parametrize(
    ("bound", "persistent", "stops"),
    [
        (lambda t: 0.5 + 1 / t**3, False, True),
        (lambda t: 0.5 + 1 / t**3, True, False),
        (lambda t: 0.4 + 1 / t, False, False),
        (lambda t: 0.401, False, False),
    ],
    ids=["stalled", "asked to go on", "closing", "narrow"],
)
def test_only_a_wide_gap_that_has_stalled_ends_the_search(bound, persistent, stops):
    notes, clock = {}, SimpleNamespace(used=0, limit=60, halt=lambda: notes.update(halted=True))
    settings = Settings(persistent=persistent)
    forecast = Forecast(
        SimpleNamespace(clock=clock, value=0.4, settings=settings, note=notes.update)
    )
    for clock.used in range(1, 60):
        forecast.record(bound(clock.used))
    assert set(notes) == ({"halted", "stopped"} if stops else set())
