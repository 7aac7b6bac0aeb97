import networkx as nx
import numpy as np
import pytest

from coterie.graph.convert import as_network
from coterie.heuristics.community import combined
from coterie.heuristics.community.explorer import Explorer
from coterie.heuristics.community.moves import Taste, grow, shrink
from coterie.objectives.community import Community
from coterie.search import Search, Settings
from tests import oracle, public_data


def run(G, k, start=None, **settings):
    problem = Community(as_network(G), k=k)
    search = Search(problem, settings=Settings(**settings))
    if start is not None:
        search.offer(problem.labels(start))
    combined.METHOD.run(problem, search)
    return search


@pytest.mark.parametrize("seed", range(25))
def test_a_quick_run_solves_tiny_graphs(seed):
    G = oracle.random_graph(seed)
    for k in range(1, max(map(len, nx.connected_components(G))) + 1):
        assert run(G, k, thorough=False).incumbent.value == oracle.best_community_value(G, k)


@pytest.mark.parametrize(
    ("name", "k"),
    [("polbooks", 11), ("dolphins", 21), ("planted50c", 25), ("planted100", 50), ("jazz", 20)],
)
def test_known_values(name, k):
    known = public_data.reference(name, "community", k=k)
    assert run(public_data.graph(name), k).value >= known - 1e-6


def test_it_finds_the_one_good_community_of_a_large_graph():
    G = nx.random_regular_graph(4, 10_000, seed=0)
    G.add_edges_from(nx.complete_graph(range(10_000, 10_012)).edges)
    G.add_edge(0, 10_000)
    assert np.flatnonzero(run(G, 12, thorough=False).best == 0).tolist() == [*range(10_000, 10_012)]


def test_the_seed_decides_the_answer():
    G = nx.random_regular_graph(3, 500, seed=0)
    first, again, other = (run(G, 100, seed=s, thorough=False).best for s in (2**70, 2**70, 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("seed", range(20))
def test_moves_keep_a_set_connected_and_the_workspace_clean(seed):
    G = oracle.random_graph(seed, 14)
    component = max(nx.connected_components(G), key=len)
    problem = Community(as_network(G), k=len(component))
    explorer = Explorer(problem, Search(problem, settings=Settings(seed=seed)))
    graph, space, rng = explorer.graph, explorer.space, explorer.rng
    members = np.array([min(component)])
    for size in rng.integers(1, len(component) + 1, 30).tolist():
        move = grow if size >= len(members) else shrink
        members = move(graph, space, members, size, Taste(0.3, size % 2 == 0, 0.5), rng)
        assert len(set(members.tolist())) == len(members) == size
        assert nx.is_connected(G.subgraph(members.tolist()))
        inner, cut = oracle.inner_and_cut(G, set(members.tolist()))
        assert explorer.conductance(members) == pytest.approx(float(cut / (2 * inner + cut)))
        assert not (space.rank.any() or space.link.any() or space.support.any())
        assert (space.place == -1).all()
