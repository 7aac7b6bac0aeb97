"""The search with negative weights, with a null model that rewards, and at any scale."""

import random

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.heuristics.multilevel import PAIR_GAINS
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.level import pair_gain_level
from coterie.heuristics.multilevel.partition import Partition
from coterie.heuristics.spectral.matrix import GainMatrix
from coterie.problems.families import make_problem
from coterie.search import Search, Settings
from tests import oracle, public_data
from tests.objectives.test_pair_gains import KINDS, draw


def run(G, objective, **keywords):
    problem = make_problem(as_network(G), objective, **keywords)
    search = Search(problem, settings=Settings(thorough=False))
    if not problem.contradiction():
        PAIR_GAINS.run(problem, search)
    return search.incumbent and search.incumbent.value


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10))
def test_matches_brute_force(kind, seed):
    G, keywords = draw(kind, seed)
    if seed > 2:
        keywords |= oracle.random_constraints(random.Random(seed), G, keywords["objective"])
    assert run(G, **keywords) == oracle.best_partition_value(G, **keywords)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12))
def test_a_descent_ends_only_where_no_move_gains(kind, seed):
    G, keywords = draw(kind, seed)
    problem = make_problem(as_network(G), **keywords)
    level = pair_gain_level(problem)
    labels = np.random.default_rng(seed).integers(3, size=6, dtype=np.int32)
    partition = Partition(level, Effort(Search(problem), level.size), labels)
    for _ in range(10):
        partition.descend()
    labels = partition.labels
    moved = (np.where(np.arange(6) == v, c, labels) for v in range(6) for c in range(7))
    assert max(map(problem.value, moved)) == problem.value(labels)


@pytest.mark.parametrize("seed", range(6))
def test_the_spectral_matrix_holds_the_signed_gains(seed):
    G, keywords = draw("signed", seed)
    problem = make_problem(as_network(G), **keywords)
    matrix, (i, j) = GainMatrix.of(pair_gain_level(problem)), np.triu_indices(6, 1)
    dense = matrix.times(np.eye(6))
    assert dense[i, j] == pytest.approx(problem.gains(i, j), abs=1e-8)
    assert matrix.diagonal() == pytest.approx(dense.diagonal())


def test_enemies_of_enemies_unite_without_an_edge():
    G = nx.cycle_graph(400)
    nx.set_edge_attributes(G, -1, "weight")
    assert run(G, "modularity", null_model="signed") > 0.45  # of 1/2; single nodes give 1/400


@pytest.mark.parametrize("veto", [-100, -1e12, -1e30])
def test_huge_negative_weights_do_not_drown_the_others(veto):
    """A veto lies between each two cliques in a row. To get round it loses 4 edges for 2."""
    G = nx.ring_of_cliques(60, 5)
    G.add_weighted_edges_from((v + 3, (v + 9) % 300, veto) for v in range(0, 300, 5))
    assert run(G, "correlation") == 60 * 10


@pytest.mark.parametrize(
    ("objective", "keywords"), [("correlation", {}), ("cpm", {"resolution": 0.5})]
)
def test_a_huge_positive_weight_does_not_drown_the_others(objective, keywords):
    """The cliques are best, but for node 0, which must leave its own for that of node 7."""
    G = nx.disjoint_union_all([nx.complete_graph(5)] * 20)
    G.add_weighted_edges_from((u, v, -1) for u in range(1, 5) for v in range(5, 10))
    G.add_weighted_edges_from([(0, 7, 10**15), (0, 8, 2)])
    cliques = [range(1, 5), [0, *range(5, 10)], *(range(v, v + 5) for v in range(10, 100, 5))]
    assert run(G, objective, **keywords) == oracle.scorer(G, objective, **keywords)(cliques)


@pytest.mark.parametrize("limit", [{}, {"max_communities": 2}, {"min_size": 3}, {"max_size": 3}])
@pytest.mark.parametrize("signs", [(1, -1), (-1,)])
@pytest.mark.parametrize("seed", range(3))
def test_vetoes_leave_the_other_weights_their_say_under_limits(seed, signs, limit):
    G, rng = nx.complete_graph(7), random.Random(seed)
    nx.set_edge_attributes(G, {e: rng.choice(signs) for e in G.edges}, "weight")
    vetoes = [(0, 1, -(10**15)), (1, 2, -(10**30)), (0, 2, -2 * 10**15)]
    G.add_weighted_edges_from(vetoes[: 1 + seed])
    assert run(G, "correlation", **limit) == oracle.best_partition_value(G, "correlation", **limit)


@pytest.mark.parametrize("resolution", [1e3, 1e50])
def test_edges_still_count_at_a_huge_resolution(resolution):
    G, keywords = nx.barbell_graph(6, 0), {"resolution": resolution, "max_communities": 2}
    assert run(G, "cpm", **keywords) == oracle.scorer(G, "cpm", resolution=resolution)(
        [range(6), range(6, 12)]
    )


@pytest.mark.parametrize(
    ("name", "optimum"), [("ce80-30", 157), ("corr80-2", 4667), ("neg-tt-80", 592)]
)
def test_the_warm_start_reaches_optima_of_dense_instances(name, optimum):
    G = coterie.read_graph(public_data.path("cplib", f"{name}.txt"), format="cplib")
    assert run(G, "correlation") == optimum
