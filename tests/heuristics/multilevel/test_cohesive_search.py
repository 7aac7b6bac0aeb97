"""The search under the five cohesion conditions."""

import networkx as nx
import pytest

from coterie.graph.convert import as_network
from coterie.heuristics.multilevel import PAIR_GAINS
from coterie.objectives.modularity import Modularity
from coterie.runtime.clock import Clock
from coterie.search import Search, Settings
from coterie.truth import generate
from tests import oracle, public_data

conditions = pytest.mark.parametrize("cohesion", oracle.CONDITIONS)


class StrictSearch(Search):
    """``offer`` would quietly turn an infeasible partition down."""

    def offer(self, solution):
        assert self.problem.violation(solution) is None
        return super().offer(solution)


def run(G, cohesion, *, thorough=False, clock=None, **parameters):
    problem = Modularity(as_network(G), cohesion=cohesion, **parameters)
    search = StrictSearch(problem, clock, Settings(thorough=thorough))
    PAIR_GAINS.run(problem, search)
    assert oracle.cohesive(G, problem.network.groups(search.best), cohesion)
    return search.value


@conditions
@pytest.mark.parametrize("seed", range(12))
def test_matches_brute_force(cohesion, seed):
    G = oracle.random_graph(seed, 7)
    parameters = {"resolution": [1, 0.5, 2][seed % 3], "max_communities": [None, 2][seed % 2]}
    best = oracle.best_partition_value(G, cohesion=cohesion, **parameters)
    assert run(G, cohesion, thorough=True, **parameters) == pytest.approx(float(best), abs=1e-9)


@conditions
@pytest.mark.parametrize("name", ["karate", "dolphins"])
def test_reaches_known_optima(cohesion, name):
    found = run(public_data.graph(name), cohesion, thorough=True)
    assert found == pytest.approx(public_data.reference(name, "modularity", cohesion), abs=1e-6)


@conditions
def test_keeps_most_of_the_modularity_of_a_larger_graph(cohesion):
    G = generate("lfr", nodes=1_000, mu=0.2)
    unconstrained = nx.community.modularity(G, nx.community.louvain_communities(G, seed=0))
    assert run(G, cohesion) > 0.9 * unconstrained


@conditions
@pytest.mark.parametrize("limit", [None, 3])
def test_is_feasible_when_out_of_time(cohesion, limit):
    assert run(nx.grid_2d_graph(60, 60), cohesion, clock=Clock(0), max_communities=limit) >= 0


@pytest.mark.parametrize("cohesion", ["strong", "weak"])
def test_works_with_blocks(cohesion):
    G = nx.ring_of_cliques(4, 4)
    blocks, cliques = {v: v % 2 for v in G}, [set(range(v, v + 4)) for v in range(0, 16, 4)]
    planted = oracle.scorer(G, "modularity", blocks=blocks)(cliques)
    assert run(G, cohesion, blocks=blocks) == pytest.approx(float(planted))
