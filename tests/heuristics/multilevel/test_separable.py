"""A new separable objective needs only its quality to get the multilevel search."""

from fractions import Fraction

import networkx as nx
import pytest

from coterie.graph.convert import as_network
from coterie.heuristics.multilevel import PERSISTENCE
from coterie.objectives.separable import Quality, SeparableProblem
from coterie.search import Search, Settings
from tests import oracle

#: The quality, what a community with this inner weight and cut is worth, and the constraints.
OBJECTIVES = {
    "density": (
        Quality((2.0, -1.0, 0.0), (0.0, 0.0, 1.0), -7.0, 7.0),
        lambda inner, cut, size: Fraction(2 * inner - cut, size),
        {},
    ),
    "ratio cut": (
        Quality((-1.0, 1.0, 0.0), (0.0, 0.0, 1.0), -7.0, 0.0, sense=-1.0),
        lambda inner, cut, size: -Fraction(cut, size),
        {"n_communities": 3},
    ),
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_matches_brute_force(objective, seed):
    G, (own, worth, keywords) = nx.gnm_random_graph(7, 10, seed), OBJECTIVES[objective]

    def value(partition):
        return sum(worth(*oracle.inner_and_cut(G, S), len(S)) for S in partition)

    class Custom(SeparableProblem):
        quality, splitting_never_loses = own, False

        def value(self, labels):
            return value(self.network.groups(labels))

        def cheap_bound(self):
            return 49

    search = Search(Custom(as_network(G), **keywords), settings=Settings(thorough=False))
    PERSISTENCE.run(search.problem, search)
    allowed = (p for p in oracle.partitions(G) if len(p) == keywords.get("n_communities", len(p)))
    assert search.incumbent.value == max(map(value, allowed))
