import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.errors import InputError
from coterie.graph.convert import as_network
from coterie.heuristics.multilevel.level import pair_gain_level
from coterie.heuristics.spectral import METHOD, spectral_bisection
from coterie.heuristics.spectral.bisection import bisect, tune_split
from coterie.heuristics.spectral.matrix import GainMatrix
from coterie.objectives.modularity import Modularity
from coterie.runtime.clock import Clock
from coterie.search import Search
from coterie.truth import generate
from tests import oracle, public_data


def matrices(seed, n=10):
    """The matrix of all nodes but the first two: ours, and the oracle's written out."""
    G = oracle.random_graph(seed, n, directed=seed % 2 == 1)
    parameters = {"resolution": 1.5, "blocks": {v: v % 3 for v in G} if seed % 4 > 1 else None}
    entries = oracle.modularity_matrix(G, **parameters)
    dense = np.array([[float(entries[i, j]) for j in range(2, n)] for i in range(2, n)])
    matrix = GainMatrix.of(pair_gain_level(Modularity(as_network(G), **parameters)))
    return matrix.restricted(np.arange(2, n)), dense + dense.T


@pytest.mark.parametrize("seed", range(12))
def test_split_tuning_makes_the_moves_that_rescoring_would(seed):
    matrix, dense = matrices(seed)
    start = np.random.default_rng(seed).choice([-1.0, 1.0], 8)

    def gain(sides):
        return -dense[sides > 0][:, sides < 0].sum()

    sides, unmoved = start, list(np.eye(8))
    while unmoved:
        values = [round(gain(sides * (1 - 2 * flip)), 8) for flip in unmoved]
        if max(values) <= round(gain(sides), 8):
            break
        sides = sides * (1 - 2 * unmoved.pop(np.argmax(values)))
    assert matrix.split_gain(start) == pytest.approx(gain(start), abs=1e-8)
    assert gain(tune_split(matrix, start, Clock())) == pytest.approx(gain(sides), abs=1e-8)


@pytest.mark.parametrize(("seed", "n"), [(0, 10), (3, 10), (2, 70), (3, 70)])
def test_the_vector_is_the_leading_one(seed, n):
    matrix, dense = matrices(seed, n)
    dense -= np.diag(dense.sum(axis=1))
    vector = matrix.leading_vector(np.random.default_rng(0), lambda: None, 1e-8)
    assert vector @ dense @ vector == pytest.approx(np.linalg.eigvalsh(dense)[-1], abs=1e-8)


@pytest.mark.parametrize(
    ("options", "value", "count"),
    [
        ({"single": True, "split_tuning": False, "final_tuning": False}, 0.371466, 2),
        ({"split_tuning": False, "final_tuning": False}, 0.393409, 4),
        ({"single": True}, 0.371795, 2),
        ({}, 0.419790, 4),
    ],
)
def test_karate_gives_the_well_known_values(options, value, count):
    G = nx.karate_club_graph()
    partition = spectral_bisection(G, weight=None, **options)
    assert nx.community.modularity(G, partition, weight=None) == pytest.approx(value, abs=1e-6)
    assert len(partition) == count


@pytest.mark.parametrize("seed", range(10))
def test_after_final_tuning_no_node_gains_by_moving(seed):
    G = oracle.random_graph(seed, 12, directed=True, loops=True)
    blocks = {v: v % 2 for v in G}
    score = oracle.scorer(G, "modularity", blocks=blocks)
    partition = spectral_bisection(G, blocks=blocks, split_tuning=False)
    for v in G:
        for target in partition:
            moved = [S | {v} if S is target else S - {v} for S in partition]
            assert score(moved) <= score(partition) + 1e-8


def test_a_complete_graph_stays_whole():
    assert len(spectral_bisection(nx.complete_graph(80))) == 1


def test_tied_eigenvalues_are_settled_by_the_seed():
    G = nx.disjoint_union_all([nx.cycle_graph(5)] * 30)
    assert spectral_bisection(G, single=True, seed=4) == spectral_bisection(G, single=True, seed=4)


def test_out_of_time_it_offers_what_it_has():
    problem = Modularity(as_network(nx.path_graph(100)))
    search = Search(problem, Clock(0))
    METHOD.run(problem, search)
    assert search.value == 0


@pytest.mark.parametrize("name", ["cora", "polblogs"])
def test_multilevel_is_at_least_as_good_with_labels_as_blocks(name):
    lines = public_data.path("graphs", f"{name}.labels").read_text().splitlines()
    blocks = dict(line.split(maxsplit=1) for line in lines if not line.startswith("#"))
    G = public_data.graph(name)
    spectral, multilevel = (
        coterie.best_partition(G, blocks=blocks, method="heuristic", heuristic=heuristic).value
        for heuristic in ("spectral", "multilevel")
    )
    assert 0.2 < spectral <= multilevel


@pytest.mark.parametrize(
    ("heuristic", "parameters"),
    [
        ("spectral", {"cohesion": "weak"}),
        ("spectral", {"max_communities": 2}),
        ("spectral-bisection", {"max_communities": 1}),
    ],
)
def test_refuses_what_it_cannot_take(heuristic, parameters):
    with pytest.raises(InputError, match=f"does not support {next(iter(parameters))}"):
        coterie.best_partition(nx.path_graph(4), heuristic=heuristic, **parameters)


def test_the_rough_variant_is_about_as_good():
    problem = Modularity(as_network(generate("exponential", layer_size=200)), blocks="block")
    published, rough = (
        problem.value(bisect(pair_gain_level(problem), Search(problem), single=False, rough=rough))
        for rough in (False, True)
    )
    assert rough > 0.97 * published
