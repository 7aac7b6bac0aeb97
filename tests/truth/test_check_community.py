"""Proofs for one community pass the checker, and no edit makes one pass for a worse set."""

import copy
import json
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.exact.community import dinkelbach, proof
from coterie.graph.arithmetic import decimal
from coterie.graph.convert import as_network
from coterie.objectives.community import Community
from coterie.search import Search, Settings
from coterie.truth.verification import check_community
from tests import oracle
from tests.truth.test_forgery import ODD, places


def prove(G, k, **constraints):
    """From no start at all."""
    problem = Community(as_network(G, "weight"), k=k, **constraints)
    search = Search(problem, settings=Settings(certify=True))
    dinkelbach.METHOD.run(problem, search)
    return json.loads(json.dumps(search.report.proof))


def check(G, members, written, **constraints):
    edges = [(u, v, decimal(float(w))) for u, v, w in G.edges(data="weight", default=1)]
    return check_community.check(len(G), edges, members, written, **constraints)


@pytest.mark.parametrize("by_degree", [True, False])
def test_the_optimum_passes_and_no_forgery_passes_for_the_runner_up(by_degree, monkeypatch):
    monkeypatch.setattr(proof, "_DENSE", range(4, 300))
    if not by_degree:  # on graphs so small, it leaves nothing for the flows
        monkeypatch.setattr(proof, "degree_prices", lambda graph, sub, side: (sub.cost, -np.inf))
    kinds = set()
    for seed in range(60):
        rng, G = random.Random(seed), oracle.random_graph(seed, 6 + seed % 5)
        k = rng.randint(1, min(6, max(map(len, nx.connected_components(G)))))
        stated = oracle.random_constraints(rng, G, "community") if seed % 3 == 0 else {}
        if not (ranked := oracle.ranked_communities(G, k, **stated)):
            continue
        genuine = prove(G, k, **stated)
        kinds.update(*genuine["tree"])
        exact = as_network(G, "weight").integral
        assert check(G, ranked[0][1], genuine, **stated) <= (0 if exact else 1e-9)
        for value, members in [r for r in ranked if r[0] < ranked[0][0] - 1e-8][:1]:
            for edits in range(12):
                forged = copy.deepcopy(genuine)
                forged["hurdle"] = list((value + Fraction(1, 10**10)).as_integer_ratio())
                for _ in range(edits % 3):
                    holder, key = rng.choice(list(places(forged)))
                    holder[key] = copy.deepcopy(rng.choice([*ODD, rng.randrange(2**45)]))
                with pytest.raises(ValueError, match=r"\w"):
                    check(G, members, forged, **stated)
    assert kinds >= {"branch", "in", "out", "shifts" if by_degree else "flows"}


def test_no_step_rules_out_a_better_set():
    """Whole proofs made up at random, on graphs so small that most steps would do."""
    accepted = 0
    for seed in range(40):
        rng, G = random.Random(seed), oracle.random_graph(seed, 5, weighted=False)
        ranked, pairs = oracle.ranked_communities(G, 2 + seed % 2), G.number_of_edges()
        for value, members in ranked:
            flows = [rng.randint(-(2**44), 2**44) for _ in range(pairs)]
            shifts = [rng.randint(-(2**44), 0) for _ in G]
            for step in ({}, {"flows": flows}, {"shifts": shifts}, {"in": [], "out": [*G]}):
                hurdle = list(max(value, Fraction(1, 10**10)).as_integer_ratio())
                try:
                    check(G, members, {"format_version": 2, "hurdle": hurdle, "tree": [step]})
                except ValueError:
                    continue
                accepted += 1
                assert value == ranked[0][0]
    assert accepted > 10


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        ([[2, -1], [-1, 2]], True),
        ([[5, 7], [7, 10]], True),
        ([[1, 2], [2, 3]], False),
        ([[10**40, 10**40 + 1], [10**40 + 1, 10**40]], False),
    ],
)
def test_only_a_semidefinite_matrix_is_called_so(matrix, expected):
    assert check_community._is_semidefinite(matrix) == expected


def test_a_certificate_holds_only_for_its_own_problem():
    G = nx.Graph(nx.karate_club_graph().edges)
    for stated in ({"containing": [8]}, {"excluding": [16]}):
        certificate = coterie.best_community(G, 5, **stated, certificate=True).certificate
        assert "no solution is better." in coterie.verify(G, certificate).message
        del certificate["result"]["problem"][min(stated)]
        assert "certificate is wrong" in coterie.verify(G, certificate).message
