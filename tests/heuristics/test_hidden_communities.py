"""The findings of the block-corrected modularity paper, on its own models."""

import networkx as nx
import pytest
from sklearn.metrics import adjusted_rand_score

import coterie
from coterie.heuristics.multilevel.effort import Effort
from coterie.truth import generate

BLOCK_IN, BLOCK_OUT, P_IN, P_OUT = 0.6, 0.02, 0.2, 0.02


@pytest.fixture(scope="module")
def G():
    chances = {"block_in": BLOCK_IN, "block_out": BLOCK_OUT, "p_in": P_IN, "p_out": P_OUT}
    return generate("intersecting", nodes=400, **chances)


def agreement(G, result, attribute):
    found = {v: c for c, community in enumerate(result.communities) for v in community}
    return adjusted_rand_score([G.nodes[v][attribute] for v in G], [found[v] for v in G])


def score(G, attribute, **parameters):
    return coterie.score(G, nx.get_node_attributes(G, attribute), "modularity", **parameters)


def test_the_closed_forms_hold(G):
    known = (BLOCK_IN - BLOCK_OUT) / (BLOCK_IN + BLOCK_OUT) / 2  # equation (4)
    hidden = (P_IN - P_OUT) / (P_IN + P_OUT) / 2  # equation (5)
    assert score(G, "block") == pytest.approx(known, abs=0.015)
    assert score(G, "community") == pytest.approx(hidden, abs=0.015)
    assert score(G, "community", blocks="block") == pytest.approx(hidden, abs=0.015)


def test_the_known_attribute_scores_zero(G):
    assert score(G, "block", blocks="block") == 0


@pytest.mark.parametrize("heuristic", ["spectral-bisection", "multilevel"])
def test_correcting_for_the_known_attribute_reveals_the_hidden_one(G, heuristic):
    options = {"method": "heuristic", "heuristic": heuristic, "max_communities": 2}
    assert agreement(G, coterie.best_partition(G, **options), "block") == 1
    assert agreement(G, coterie.best_partition(G, blocks="block", **options), "community") == 1


@pytest.mark.parametrize("family", ["skewed", "exponential", "power-law"])
def test_temporal_communities_are_recovered(family):
    G = generate(family, layers=12, layer_size=60, degree_in=12, degree_out=2)
    spectral, multilevel = (
        coterie.best_partition(
            G, blocks="block", max_communities=2, method="heuristic", heuristic=heuristic
        )
        for heuristic in ("spectral-bisection", "multilevel")
    )
    assert agreement(G, multilevel, "community") > 0.9
    assert multilevel.value >= max(spectral.value, score(G, "community", blocks="block"))


def test_directed_modularity_cuts_a_temporal_graph_by_time():
    G = generate("power-law", layers=60, layer_size=30, degree_in=12, degree_out=4)
    options = {"method": "heuristic", "heuristic": "spectral-bisection"}
    assert agreement(G, coterie.best_partition(G, **options), "community") < 0.1
    assert agreement(G, coterie.best_partition(G, blocks="block", **options), "community") > 0.8


def test_multilevel_keeps_up_with_the_spectral_method_on_faint_communities(monkeypatch):
    monkeypatch.setattr(Effort, "spent", True)  # as on a large graph: no budget for a second run
    G = generate("exponential", layers=24, layer_size=100, degree_in=13, degree_out=6.4)
    spectral, multilevel = (
        coterie.best_partition(G, blocks="block", method="heuristic", heuristic=heuristic).value
        for heuristic in ("spectral", "multilevel")
    )
    assert multilevel >= spectral
