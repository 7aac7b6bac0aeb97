"""Whatever is edited in a certificate, a claim that brute force refutes is never certified."""

import copy
import json
import random
from fractions import Fraction

import networkx as nx
import pytest

import coterie
from coterie.constraints import KINDS
from coterie.graph import arithmetic
from coterie.results.certificate import checksum
from tests import oracle

PROBLEMS = [
    {"objective": "modularity"},
    {"objective": "modularity", "resolution": 1.7},
    {"objective": "modularity", "blocks": {v: v % 2 for v in range(6)}},
    {"objective": "persistence"},
    {"objective": "null-adjusted"},
    {"objective": "cpm", "resolution": 0.3},
    {"objective": "correlation"},
    {"objective": "modularity", "null_model": "signed"},
    *({"objective": "modularity", "resolution": 2, "cohesion": c} for c in oracle.CONDITIONS),
    {"objective": "modularity", "min_size": 3},
    {"objective": "modularity", "max_size": 2, "apart": [(0, 1)]},
    {"objective": "modularity", "min_communities": 4, "connected": True},
    {"objective": "cpm", "resolution": 0.8, "max_communities": 2, "together": [(0, 5)]},
    {"objective": "persistence", "together": [(0, 4, 5)]},
    {"objective": "persistence", "together": [(2, 5)], "apart": [(0, 1, 2)]},
]
ODD = [None, 0, 1, -1, 2, 0.5, True, "1", "0", "1/2", "7/2", [], {}, 10**30, 10**400, [0, 1]]


def stated(problem):
    """A stored problem as the oracle's keywords."""
    keywords = {k: v for k, v in problem.items() if v is not None}
    if "blocks" in keywords:
        keywords["blocks"] = {int(v): str(block) for v, block in keywords["blocks"].items()}
    for name in {"together", "apart"} & keywords.keys():
        keywords[name] = [list(map(int, group)) for group in keywords[name]]
    return keywords


def claim(result, partition, value):
    communities = [[str(v) for v in S] for S in partition]
    result.update(communities=communities, exact_value=str(value), gap=0.0)
    result.update(value=float(value), bound=float(value))


def places(tree):
    """Every (container, key) of a JSON value."""
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from places(tree[key])


def forge(rng, G, certificate):
    """One edit: a consistent lie where that takes several fields, or else any field at all."""
    result, kind = certificate["result"], rng.randrange(7)
    partition = rng.choice(list(oracle.partitions(G)))
    if kind == 0:
        own = {
            k: v
            for k, v in stated(result["problem"]).items()
            if k in ("resolution", "blocks", "null_model")
        }
        claim(result, partition, oracle.scorer(G, result["problem"]["objective"], **own)(partition))
    elif kind == 1:
        claim(
            result, rng.choice([partition, result["communities"]]), Fraction(rng.randint(0, 9), 2)
        )
    elif kind == 2:
        result.update(status=rng.choice(["unknown", "infeasible"]), communities=[], value=None)
        result.update(gap=None, exact_value=rng.choice([None, "1", "9", result["exact_value"]]))
        result["problem"].update(rng.choice([{}, {"side_constraints": ["mine"]}]))
    elif kind == 3:
        changes = [oracle.random_constraints(rng, nx.relabel_nodes(G, str)), {"rank": 2}]
        changes += [
            {"resolution": 0.3},
            {"objective": "persistence"},
            {"objective": "null-adjusted"},
        ]
        changes.append(dict.fromkeys(result["problem"].keys() & KINDS.keys()))
        result["problem"].update(rng.choice(changes))
    else:
        holder, key = rng.choice(list(places(certificate["result" if kind == 4 else "proof"])))
        if rng.random() < 0.3:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(rng.choice(ODD))


@pytest.mark.parametrize("seed", range(len(PROBLEMS)))
def test_a_false_claim_is_never_certified(seed):
    rng, G = random.Random(seed), oracle.random_graph(seed, 6)
    problem = PROBLEMS[seed % len(PROBLEMS)]
    G = oracle.with_signs(rng, G) if seed % len(PROBLEMS) in (5, 6, 7) else G
    genuine = coterie.best_partition(G, **problem, certificate=True)
    assert coterie.verify(G, genuine).certified
    optima, refused = {}, 0
    for _ in range(150):
        certificate = json.loads(json.dumps(genuine.certificate))
        try:
            for _ in range(rng.randint(1, 3)):
                forge(rng, G, certificate)
        except (KeyError, TypeError, AttributeError, IndexError, ValueError, OverflowError):
            pass  # an earlier edit left nothing to make this one on
        certificate["sha256"] = checksum(certificate["proof"])
        try:
            verdict = coterie.verify(G, certificate)
        except coterie.InputError:
            continue
        if not verdict.certified:
            refused += 1
            continue
        result = certificate["result"]
        key = json.dumps(result["problem"])
        if key not in optima:
            optima[key] = oracle.ranked_partitions(G, **stated(result["problem"]))
        values = {frozenset(partition): value for value, partition in optima[key]}
        own = values[frozenset(frozenset(map(int, S)) for S in result["communities"] if S)]
        assert result["status"] in ("optimal", "feasible")
        assert own == Fraction(result["exact_value"]) >= max(values.values()) - Fraction(1, 10**9)
        assert result["value"] == pytest.approx(own, abs=1e-12)
    assert refused > 50


@pytest.mark.parametrize("seed", range(4))
def test_a_false_claim_for_one_community_is_never_certified(seed):
    rng, G = random.Random(seed), nx.connected_watts_strogatz_graph(8, 3, 0.5, seed=seed)
    given = [{}, {"containing": [3]}, {"excluding": [0, 5]}, {"containing": [1]}][seed]
    genuine = coterie.best_community(G, 3, **given, heuristic="none", certificate=True)
    assert coterie.verify(G, genuine).certified
    for _ in range(100):
        certificate = json.loads(json.dumps(genuine.certificate))
        result, proof = certificate["result"], certificate["proof"]
        k, own = rng.choice([(3, given), (3, {}), (2, given)])
        ranked = oracle.ranked_communities(G, k, **own)
        value, members = rng.choice(ranked)
        claim(result, [members], value)
        texts = {name: list(map(str, nodes)) for name, nodes in own.items()}
        result["problem"] = {"objective": "community", "k": k} | texts
        if rng.random() < 0.8:
            proof["hurdle"] = list(value.as_integer_ratio())
        if rng.random() < 0.5:
            holder, key = rng.choice(list(places(proof)))
            holder[key] = copy.deepcopy(rng.choice(ODD))
        certificate["sha256"] = checksum(proof)
        assert value == ranked[0][0] or not coterie.verify(G, certificate)


@pytest.mark.parametrize("status", ["unknown", "infeasible"])
def test_karate_has_no_certified_modularity_of_one(status):
    G = nx.karate_club_graph()
    certificate = coterie.best_partition(G, weight=None, certificate=True).certificate
    result = certificate["result"]
    result.update(status=status, communities=[], value=None, gap=None, exact_value="1")
    result["problem"]["side_constraints"] = ["mine"]
    assert not coterie.verify(G, certificate)
    result["exact_value"] = None
    assert "no solution to certify" in coterie.verify(G, certificate).message


@pytest.mark.parametrize("objective", ["modularity", "persistence"])
def test_where_the_score_is_a_float_the_checker_finds_the_value(objective, monkeypatch):
    rng, G = random.Random(0), nx.barbell_graph(4, 0)
    nx.set_edge_attributes(G, {edge: 1 + rng.random() for edge in G.edges}, "weight")
    exact = coterie.best_partition(G, objective, certificate=True)
    monkeypatch.setattr(arithmetic, "_MOST_LONG_DECIMALS", 0)  # as on a very large graph
    certificate, poor = exact.certificate, [{0, 1}, {2, 3, 4, 5, 6, 7}]
    certificate["result"]["exact_value"] = None
    assert coterie.verify(G, certificate).certified
    claim(certificate["result"], poor, coterie.score(G, poor, objective))
    for exact_value in (None, str(exact.exact_value)):
        certificate["result"]["exact_value"] = exact_value
        assert not coterie.verify(G, certificate)
