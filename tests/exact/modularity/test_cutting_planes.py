"""The whole method against brute force, always from no start at all."""

import random

import pytest

from coterie.convert import as_network
from coterie.exact.modularity.cutting_planes import METHOD
from coterie.objectives.modularity import Modularity
from coterie.search import Search
from tests import oracle

SOLVERS = ["highs", "scip"]


def solve(problem, **options):
    search = Search(problem, **options)
    METHOD.run(problem, search)
    assert search.proved
    return search


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("cohesion", [None, *oracle.CONDITIONS])
def test_matches_brute_force(cohesion, solver):
    for seed in range(20):
        rng = random.Random(f"{seed} {cohesion} {solver}")
        G = oracle.random_graph(rng.randrange(10**6))
        parameters = {
            "cohesion": cohesion,
            "resolution": rng.choice([1, 1, 0.4, 1.7, 3]),
            "max_communities": rng.choice([None, None, None, 1, 2, 3]),
        }
        search = solve(Modularity(as_network(G, "weight"), **parameters), solver=solver)
        assert search.value == pytest.approx(oracle.best_partition_value(G, **parameters), abs=1e-9)
