"""The default heuristics under constraints, against brute force and on larger graphs."""

import pkgutil
import random

import networkx as nx
import pytest

import coterie
from coterie.constraints.limits import Limits
from coterie.graph.convert import as_network
from coterie.problems.families import family_of, make_problem
from coterie.search import Search, Settings
from coterie.truth import generate
from tests import oracle

OBJECTIVES = ["modularity", "persistence", "permanence"]


def run(G, objective, **keywords):
    """The value and the communities."""
    problem = make_problem(as_network(G), objective, **keywords)
    search = Search(problem, settings=Settings(thorough=False))
    if not problem.contradiction():
        pkgutil.resolve_name(next(iter(family_of(objective).heuristics.values()))).run(
            problem, search
        )
    return (
        (None, None) if search.best is None else (search.value, problem.network.groups(search.best))
    )


def approx(value):
    return None if value is None else pytest.approx(float(value), abs=1e-9)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(20))
def test_partitions_match_brute_force(objective, seed):
    G = oracle.random_graph(seed, 7)
    constraints = oracle.random_constraints(random.Random(seed), G, objective, most=4)
    best = oracle.best_partition_value(G, objective, **constraints)
    assert run(G, objective, **constraints)[0] == approx(best)


@pytest.mark.parametrize("cohesion", oracle.CONDITIONS)
@pytest.mark.parametrize("seed", range(5))
def test_cohesion_with_limits_matches_brute_force(cohesion, seed):
    G = nx.relaxed_caveman_graph(2, 3, 0.2, seed=seed)
    G.add_edge(6, 7)
    constraints = oracle.random_constraints(random.Random(seed), G, most=2) | {"cohesion": cohesion}
    best = oracle.best_partition_value(G, **constraints)
    assert run(G, "modularity", **constraints)[0] == approx(best)


@pytest.mark.parametrize("seed", range(4))
def test_blocks_with_limits_match_brute_force(seed):
    G = oracle.random_graph(seed, 7, directed=True)
    keywords = {"blocks": {v: v % 2 for v in G}, "together": [(0, 4)], "min_size": 2, "max_size": 3}
    assert run(G, "modularity", **keywords)[0] == approx(oracle.best_partition_value(G, **keywords))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    "constraints",
    [
        {"min_size": 12, "max_size": 12, "connected": True},
        {"min_communities": 7, "max_communities": 7, "min_size": 15},
        {"together": [(0, 143), (3, 11)], "apart": [(0, 3)], "connected": True, "max_size": 40},
        {"apart": [(0, 1, 12), (1, 2, 13), (0, 13)], "max_communities": 3},
    ],
)
def test_tight_limits_on_a_grid(objective, constraints):
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12))
    assert oracle.allowed(G, run(G, objective, **constraints)[1], **constraints)


def test_links_and_sizes_cost_little_on_a_larger_graph():
    G, rng = generate("lfr", nodes=3_000), random.Random(0)
    nodes = rng.sample(list(G), 30)
    constraints = {"together": list(zip(nodes[:15], nodes[15:], strict=True))}
    constraints |= {"apart": rng.sample(list(G.edges), 15), "min_size": 20, "max_size": 80}
    value, found = run(G, "modularity", **constraints)
    assert oracle.allowed(G, found, **constraints)
    assert value > 0.97 * nx.community.modularity(G, nx.community.louvain_communities(G, seed=0))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_set_that_is_apart_is_never_listed_as_pairs(objective, monkeypatch):
    monkeypatch.delattr(Limits, "cannot_links", raising=False)
    G = nx.ring_of_cliques(10, 4)
    assert oracle.allowed(G, run(G, objective, apart=[range(16)])[1], apart=[range(16)])


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_seed_fixes_the_answer(objective):
    G, constraints = nx.cycle_graph(41), {"together": [(0, 5)], "min_size": 4, "connected": True}
    assert run(G, objective, **constraints) == run(G, objective, **constraints)


@pytest.mark.parametrize("seed", range(20))
def test_one_community_matches_brute_force(seed):
    G = oracle.random_graph(seed, 9)
    constraints = oracle.random_constraints(random.Random(seed), G, "community")
    for k in range(1, max(map(len, nx.connected_components(G))) + 1):
        best = oracle.best_community_value(G, k, **constraints)
        assert run(G, "community", k=k, **constraints)[0] == approx(best)


def test_a_curve_begins_with_the_shortest_detour_between_far_nodes():
    G, ends = nx.grid_2d_graph(15, 15), {(0, 0), (0, 14)}
    wall = {(row, 7) for row in range(10)}
    curve = coterie.persistence_curve(
        G, range(33, 40), containing=ends, excluding=wall, method="heuristic"
    )
    assert [k for k in curve if curve[k].communities] == [*range(35, 40)]
    for k in range(35, 40):
        (found,) = curve[k].communities
        assert ends <= found and not found & wall and nx.is_connected(G.subgraph(found))


def test_three_required_nodes_meet_off_their_shortest_paths():
    G, ends = nx.cycle_graph(15), [0, 5, 10]
    for end in ends:
        nx.add_path(G, [end, 20 + end, 21 + end, 40])
    assert run(G, "community", k=10, containing=ends)[1] == [set(G) - set(range(15)) | set(ends)]


@pytest.mark.parametrize("heuristic", list(family_of("community").heuristics)[1:])
def test_the_published_heuristics_refuse_what_they_cannot_keep(heuristic):
    with pytest.raises(coterie.InputError, match="does not support containing"):
        coterie.best_community(nx.path_graph(5), 2, containing=[0], heuristic=heuristic)


@pytest.mark.parametrize(
    "constraints",
    [
        {"apart": [(0, 1)], "together": [(2, 7)]},
        {"min_size": 3, "max_size": 4},
        {"min_communities": 2, "max_communities": 2},
    ],
)
def test_the_trivial_partition_keeps_to_simple_limits(constraints):
    G = nx.path_graph(10)
    problem = make_problem(as_network(G), "modularity", **constraints)
    assert oracle.allowed(G, problem.network.groups(problem.fallback()), **constraints)


def test_the_trivial_community_keeps_to_simple_limits():
    problem = make_problem(
        as_network(nx.path_graph(10)), "community", k=3, containing=[5], excluding=[4]
    )
    assert problem.network.groups(problem.fallback()) == [{5, 6, 7}]
