"""Every row holds for every allowed partition, and every other partition breaks some row."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from coterie.exact.modularity.groups import contract
from coterie.exact.modularity.rows import Rows
from coterie.exact.modularity.separation import mutants, triangles
from coterie.exact.modularity.side_rows import SideRows
from coterie.graph.convert import as_network
from coterie.objectives.modularity import Modularity
from coterie.runtime.clock import Clock
from tests import oracle


def all_labels(n):
    homes = ({v: c for c, S in enumerate(p) for v in S} for p in oracle.partitions(range(n)))
    return [np.array([home[v] for v in range(n)]) for home in homes]


def point(labels):
    return (labels[:, None] == labels).astype(float)


def random_point(rng, n):
    x = np.triu(rng.choice([0, 0, 0.3, 0.5, 0.8, 1], (n, n)), 1)
    return x + x.T + np.eye(n)


def excess(rows, x):
    return rows.matrix @ x.ravel() - rows.limits


def test_separated_rows_cut_off_the_point_and_no_partition():
    rng, points = np.random.default_rng(0), [point(labels) for labels in all_labels(7)]
    for _ in range(5):
        x = random_point(rng, 7)
        parents = triangles(x, x > 0, 100)
        for rows in (parents, mutants(x, parents.charges, np.ones(7), 100)):
            assert excess(rows, x).min() > 0
            assert max(excess(rows, partition).max() for partition in points) <= 0


def test_a_triangle_grows_into_a_star():
    x = np.eye(4)
    x[0, 1:] = x[1:, 0] = 0.5
    assert len(triangles(x, x > 0, 10)) == 0
    star = mutants(x, sparse.csr_array([[-1, 1, 1, 0]]), np.ones(4), 10)
    assert star.charges.toarray().tolist() == [[-1, 1, 1, 1]]


def test_renumbered_rows_still_follow_from_their_charges():
    charges = sparse.csr_array(np.random.default_rng(0).integers(-3, 4, (40, 6)))
    moved = Rows.of_charges(charges).renumbered(np.array([2, 0, 1, 2, 3, 4]))
    remade = Rows.of_charges(moved.charges)
    assert np.array_equal(moved.matrix.toarray(), remade.matrix.toarray())
    assert np.array_equal(moved.limits, remade.limits)


@pytest.mark.parametrize("limit", [None, 2, 3])
@pytest.mark.parametrize("cohesion", [None, *oracle.CONDITIONS])
def test_side_rows_describe_the_allowed_partitions(cohesion, limit):
    rng = np.random.default_rng(0)
    for seed in range(3):
        G = oracle.random_graph(seed, 6)
        G.add_edges_from(nx.gnp_random_graph(6, 0.5, seed).edges)
        network = as_network(G, "weight")
        problem = Modularity(network, cohesion=cohesion, max_communities=limit, resolution=1.5)
        problem.excluded = (np.zeros(6, np.int32), np.array([0, 0, 0, 1, 1, 1], np.int32))
        groups, _ = contract(problem, Clock())
        side, allowed = SideRows(problem, groups), []
        found = [r for _ in range(20) for r in side.broken(random_point(rng, groups.count))]
        for labels in all_labels(groups.count):
            broken = side.broken(point(labels))
            assert bool(broken) == (problem.violation(labels[groups.of]) is not None)
            assert all(excess(rows, point(labels)).min() > 0 for rows in broken)
            found += broken
            allowed += [] if broken else [point(labels)]
        rows = Rows.stack(found)
        assert all(excess(rows, x).max() <= 0 for x in allowed)


@pytest.mark.parametrize("cohesion", oracle.CONDITIONS)
def test_side_rows_hold_for_cohesive_partitions_with_several_communities(cohesion):
    """Tiny graphs have few of these, and no node with many neighbours to spare."""
    rng, planted, tested = np.random.default_rng(0), np.repeat(np.arange(3), 6), 0
    for seed in range(150):
        G = nx.planted_partition_graph(3, 6, 0.85, rng.choice([0.08, 0.15, 0.3, 0.45]), seed)
        if oracle.cohesive(G, G.graph["partition"], cohesion) and tested < 15:
            tested += 1
            problem = Modularity(as_network(G, None), cohesion=cohesion)
            groups, _ = contract(problem, Clock())
            side, x = SideRows(problem, groups), point(planted[groups.leaders])
            assert (planted[groups.leaders][groups.of] == planted).all()
            assert side.broken(x) == []
            for share in (0.2, 0.5, 1):
                near = (1 - share) * x + share * random_point(rng, groups.count)
                assert all(excess(rows, x).max() <= 0 for rows in side.broken(near))
    assert tested >= 10
