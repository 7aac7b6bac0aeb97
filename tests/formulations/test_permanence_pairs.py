import random

import networkx as nx
import pyomo.environ as pyo
import pytest

import coterie
from coterie.formulations.permanence import permanence_pairs
from tests import oracle, public_data


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("seed", range(10))
def test_matches_brute_force(seed, solver):
    G, limit = oracle.random_graph(seed, 6), [None, 2, None, 3][seed % 4]
    result = coterie.solve(permanence_pairs(G, max_communities=limit), solver=solver)
    assert result.status == "optimal"
    assert result.exact_value == oracle.best_partition_value(G, "permanence", max_communities=limit)


@pytest.mark.parametrize("seed", range(12))
def test_every_partition_is_feasible_and_worth_its_permanence(seed):
    rng = random.Random(seed)
    G, count = oracle.random_graph(seed, 8), rng.choice([2, 3, 5])
    label = {v: rng.randrange(count) for v in G}
    m = permanence_pairs(G, start=label)
    m.together.fix()
    pyo.SolverFactory("highs").solve(m)
    partition = [{v for v in G if label[v] == c} for c in range(count)]
    assert pyo.value(m.permanence) == pytest.approx(oracle.permanence(G, partition), abs=1e-6)


def test_a_users_row_can_strand_a_node():
    G = nx.relabel_nodes(nx.barbell_graph(3, 1), {0: ("a", 0)})
    m = permanence_pairs(G)
    m.joined = pyo.Constraint(expr=m.together[("a", 0), 6] == 1)
    m.parted = pyo.Constraint(expr=m.together[("a", 0), 1] + m.together[("a", 0), 2] == 0)
    best = next(
        value
        for value, partition in oracle.ranked_partitions(G, "permanence")
        if any({("a", 0), 6} <= S and not S & {1, 2} for S in partition)
    )
    assert coterie.solve(m).exact_value == best


@pytest.mark.slow
@pytest.mark.parametrize("name", ["strike", "karate", "sawmill", "korea2"])
def test_proves_the_known_optima(name):
    G = public_data.graph(name)
    result = coterie.best_partition(G, "permanence", method="exact", formulation="pairs")
    assert result.status == "optimal"
    assert result.value == pytest.approx(public_data.reference(name, "permanence"), abs=1e-6)
