"""verify accepts what is true, and nothing that was tampered with."""

import copy
import json

import networkx as nx
import pytest

import coterie
from tests import oracle

KARATE = nx.karate_club_graph()


@pytest.fixture(scope="module", params=["modularity", "null-adjusted"])
def proved(request):
    return coterie.best_partition(KARATE, request.param, weight=None, certificate=True)


def test_a_certificate_stands_alone_or_beside_its_result(proved):
    stored = json.loads(json.dumps(proved.certificate))
    for verdict in (
        coterie.verify(KARATE, proved),
        coterie.verify(KARATE, stored),
        coterie.verify(KARATE, proved.to_dict(), stored),
    ):
        assert verdict.passed
        assert verdict.certified


def test_without_a_certificate_it_says_what_optimality_rests_on(proved):
    verdict = coterie.verify(KARATE, proved.to_dict())
    assert verdict.passed
    assert not verdict.certified
    assert "floating-point" in verdict.message


def move_a_node(result):
    result["communities"][1].append(result["communities"][0].pop())


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (lambda r: r.update(value=r["value"] + 1e-9), "the value is"),
        (lambda r: r.update(value=float("nan")), "the value is"),
        (lambda r: r.update(exact_value="1/2"), "exact value"),
        (lambda r: r.update(exact_value=None), "exact value"),
        (lambda r: r.update(bound=0.1), "below the value"),
        (lambda r: r.update(bound=9.0), "status is optimal"),
        (lambda r: r.update(gap=0.5), "gap"),
        (lambda r: r.update(status="infeasible"), "yet there is a solution"),
        (move_a_node, "exact value"),
        (lambda r: r["communities"][0].pop(), "missing nodes"),
        (lambda r: r["problem"].update(max_communities=2), "not feasible"),
        (lambda r: r["problem"].update(colour="red"), "colour"),
        (lambda r: r["problem"].pop("objective"), "malformed"),
        (lambda r: r["graph"].update(fingerprint="0"), "another graph"),
    ],
)
def test_a_tampered_result_fails_with_the_reason(proved, tamper, reason):
    alone, certificate = copy.deepcopy(proved.to_dict()), copy.deepcopy(proved.certificate)
    tamper(alone)
    tamper(certificate["result"])
    for verdict in (coterie.verify(KARATE, alone), coterie.verify(KARATE, proved, certificate)):
        assert not verdict
        assert reason in verdict.message


def test_a_certificate_does_not_cover_a_worse_solution(proved):
    objective = proved.problem["objective"]
    worse = coterie.best_partition(KARATE, objective, weight=None, heuristic="none", time_limit=0)
    claim = worse.to_dict() | {"status": "optimal", "bound": worse.value, "gap": 0}
    assert coterie.verify(KARATE, claim)
    assert "certificate is wrong" in coterie.verify(KARATE, claim, proved.certificate).message


def test_an_edit_that_leaves_the_proof_valid_is_noticed(proved):
    certificate = copy.deepcopy(proved.certificate)
    certificate["proof"]["remark"] = 1
    assert "altered" in coterie.verify(KARATE, certificate).message


def test_the_wrong_graph_fails(proved):
    G = KARATE.copy()
    nx.double_edge_swap(G, seed=1)
    assert "fingerprint" in coterie.verify(G, proved).message
    assert not coterie.verify(G, proved)


@pytest.mark.parametrize("seed", range(6))
def test_blocks_weights_and_resolution_are_certified(seed):
    G = oracle.random_graph(seed, 7, directed=seed % 2)
    result = coterie.best_partition(
        G, blocks={v: v % 2 for v in G}, resolution=1.3, certificate=True
    )
    assert coterie.verify(G, result).certified


def test_every_result_of_a_curve_is_checked():
    G = nx.lollipop_graph(4, 2)
    stored = coterie.persistence_curve(G).to_dict()
    assert coterie.verify(G, stored)
    assert "null-adjusted" in coterie.verify(G, stored | {"null_adjusted": [9.0] * 6}).message
    assert "peaks" in coterie.verify(G, stored | {"peaks": [2]}).message
    stored["results"][2]["exact_value"] = "1/7"
    assert not coterie.verify(G, stored)
