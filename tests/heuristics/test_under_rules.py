"""The default heuristics under rules on node data, against brute force and on larger graphs."""

import random
from fractions import Fraction

import networkx as nx
import pytest

from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from tests import oracle, rules
from tests.heuristics.test_under_limits import OBJECTIVES, approx, run
from tests.marks import seeds
from tests.rules import Stated


@pytest.mark.parametrize("objective", [*OBJECTIVES, "correlation"])
@pytest.mark.parametrize("seed", seeds(8, 150))
def test_partitions_match_brute_force(objective, seed):
    G, rng = oracle.random_graph(seed, 7), random.Random(seed)
    count = rng.randint(2, 4)
    keywords = [{}, {"n_communities": count}, oracle.random_constraints(rng, G, objective, most=2)]
    keywords = keywords[seed % 3]
    groups = rules.random_groups(rng, G, count)
    stated = rules.random_rules(rng, G, groups, keywords.get("n_communities"))
    best = rules.best_partition_value(G, stated, objective, **keywords)
    given = keywords | {"rules": rules.for_coterie(stated)}
    value, found = run(G, objective, **given)
    assert found is None or rules.allowed(G, found, stated, **keywords)
    # A partition that misses a limit by less than the rounding of its row can hide the best one.
    if make_problem(as_network(G), objective, **given).limits.rows.exact:
        assert (value is None) == (best is None)
        # The search for permanence now and then misses an optimum of disconnected communities.
        assert value == approx(best) or (objective == "permanence" and value < best)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_tight_rules_of_both_signs_on_a_grid(objective):
    G, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)), random.Random(0)
    stated = [
        Stated("total", {v: rng.randint(10, 999) for v in G}, within=0.01),
        Stated("total", {v: rng.randint(-9, 9) for v in G}, at_least=-25, at_most=25),
        Stated("mean", {v: int(v % 9 < 4) for v in G}, at_least=Fraction(1, 3)),
    ]
    keywords = {"n_communities": 4, "connected": True, "apart": [(0, 8, 80)]}
    _, found = run(G, objective, rules=rules.for_coterie(stated), **keywords)
    assert rules.allowed(G, found, stated, **keywords)


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_a_planted_plan_of_connected_districts_is_matched(seed):
    """Populations differ widely, and only an exact balance is allowed."""
    G, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6)), random.Random(seed)
    people = {v: rng.randint(1, 12) ** 2 for v in G}
    for first in (0, 12, 24):
        people[first] += 1_500 - sum(people[v] for v in range(first, first + 12))
    stated, keywords = [Stated("total", people, within=0)], {"n_communities": 3, "connected": True}
    _, found = run(G, "modularity", rules=rules.for_coterie(stated), **keywords)
    assert rules.allowed(G, found, stated, **keywords)


@pytest.mark.parametrize("seed", seeds(10, 200))
def test_one_community_matches_brute_force(seed):
    G, rng = oracle.random_graph(seed, 9), random.Random(seed)
    keywords = oracle.random_constraints(rng, G, "community") if seed % 2 else {}
    k = rng.randint(1, max(map(len, nx.connected_components(G))))
    stated = rules.random_rules(rng, G, [rng.sample(list(G), k) for _ in range(2)])
    best = rules.best_community_value(G, stated, k, **keywords)
    assert run(G, "community", k=k, rules=rules.for_coterie(stated), **keywords)[0] == approx(best)


def test_a_rule_leads_one_community_to_the_only_place_that_meets_it():
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 60))
    block = {60 * row + column for row in range(30, 34) for column in range(20, 25)}
    stated = [Stated("mean", {v: int(v in block) for v in G}, at_least=1)]
    assert run(G, "community", k=20, rules=rules.for_coterie(stated))[1] == [block]
