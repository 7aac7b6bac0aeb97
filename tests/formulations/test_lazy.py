"""A lazy model is the complete model to every reader but ``coterie.solve``, or it refuses."""

from functools import partial
from itertools import product

import cloudpickle
import networkx as nx
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

import coterie
from coterie import InputError, formulations
from coterie.export import to_latex, to_lp, to_markdown, to_mps
from coterie.formulations import triangles
from coterie.formulations.changes import changes
from tests import oracle

G = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (3, 5), (1, 3), ((6, "a"), 5)])
G.add_node("alone")
BUILDERS = {
    "modularity": formulations.clique_partitioning,
    "persistence": formulations.persistence_pairs,
    "permanence": formulations.permanence_pairs,
}
each_builder = pytest.mark.parametrize("objective", BUILDERS)


def on_highs(model):
    return SolverFactory("highs").solve(model, rel_gap=0).incumbent_objective


def deferred(model):
    return [part.name for part in model.component_objects() if triangles.is_deferred(part)]


@each_builder
@pytest.mark.parametrize("export", [to_lp, to_mps, to_markdown, to_latex])
def test_an_export_is_that_of_the_complete_model(objective, export):
    for graph in (G, nx.path_graph(4), nx.path_graph(2)):
        assert export(BUILDERS[objective](graph, lazy=True)) == export(BUILDERS[objective](graph))


@each_builder
@pytest.mark.parametrize("form", ["lp", "mps", "nl", "gms", "bar"])
def test_pyomo_writes_the_complete_model(objective, form, tmp_path):
    texts = []
    for lazy in (True, False):
        path = tmp_path / f"model.{form}"
        BUILDERS[objective](nx.bull_graph(), lazy=lazy).write(str(path))
        texts.append(path.read_text())
    assert texts[0] == texts[1]


@each_builder
def test_a_pyomo_solver_finds_the_optimum(objective):
    best = float(oracle.best_partition_value(G, objective))
    model = BUILDERS[objective](G, lazy=True)
    for copy in (model.clone(), cloudpickle.loads(cloudpickle.dumps(model)), model):
        assert deferred(copy)
        assert on_highs(copy) == pytest.approx(best, abs=1e-6)
        assert changes(copy).names == []


@pytest.mark.parametrize("objective", ["modularity", "persistence"])
def test_the_inequalities_matter_and_can_be_switched_off(objective):
    ring = nx.cycle_graph(7)
    best = float(oracle.best_partition_value(ring, objective))
    assert on_highs(BUILDERS[objective](ring, lazy=True)) == pytest.approx(best, abs=1e-6)
    relaxed = BUILDERS[objective](ring, lazy=True)
    for name in deferred(relaxed):
        relaxed.component(name).deactivate()
    assert on_highs(relaxed) > best + 0.01


def test_the_modularity_of_karate_on_a_pyomo_solver():
    model = formulations.clique_partitioning(nx.karate_club_graph(), weight=None, lazy=True)
    model.together.domain = pyo.UnitInterval  # the relaxation is tight on this graph
    assert on_highs(model) == pytest.approx(0.4197896, abs=1e-6)


@each_builder
def test_solve_builds_nothing_and_still_takes_a_model_that_was_read(objective):
    model = BUILDERS[objective](nx.bull_graph(), lazy=True)
    names = deferred(model)
    first = coterie.solve(model)
    assert deferred(model) == names != []
    to_lp(model)
    assert deferred(model) == []
    second = coterie.solve(model)
    assert (second.status, second.value, second.problem) == ("optimal", first.value, first.problem)


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m.transitivity.deactivate(),
        lambda m: m.transitivity[0, 1, 2].deactivate(),
        lambda m: m.transitivity.add((0, 1, 2), m.together[0, 1] <= 1),
        lambda m: m.del_component("transitivity"),
    ],
)
def test_solve_refuses_a_change_to_deferred_constraints(change):
    model = formulations.clique_partitioning(G, lazy=True)
    change(model)
    with pytest.raises(InputError, match=r"transitivity.* has been changed"):
        coterie.solve(model)


def test_a_rule_on_the_triples_of_a_lazy_model_holds_for_all_of_them():
    model = formulations.clique_partitioning(nx.barbell_graph(3, 0), lazy=True)
    model.pairs_only = pyo.Constraint(
        model.triples, rule=lambda m, i, j, k: m.together[i, j] + m.together[j, k] <= 1
    )
    assert max(map(len, coterie.solve(model).communities)) == 2


def test_the_triples():
    nodes = ["b", 1, "a", 0]
    triples = triangles.Triples(nodes, implied=["b", 1, 0])
    wanted = {t for t in product(nodes, repeat=3) if len({*t}) == 3 and "a" in t}
    wanted = {t for t in wanted if nodes.index(t[0]) < nodes.index(t[2])}
    assert {t for t in product([*nodes, "other"], repeat=3) if t in triples} == wanted
    assert {*triples} == wanted and len(triples) == 9
    assert [triples.at(at + 1) for at in range(9)] == list(triples)


def test_a_large_lazy_model_is_refused_by_size(tmp_path):
    model = formulations.clique_partitioning(nx.path_graph(160), lazy=True)
    for read in (to_lp, to_mps, on_highs, partial(type(model).write, filename=f"{tmp_path}/m.lp")):
        with pytest.raises(InputError, match=r"lazy.* 2,009,760 triangle inequalities"):
            read(model)
    assert r"x_{ij} + x_{jk} - x_{ik} \le 1" in to_markdown(model)
    assert changes(model).names == []
