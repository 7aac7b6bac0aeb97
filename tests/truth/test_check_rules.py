"""The checker's own reading of rules, and certificates of the branch-and-cut under them."""

import copy
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import coterie
from coterie import Mean, Total
from coterie.results.certificate import checksum
from coterie.truth.verification import check_rules
from coterie.truth.verification.certificates import stated_constraints
from tests import oracle, rules
from tests.constraints.test_rules import drawn
from tests.marks import seeds


@pytest.mark.parametrize("seed", seeds(40, 1000))
def test_the_sides_allow_just_the_sets_that_the_rules_allow(seed):
    G, stated, count, problem = drawn(seed)
    sides = check_rules.named_sides(6, stated_constraints(problem))
    for S in (S for size in range(1, 7) for S in combinations(G, size)):
        within = all(sum(loads[v] for v in S) <= limit for loads, limit in sides.values())
        assert within == all(rules.meets(rule, S, count) for rule in stated)
    fewest, most = check_rules.count_range(6, list(sides.values()))
    for partition in oracle.partitions(G):
        if all(rules.meets(rule, S, count) for rule in stated for S in partition):
            assert fewest <= len(partition) <= most
    searched = problem.constraints[-1].rows.sides  # a proof's multipliers are for these numbers
    for loads, row, sign in zip(searched.loads.T, searched.row, searched.sign, strict=True):
        assert sides[1 + row, sign][0] == loads.tolist()


def test_a_limit_on_a_mean_is_rounded_to_the_nearest_mean():
    rng = random.Random(0)
    for _ in range(300):
        limit, weight = Fraction(rng.randint(-500, 500), rng.randint(1, 200)), rng.randint(1, 40)
        means = (Fraction(limit * q // 1, q) for q in range(1, weight + 1))
        assert check_rules._greatest_mean(limit, weight) == max(means)


@pytest.fixture(scope="module")
def proved():
    G, load = nx.barbell_graph(5, 1), {v: 1 + 7 * v % 5 for v in range(11)}
    given = [Total(load, at_most=12), Mean({0, 1, 2, 7}, at_least=0.25)]
    result = coterie.best_partition(G, rules=given, certificate=True, heuristic="none")
    return G, result


def test_a_proof_under_rules_is_certified_as_version_3(proved):
    G, result = proved
    assert result.certificate["format_version"] == 3
    assert result.value < coterie.best_partition(G).value
    assert coterie.verify(G, result.certificate).certified


def sides_in(certificate):
    entries = certificate["proof"]["tree"]
    return [side for entry in entries for side in entry.get("sides", ()) if side[1] == "side"]


def loosen_a_rule(certificate):
    certificate["result"]["problem"]["rules"][0]["at_most"] = 20


def drop_the_rules(certificate):
    del certificate["result"]["problem"]["rules"]


def turn_the_sides(certificate):
    for side in sides_in(certificate):
        side[3] = -side[3]


def divide_by_a_negative_number(certificate):
    for side in sides_in(certificate):
        side[4] = -side[4]


@pytest.mark.parametrize(
    "forge", [loosen_a_rule, drop_the_rules, turn_the_sides, divide_by_a_negative_number]
)
def test_a_forged_proof_fails(proved, forge):
    G, result = proved
    forge(forged := copy.deepcopy(result.certificate))
    forged["sha256"] = checksum(forged["proof"])
    verdict = coterie.verify(G, forged)
    assert not verdict.passed and "the certificate is wrong" in verdict.message


def test_a_budget_on_karate_is_proved_by_columns_and_certified():
    G = nx.karate_club_graph()
    budget = Total([10 + 37 * i % 90 for i in G], at_most=Fraction(15, 100) * 1837)
    result = coterie.best_partition(G, weight=None, rules=[budget], certificate=True)
    assert (
        result.method["formulation"] == "branch-and-price"
        and "parts" in result.certificate["proof"]
    )
    assert round(result.value, 6) == 0.299474 and coterie.verify(G, result, weight=None).certified


def test_a_limit_whose_negative_loads_vanish_in_rounding_is_not_taken_for_a_budget():
    G, loads = nx.cycle_graph(6), [1, -(10**9), -(10**18), 10, -(10**6), -(10**10)]
    floor = Total(loads, at_least=-(10**18) - 10**10)
    result = coterie.best_partition(G, n_communities=3, rules=[floor], certificate=True)
    assert result.method["formulation"] == "cutting-planes" and coterie.verify(G, result).certified
