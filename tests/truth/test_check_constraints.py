"""What the checkers derive from constraints holds by brute force, and true proofs pass."""

import json
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

import coterie
from coterie.results.certificate import checksum
from coterie.truth.verification.check_constraints import Rules
from tests import oracle

KITE = nx.krackhardt_kite_graph()


def labels_of(partition, n):
    return [next(min(S) for S in partition if v in S) for v in range(n)]


def random_reasons(rng, rules):
    """Each rule, applied to anything at all."""
    n, arcs = rules.n, len(rules.arcs)
    root, v, u = (rng.randrange(n) for _ in range(3))
    nodes = rng.choices(range(n), k=rng.randint(0, n))
    some = rng.choice([nodes[:2], [w for w in rules.near[v] if rng.random() < 0.8]])
    ends, used = ("".join(rng.choices("01", k=arcs)) for _ in range(2))
    yield from [("small_enough", root), ("large_enough", root), ("kept_apart", root, v, u)]
    yield from [("pigeonhole", nodes), ("balance", nodes, [rng.randint(-1, 5) for _ in nodes], 2)]
    yield "forest", [rng.choices(range(n), k=2) for _ in nodes]
    around = [w for member in (root, v) for w in rules.near[member] if rng.random() < 0.9]
    yield from [
        ("escape", root, [v], around),
        ("side", rng.randrange(2), rng.choice([1, -1]), 2, root),
    ]
    yield from [("separator", root, v, nodes), ("beats_rivals", root, v)]
    yield from [("members_keep", root, v, some), ("outsiders_keep", root, v, some)]
    yield from [("weak", root, ends), ("extra_weak", root, ends, v, used)]


def test_whatever_is_derived_holds_in_every_allowed_partition():
    derived = Counter()
    for seed in range(70):
        rng, G = random.Random(seed), oracle.random_graph(seed, 6)
        stated = oracle.random_constraints(rng, G, most=2)
        if seed % 2:
            stated = {"cohesion": oracle.CONDITIONS[seed % 5]}
        if seed % 10 == 0:
            stated = {"connected": True, "min_size": 2 + seed % 20 // 10}
        rules, allowed = Rules(6, G.edges, stated), []
        for partition in oracle.partitions(G):
            labels = labels_of(partition, 6)
            assert rules.allows(labels) == oracle.allowed(G, partition, **stated)
            allowed += [labels] * rules.allows(labels)
        for _ in range(8):
            leader, (a, b) = list(range(6)), rng.sample(range(6), 2)
            leader[rng.randrange(6)] = rng.randrange(6)
            a, b = leader[a], leader[b]
            inside = [p for p in allowed if all(p[v] == p[leader[v]] for v in range(6))]
            if a != b and rules.forces(leader, a, b):
                derived["forces"] += 1
                assert all(p[a] == p[b] for p in inside)
            if rules.may_move(leader, a):
                derived["may_move"] += 1
                for p in inside:
                    assert rules.allows([p[b if leader[v] == a else v] for v in range(6)])
            for reason in random_reasons(rng, rules):
                try:
                    terms, limit = rules.inequality(leader, *reason)
                except ValueError:
                    continue
                derived[reason[0]] += 1
                for p in inside:
                    assert sum(c for i, j, c in terms if p[i] == p[j]) <= limit, (seed, reason)
    assert len(derived) == 16


def instance(seed):
    rng = random.Random(seed)
    G = oracle.random_graph(seed, rng.randint(5, 7), directed=seed % 12 == 6)
    problem = [
        {},
        {"objective": "persistence"},
        {"objective": "cpm", "resolution": 0.3},
        {"objective": "correlation"},
        {"null_model": "signed"},
        {"null_model": "bipartite"},
    ][seed % 6]
    if seed % 6 in (3, 4):
        G = oracle.with_signs(rng, G)
    if seed % 6 == 5:
        G, problem["blocks"] = oracle.two_mode(rng, G)
    if seed % 6 == 1:
        kinds = rng.choice([["together"], ["apart"], ["together", "apart"]])
        return G, problem | {k: [rng.sample(list(G), rng.randint(2, 3))] for k in kinds}
    return G, problem | oracle.random_constraints(rng, G)


@pytest.mark.parametrize("seed", range(42))
def test_the_optimum_is_certified_from_a_poor_start_and_the_runner_up_is_not(seed):
    G, problem = instance(seed)
    ranked = oracle.ranked_partitions(G, **problem)
    result = coterie.best_partition(G, **problem, heuristic="none", certificate=True)
    if not ranked:
        assert (result.status, result.certificate) == ("infeasible", None)
        assert result.method["proof"] != "certificate"
        return
    assert result.value == pytest.approx(ranked[0][0], abs=1e-9)
    certificate = json.loads(json.dumps(result.certificate))
    verdict = coterie.verify(G, certificate)
    assert verdict.certified, verdict
    for value, partition in [r for r in ranked if r[0] < ranked[0][0] - Fraction(1, 10**7)][:1]:
        certificate["result"].update(
            communities=[list(map(str, S)) for S in partition],
            exact_value=str(value),
            value=float(value),
            bound=float(value),
        )
        assert "certificate is wrong" in coterie.verify(G, certificate).message


@pytest.mark.parametrize(
    "stated",
    [
        *({"cohesion": condition, "resolution": 2} for condition in oracle.CONDITIONS),
        {"max_communities": 2, "resolution": 2},
        {"min_communities": 6},
        {"min_size": 4},
        {"max_size": 3, "apart": [(0, 1)]},
        {"connected": True, "together": [(0, 9)]},
        {"objective": "persistence", "together": [(0, 9)], "apart": [(0, 1, 2)]},
    ],
    ids=str,
)
def test_a_proof_holds_only_under_its_constraints(stated):
    named = {} if "objective" in stated else {"formulation": "cutting-planes"}
    certificate = coterie.best_partition(KITE, **stated, **named, certificate=True).certificate
    assert certificate["format_version"] == 2
    assert coterie.verify(KITE, certificate).certified
    for keyword in stated.keys() - {"objective", "resolution"}:
        del certificate["result"]["problem"][keyword]
    assert "certificate is wrong" in coterie.verify(KITE, certificate).message


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"merges": [[0, 9, 0, 0]]}, "nothing forces"),
        ({"merges": [[9, 8, 1, 0]]}, "not justified"),  # a pendant node, but sizes are limited
        ({"tree": [{"forbidden": True}]}, "may hold an allowed"),
        ({"tree": [{"rows": [], "sides": [[1, "beats_rivals", 0, 1]]}]}, "does not follow"),
        ({"tree": [{"rows": [], "sides": [[1, "small_enough", -1]]}]}, "not a node"),
        ({"tree": [{"rows": [], "sides": [[-1, "small_enough", 0]]}]}, "at least 0"),
        ({"tree": [{"rows": [], "sides": [[1, "allows", 0]]}]}, "malformed"),
    ],
)
def test_a_step_that_the_problem_does_not_justify_is_refused(change, reason):
    certificate = coterie.best_partition(KITE, max_size=4, certificate=True).certificate
    certificate["proof"].update(change)
    certificate["sha256"] = checksum(certificate["proof"])
    assert reason in coterie.verify(KITE, certificate).message


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_negative_and_cancelling_edges_connect_a_community(kind):
    G = kind()
    G.add_weighted_edges_from([(0, 3, -1), (0, 1, 1), (1, 3, 1), (1, 5, -1), (2, 5, -1), (4, 5, 1)])
    G.add_weighted_edges_from([(5, 2, 1)] * G.is_directed())
    problem = {"objective": "correlation", "connected": True, "min_size": 3}
    result = coterie.best_partition(G, **problem, heuristic="none", certificate=True)
    assert result.exact_value == oracle.best_partition_value(G, **problem) == 1 + G.is_directed()
    assert coterie.verify(G, result).certified
