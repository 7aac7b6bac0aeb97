"""The Dinkelbach search and its certificates under rules, against brute force."""

import copy
import json
import random

import networkx as nx
import pytest

import coterie
from coterie import Total
from coterie.exact.community import dinkelbach
from coterie.exact.community import proof as writer
from coterie.graph.convert import as_network
from coterie.objectives.community import Community
from coterie.search import Search, Settings
from coterie.truth.verification import check_community
from coterie.truth.verification.certificates import stated_constraints
from tests import oracle, rules
from tests.marks import seeds


def check(problem, members, proof):
    network = problem.network
    ends = network.tails.tolist(), network.heads.tolist()
    edges = list(zip(*ends, network.exact_weights(), strict=True))
    return check_community.check(network.n, edges, members, proof, **stated_constraints(problem))


@pytest.mark.parametrize("batch", seeds(2, 40))
def test_the_optimum_is_found_and_certified_and_the_runner_up_is_not(batch, monkeypatch):
    monkeypatch.setattr(writer, "_DENSE", range(4, 300))
    kinds = set()
    for seed in range(40 * batch, 40 * batch + 40):
        rng, G = random.Random(seed), oracle.random_graph(seed, 7 + seed % 4)
        k = rng.randint(1, min(6, max(map(len, nx.connected_components(G)))))
        others = oracle.random_constraints(rng, G, "community") if seed % 4 == 0 else {}
        stated = rules.random_rules(rng, G, [set(rng.sample(list(G), k)) for _ in range(2)])
        problem = Community(as_network(G), k=k, rules=rules.for_coterie(stated), **others)
        search = Search(problem, settings=Settings(certify=True))
        dinkelbach.METHOD.run(problem, search)
        ranked = oracle.ranked_communities(G, k, **others)
        kept = [(value, S) for value, S in ranked if all(rules.meets(r, S) for r in stated)]
        assert search.proved and (search.best is None) == (not kept), seed
        assert not (kept and problem.contradiction())
        if not kept:
            continue
        assert search.incumbent.value == kept[0][0], seed
        proof = json.loads(json.dumps(search.report.proof))
        assert proof["format_version"] == 3
        check(problem, set(kept[0][1]), proof)
        kinds.update(*proof["tree"])
        for value, S in [(value, S) for value, S in kept if value < kept[0][0] - 1e-6][:1]:
            with pytest.raises(ValueError):
                check(
                    problem,
                    set(S),
                    proof
                    | {"hurdle": [value.numerator or 1, value.denominator if value else 10**12]},
                )
    assert {"by", "multipliers"} <= kinds


def test_the_rows_prune_before_any_set_is_offered(monkeypatch):
    G, offered = nx.karate_club_graph(), []
    problem = Community(
        as_network(G, None), k=8, rules=[Total(range(34), at_least=110, at_most=112)]
    )
    search = Search(problem)
    offer = search.offer
    monkeypatch.setattr(search, "offer", lambda labels: offered.append(labels) or offer(labels))
    monkeypatch.setattr(dinkelbach, "explore", lambda *_, **__: None)
    dinkelbach.METHOD.run(problem, search)
    assert search.proved and offered and all(map(problem.allows, offered))


@pytest.mark.parametrize("unit", [1, 0.1234567890123456, 10**30 + 1])
def test_a_proof_needs_its_multipliers_which_must_not_be_negative(unit):
    G = nx.Graph(nx.karate_club_graph().edges)
    load = [unit * (10 + 37 * v % 90) + v % 2 for v in G]
    problem = Community(as_network(G), k=12, rules=[Total(load, at_most=440 * unit)])
    search = Search(problem, settings=Settings(certify=True))
    dinkelbach.METHOD.run(problem, search)
    members, proof = {v for v in G if search.best[v] == 0}, search.report.proof
    check(problem, members, proof)
    relaxed = [step for step in proof["tree"] if "multipliers" in step]
    relaxed[0]["multipliers"][0][2] *= -1
    with pytest.raises(ValueError, match="whole"):
        check(problem, members, proof)
    for step in relaxed:
        del step["multipliers"]
    with pytest.raises(ValueError, match=r"prices|form"):
        check(problem, members, proof)


def test_a_proof_does_not_pass_for_a_looser_rule():
    G = nx.Graph(nx.karate_club_graph().edges)
    result = coterie.best_community(G, 5, rules=[Total(range(34), at_most=30)], certificate=True)
    assert coterie.verify(G, result).certified
    forged = copy.deepcopy(result.certificate)
    forged["result"]["problem"]["rules"][0]["at_most"] = 100
    assert "the certificate is wrong" in coterie.verify(G, forged).message
    assert coterie.best_community(G, 5, certificate=True).certificate["format_version"] == 2


def test_a_curve_keeps_its_rules_and_says_why_a_size_cannot():
    G, stated = nx.barbell_graph(3, 1), [rules.Stated("total", {v: v - 1 for v in range(7)}, 3, 8)]
    curve = coterie.persistence_curve(G, rules=rules.for_coterie(stated))
    assert [r.exact_value for r in curve.values()] == [
        rules.best_community_value(G, stated, k) for k in curve
    ]
    assert "must be from 3 to 8, but no 7 nodes" in curve[7].method["reason"]
    stored = json.loads(curve.to_json())
    assert coterie.verify(G, stored)
    stored["results"][2]["problem"]["rules"][0]["at_most"] = 9
    assert "k=3: its constraints are not those" in coterie.verify(G, stored).message
