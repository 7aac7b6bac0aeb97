"""Reading rules, and what they say of themselves, against every partition of small graphs."""

import json
import math
import random
import re
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import coterie
from coterie import InputError, Mean, Total
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem, restore_problem
from tests import oracle, rules
from tests.constraints.test_plug_ins import all_labels, as_sets, point, random_point
from tests.marks import seeds


def problem_of(G, given, **keywords):
    return make_problem(as_network(G), "modularity", rules=given, **keywords)


def drawn(seed, n=6):
    rng, G = random.Random(seed), oracle.random_graph(seed, n)
    count = rng.randint(1, 4)
    fixed = count if rng.random() < 0.4 else None
    stated = rules.random_rules(rng, G, rules.random_groups(rng, G, count), fixed)
    return G, stated, fixed, problem_of(G, rules.for_coterie(stated), n_communities=fixed)


@pytest.mark.parametrize("seed", seeds(12, 400))
def test_all_that_rules_say_of_themselves_is_true(seed):
    G, stated, count, problem = drawn(seed)
    constraint, limits, rng = problem.constraints[-1], problem.limits, np.random.default_rng(seed)
    restored = restore_problem(problem.network, json.loads(json.dumps(problem.describe())))
    assert restored.describe() == problem.describe()
    nodes, free, allowed = np.arange(6), np.flatnonzero(~constraint.pinned()), []
    for labels in all_labels(6):
        holds = rules.allowed(G, as_sets(labels), stated, count)
        assert problem.allows(labels) == restored.allows(labels) == holds
        within = limits.rows.admit(limits.rows.totals(labels)).all()
        meets = constraint.violation(labels) is None
        assert within == meets or (within and not constraint.within_limits)
        if not holds:
            continue
        allowed.append(labels)
        assert limits.fewest_communities <= labels.max() + 1 <= limits.most_communities
        assert all(size in limits.rows.size_range for size in np.bincount(labels).tolist())
        i, j = np.nonzero(np.triu(point(labels), 1))
        assert limits.rows.may_join(i, j).all()
        for node in free:
            assert not constraint.violation(np.where(nodes == node, rng.choice(labels), labels))
        if constraint.survives_splitting:
            assert not constraint.violation(2 * labels + rng.integers(2, size=6, dtype=np.int32))
    assert not (allowed and problem.contradiction())
    if seed % 2:  # with the cuts that need connected communities too
        problem = problem_of(G, rules.for_coterie(stated), n_communities=count, connected=True)
        allowed = [labels for labels in allowed if problem.allows(labels)]
    for groups in (nodes.astype(np.int32), np.int32([0, 1, 2, 3, 0, 4])):
        first = np.unique(groups, return_index=True)[1]
        points = [point(a[first]) for a in allowed if (a[first][groups] == a).all()]
        for _ in range(10):
            x = random_point(rng, len(first))
            for cuts in (cuts for separate in problem.separators for cuts in separate(x, groups)):
                assert all(cuts.excess(x).max(initial=0) <= 1e-12 for x in points)


def lettered():
    G = nx.path_graph("dacb")
    nx.set_node_attributes(G, {"a": 1, "b": 0, "c": 1, "d": 0}, "nurse")
    return G


@pytest.mark.parametrize(
    "values",
    [
        "nurse",
        {"a": 1, "b": 0, "c": 1.0, "d": Fraction(0), "not a node": 7},
        pd.Series({"c": 1, "a": 1, "d": 0, "b": 0}),
        pd.Series({"c": True, "a": True, "d": False, "b": False}, dtype="boolean"),
        pd.DataFrame({"x": {"c": 1, "a": 1, "d": 0, "b": 0}}),
        [0, 1, Decimal(1), 0],
        (value for value in (0, 1, 1, 0)),
        np.float32([0, 1, 1, 0]),
        np.array([False, True, True, False]),
        {"a", "c"},
        {"a": 5, "c": 5}.keys(),
    ],
    ids=lambda values: type(values).__name__,
)
def test_every_form_of_values_is_read_by_node(values):
    (stored,) = problem_of(lettered(), [Total(values, at_least=1)]).describe()["rules"]
    assert stored["values"] == {"a": 1, "b": 0, "c": 1, "d": 0}


@pytest.mark.parametrize("values", [[0.1, 0.2, 0.2, 0.1], np.float32([0.1, 0.2, 0.2, 0.1])])
def test_decimals_count_as_typed(values):
    halves = np.int32([0, 1, 1, 0])  # in the order a, b, c, d
    assert problem_of(lettered(), [Total(values, at_least=0.3, at_most=0.3)]).allows(halves)
    assert problem_of(lettered(), [Mean(values, at_least=0.15, at_most=0.15)]).allows(halves)


def test_a_third_as_a_float_is_a_little_less_than_a_third():
    G, whole = nx.path_graph(3), np.zeros(3, np.int32)
    assert problem_of(G, [Mean({0}, at_most=Fraction(1, 3))]).allows(whole)
    strict = problem_of(G, [Mean({0}, at_most=1 / 3)])
    assert not strict.allows(whole) and strict.constraints[0].within_limits


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda: Total("nurses", at_most=1), r"rule 1, Total\('nurses'.*those are: 'nurse'"),
        (lambda: Total({"a": 1, "b": None}, at_most=1), "no value for nodes: 'b', 'c', 'd'"),
        (lambda: Total([1, math.nan, 1, 1], at_most=1, name="x"), "name='x'.*for nodes: 'a'"),
        (lambda: Total(np.ma.array([1, 1, 1, 1], mask=[1, 0, 0, 0]), at_most=1), "nodes: 'd'"),
        (lambda: Total([1, 1, pd.NA, 1], at_most=1), "no value for nodes: 'c'"),
        (lambda: Total([1, 1, "12", 1], at_most=1), "text, such as '12', for nodes: 'c'"),
        (lambda: Total([1, 1, 1, math.inf], at_most=1), "not finite.*for nodes: 'b'"),
        (lambda: Total([1, 1, 1j, [1]], at_most=1), "not finite.*for nodes: 'b', 'c'"),
        (lambda: Total([1, 1, 1], at_most=1), "3 values, and the graph has 4 nodes"),
        (lambda: Total(np.ones((4, 2)), at_most=1), r"shape \(4, 2\)"),
        (lambda: Total(pd.Series([1, 2], ["a", "a"]), at_most=1), "repeats nodes: 'a'"),
        (lambda: Total({"a", "z"}, at_most=1), "not in the graph: 'z'"),
        (lambda: Total("nurse", at_least=2, at_most=1), r"Total\('nurse'.*wrong way round"),
        (lambda: Total("nurse"), "sets no limit; give at_least or at_most or within"),
        (lambda: Total("nurse", at_most="1"), "needs a number for at_most"),
        (lambda: Total("nurse", at_most=math.nan), "needs a number for at_most"),
        (lambda: Total("nurse", within=-0.1), "0 or more for within"),
        (lambda: Total("nurse", within=0.1), "needs a partition with n_communities"),
        (lambda: Total(None, at_most=1), "needs values"),
        (lambda: Mean("nurse", weights=[1, -1, 1, 1], at_most=1), "negative for nodes: 'a'"),
        (lambda: Mean("nurse", weights="size", at_most=1), "weight of rule 1.*attribute 'size'"),
        (lambda: {"nurse": 1}, "must be a list of coterie.Total and coterie.Mean"),
    ],
)
def test_bad_data_gets_an_error_that_names_the_rule_and_the_nodes(rule, message):
    with pytest.raises(InputError, match=message):
        problem_of(lettered(), [rule()])


def test_n_communities_is_short_for_both_limits():
    stored = problem_of(lettered(), None, n_communities=2, max_communities=3).describe()
    assert stored == problem_of(lettered(), None, min_communities=2, max_communities=2).describe()
    with pytest.raises(InputError, match="n_communities is 2, but min_communities is 3"):
        problem_of(lettered(), None, n_communities=2, min_communities=3)


LOAD = list(range(1, 26))  # 325 in all


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"rules": [Mean({0, 1, 2}, at_least=0.15)]}, "at least 0.15, but.* a mean of 0.12"),
        ({"rules": [Total(LOAD, at_most=24, name="load")]}, "load.*node 24 has a total of 25"),
        ({"rules": [Total(LOAD, at_most=30)], "together": [(9, 24)]}, "together.*total of 35"),
        ({"rules": [Total(LOAD, at_least=110, at_most=160)]}, "325, which fits no number"),
        ({"rules": [Total(LOAD, at_least=326)]}, "fits no number"),
        ({"rules": [Total(LOAD, at_most=100)], "n_communities": 3}, "takes 4 communities"),
        ({"rules": [Total({1, 2}, at_least=1)], "n_communities": 3}, "allows 2 communities"),
        ({"rules": [Total(LOAD, within=0)], "n_communities": 2}, "162.5, but"),
        ({"rules": [Total(LOAD, at_most=100), Total({1, 2}, at_least=1)]}, "the rules must hold"),
        ({"apart": [(0, 1)], "connected": True, "min_size": 2}, "0 is connected to 0 other"),
        (
            {"apart": [(0, 3)], "connected": True, "rules": [Total(LOAD, at_least=7)]},
            "0 is connected to 2 other",
        ),
    ],
)
def test_what_counting_settles_is_infeasible_with_the_reason(keywords, reason):
    result = coterie.best_partition(nx.path_graph(25), method="heuristic", **keywords)
    assert result.status == "infeasible"
    assert re.search(reason, result.method["reason"])


def test_a_node_whose_only_neighbour_is_apart_from_it_has_no_company():
    G, keywords = nx.karate_club_graph(), {"connected": True, "min_size": 2, "method": "heuristic"}
    for links in ({"apart": [(0, 11)]}, {"apart": [(1, 11)], "together": [(0, 1)]}):
        result = coterie.best_partition(G, **links, **keywords)
        assert result.status == "infeasible" and "11 is connected to 0" in result.method["reason"]


def test_two_leaves_that_are_apart_cannot_both_join_their_neighbour():
    G = nx.karate_club_graph()
    G.add_edge(0, 34)
    result = coterie.best_partition(G, apart=[(11, 34)], connected=True, min_size=2)
    assert result.status == "infeasible" and result.method["nodes"] < 10


@pytest.mark.parametrize("seed", seeds(6, 200))
def test_counting_never_refuses_a_number_of_cohesive_communities_that_exists(seed):
    G, condition = oracle.random_graph(seed, 7), oracle.CONDITIONS[seed % 5 if seed % 2 else 3]
    most = max(len(p) for p in oracle.partitions(G) if oracle.cohesive(G, p, condition))
    assert not problem_of(G, None, cohesion=condition, min_communities=most).contradiction()


def test_counting_shows_that_thirteen_nodes_make_no_six_weak_communities():
    result = coterie.best_partition(nx.cycle_graph(13), cohesion="weak", min_communities=6)
    assert result.status == "infeasible" and "room for 4 communities" in result.method["reason"]


@pytest.mark.parametrize("seed", seeds(60, 3000))
def test_counting_never_refuses_constraints_that_some_partition_meets(seed):
    rng, G = random.Random(seed), oracle.random_graph(seed, 6)
    partition = rng.choice(
        [p for p in oracle.partitions(G) if oracle.allowed(G, p, connected=True)]
    )
    keywords = {
        "together": [rng.sample(sorted(S), 2) for S in partition if len(S) > 1],
        "apart": [[rng.choice(sorted(S)) for S in partition] for _ in range(2)],
        "min_size": min(map(len, partition)),
        "max_size": max(map(len, partition)),
        "n_communities": len(partition),
    }
    stated = [r for r in rules.random_rules(rng, G, partition) if rules.allowed(G, partition, [r])]
    assert not problem_of(G, rules.for_coterie(stated), connected=True, **keywords).contradiction()


def test_a_node_is_not_apart_from_one_that_is_together_with_it():
    links = {"together": [(0, 1)], "apart": [(0, 3)]}
    result = coterie.best_partition(nx.path_graph(4), connected=True, min_size=2, **links)
    assert (result.status, result.communities) == ("optimal", [{0, 1}, {2, 3}])


@pytest.mark.parametrize("kind", [Total, Mean])
def test_an_infinite_limit_is_none_and_its_result_verifies(kind):
    G, given = nx.path_graph(4), [kind([1, 2, 3, 4], at_most=math.inf)]
    result = coterie.best_partition(G, rules=given, certificate=True)
    assert result.value == coterie.best_partition(G).value
    assert coterie.verify(G, json.loads(json.dumps(result.certificate))).certified
