"""The models themselves: names, starts, slot counts, and solving them with Pyomo alone."""

from collections import namedtuple

import networkx as nx
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

import coterie
from coterie import formulations
from coterie.formulations.recipe import read_labels
from coterie.formulations.slot_count import slots_for_all, slots_for_an_optimum
from coterie.graph.convert import as_network
from coterie.objectives.modularity import Modularity
from tests import oracle

BARBELL = nx.barbell_graph(3, 0)
HALVES = [{0, 1, 2}, {3, 4, 5}]
NAMES = [(0, 1), "1", 1, ((2, 3), 4), namedtuple("Point", "x y")(5, 6), frozenset([7])]
RENAMED = nx.relabel_nodes(BARBELL, dict(enumerate(NAMES)))
PARTITION_BUILDERS = [
    formulations.persistence_slots,
    formulations.modularity_slots,
    formulations.clique_partitioning,
    formulations.permanence_pairs,
]


@pytest.mark.parametrize("builder", PARTITION_BUILDERS)
def test_any_node_names_come_back(builder):
    model = builder(RENAMED)
    assert type(model) is pyo.ConcreteModel
    communities = coterie.solve(model, heuristic="none").communities
    assert set(map(frozenset, communities)) == {frozenset(NAMES[:3]), frozenset(NAMES[3:])}


@pytest.mark.parametrize("builder", PARTITION_BUILDERS)
def test_nodes_that_equal_only_themselves_survive_a_clone(builder):
    nodes = [object() for _ in BARBELL]
    model = builder(nx.relabel_nodes(BARBELL, dict(enumerate(nodes))))
    result = coterie.solve(model.clone(), heuristic="none")
    assert result.status == "optimal"
    assert set(map(frozenset, result.communities)) == {frozenset(nodes[:3]), frozenset(nodes[3:])}


def test_variables_are_indexed_by_the_callers_names():
    model = formulations.p1(RENAMED, 3)
    model.member[(2, 3), 4].fix(1)
    assert coterie.solve(model, heuristic="none").communities == [set(NAMES[3:])]
    assert [model.member[name].value for name in NAMES] == [0, 0, 0, 1, 1, 1]


def test_a_pair_is_the_same_in_either_order():
    model = formulations.clique_partitioning(RENAMED)
    assert all(model.together[i, j] is model.together[j, i] for i, j in nx.non_edges(RENAMED))
    assert len(list(model.component_data_objects(pyo.Var))) == 15


@pytest.mark.parametrize("builder", PARTITION_BUILDERS)
def test_a_start_is_written_into_the_decisions(builder):
    start = [{0, 5}, {1, 2, 3}, {4}]
    groups = as_network(BARBELL).groups(read_labels(builder(BARBELL, start=start)))
    assert sorted(groups, key=min) == start


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: formulations.p1(BARBELL, 7), "largest component"),
        (lambda: formulations.p1(BARBELL, 2, start={0, 5}), "not connected"),
        (lambda: formulations.persistence_slots(BARBELL, "modularity"), "unknown objective"),
        (lambda: formulations.modularity_slots(BARBELL.to_directed()), "undirected"),
        (lambda: formulations.clique_partitioning(BARBELL, cohesion="firm"), "unknown cohesion"),
        (lambda: formulations.clique_partitioning(nx.Graph([(range(2), 1)])), "rename"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises(coterie.InputError, match=cause):
        build()


@pytest.mark.parametrize("interface", ["highs", "scip_direct"])
def test_pyomo_alone_solves_a_model_to_its_true_value(interface):
    linear, solver = interface == "highs", SolverFactory(interface)
    warm = {option: True for option in ["warmstart_discrete_vars"] if option in solver.config}
    for model, value in [
        (formulations.p1(BARBELL, 3, start={1, 2, 3}), 3 / 4),
        (formulations.persistence_slots(nx.path_graph(4), start=[range(4)]), 4 / 3),
        (formulations.modularity_slots(BARBELL, linear=linear, start=HALVES), 5 / 14),
        (formulations.clique_partitioning(BARBELL, start=HALVES), 5 / 14),
    ]:
        results = solver.solve(model, **warm)
        assert results.incumbent_objective == pytest.approx(value, abs=1e-5)


@pytest.mark.parametrize("cohesion", [None, *oracle.CONDITIONS])
@pytest.mark.parametrize("seed", range(12))
def test_the_slots_are_enough(seed, cohesion):
    G, resolution = oracle.random_graph(seed, n=6), (1, 0.5, 3)[seed % 3]
    problem = Modularity(as_network(G), cohesion=cohesion, resolution=resolution)
    ranked = oracle.ranked_partitions(G, cohesion=cohesion, resolution=resolution)
    assert max(len(partition) for _, partition in ranked) <= slots_for_all(problem)
    optima = [partition for value, partition in ranked if value == ranked[0][0]]
    assert min(map(len, optima)) <= slots_for_an_optimum(problem)


def test_heavy_loops_keep_every_node_alone():
    G = nx.path_graph(4)
    G.add_edges_from(((v, v) for v in G), weight=9)
    result = coterie.best_partition(G, formulation="slots", heuristic="none")
    assert (result.status, len(result.communities)) == ("optimal", 4)
