"""coterie.solve: the user's constraints count, and nothing else may change."""

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest

import coterie
from coterie import formulations
from coterie.formulations.changes import side_constraints
from tests import oracle

G = nx.barbell_graph(3, 0)
HALVES = [{0, 1, 2}, {3, 4, 5}]
both_solvers = pytest.mark.parametrize("solver", ["highs", "scip"])


def together(partition, *nodes):
    return any(community >= set(nodes) for community in partition)


def best_where(allowed, objective="modularity", graph=G):
    return next(value for value, p in oracle.ranked_partitions(graph, objective) if allowed(p))


@both_solvers
def test_an_unchanged_model_answers_the_plain_problem(solver):
    model = formulations.modularity_slots(G)
    result = coterie.solve(model, solver=solver)
    assert (result.status, result.communities) == ("optimal", HALVES)
    assert result.problem == coterie.best_partition(G, method="heuristic").problem
    assert (result.method["formulation"], result.method["solver"]) == ("slots", solver)
    assert pyo.value(model.modularity) == pytest.approx(5 / 14)
    assert model.modularity.polynomial_degree() == 2


@both_solvers
@pytest.mark.parametrize("objective", ["modularity", "persistence"])
def test_a_constraint_on_slots(solver, objective):
    model = getattr(formulations, f"{objective}_slots")(G)
    model.apart = pyo.Constraint(
        model.slots, rule=lambda m, s: m.assigned[0, s] + m.assigned[1, s] <= 1
    )
    result = coterie.solve(model, solver=solver)
    assert result.status == "optimal"
    assert result.exact_value == best_where(lambda p: not together(p, 0, 1), objective)
    assert result.problem["side_constraints"] == ["apart"]
    assert coterie.Result.from_json(result.to_json()).problem == result.problem


def test_the_slots_suffice_for_any_constraint():
    model = formulations.modularity_slots(G)
    model.alone = pyo.Constraint(model.slots, rule=lambda m, s: sum(m.assigned[:, s]) <= 1)
    result = coterie.solve(model)
    assert (result.status, len(result.communities)) == ("optimal", 6)


@both_solvers
def test_fixed_variables_and_solving_again(solver):
    model = formulations.clique_partitioning(G)
    assert coterie.solve(model, solver=solver).communities == HALVES
    model.together[3, 2].fix(1)
    result = coterie.solve(model, solver=solver)
    assert result.exact_value == best_where(lambda p: together(p, 2, 3))
    assert result.problem["side_constraints"] == ["together"]
    assert pyo.value(model.modularity) == pytest.approx(result.value)
    model.together[3, 2].unfix()
    assert "side_constraints" not in coterie.solve(model.clone(), solver=solver).problem


@both_solvers
def test_the_users_own_variables_are_loaded(solver):
    model = formulations.modularity_slots(G)
    model.mine = pyo.Block()
    model.mine.size = pyo.Var(domain=pyo.Integers, bounds=(4, 5))
    model.mine.count = pyo.Constraint(expr=sum(model.assigned[:, 0]) == model.mine.size)
    result = coterie.solve(model, solver=solver)
    assert result.exact_value == best_where(lambda p: any(2 in c and len(c) in (4, 5) for c in p))
    assert model.mine.size.value == len(result.communities[0]) == 4


@both_solvers
@pytest.mark.parametrize("size", [1e-12, 1, 1e16])
def test_a_constraint_of_any_scale_holds(solver, size):
    model = formulations.clique_partitioning(G)
    model.apart = pyo.Constraint(expr=size * model.together[0, 1] <= size / 2)
    result = coterie.solve(model, solver=solver, heuristic="none")
    assert result.status == "optimal"
    assert result.exact_value == best_where(lambda p: not together(p, 0, 1))


@both_solvers
@pytest.mark.parametrize(
    ("rule", "nodes"),
    [
        (lambda m: m.together[0, 1] <= 1 - 1e-8, (0, 1)),
        (lambda m: 1e9 * m.together[0, 1] + (1e9 + 1) * m.together[0, 2] <= 2e9, (0, 1, 2)),
    ],
)
def test_a_row_that_the_solver_bends_is_enforced(solver, rule, nodes):
    model = formulations.clique_partitioning(G)
    model.tight = pyo.Constraint(rule=rule)
    result = coterie.solve(model, solver=solver, heuristic="none")
    assert result.status == "optimal"
    assert result.exact_value == best_where(lambda p: not together(p, *nodes))


def test_rounding_in_a_large_constant_breaks_no_row():
    model = formulations.clique_partitioning(G)
    model.spent = pyo.Constraint(expr=1e6 + 0.3 + 0.3 * model.together[0, 1] <= 1e6 + 0.6)
    assert 1e6 + 0.3 + 0.3 > 1e6 + 0.6
    assert coterie.solve(model, heuristic="none").communities == HALVES


def test_a_big_m_does_not_widen_the_check():
    model = formulations.clique_partitioning(G, start=HALVES)
    model.amount = pyo.Var(initialize=1)
    model.switch = pyo.Constraint(expr=model.amount <= 1e9 * model.together[2, 3])
    side, labels = side_constraints(model), np.repeat([0, 1], 3)
    assert not side.accepts(labels, np.ones(len(side.columns.lower)))
    assert side.accepts(labels, np.zeros(len(side.columns.lower)))


@both_solvers
def test_the_communities_can_be_counted(solver):
    model = formulations.clique_partitioning(G, max_communities=4)
    model.three = pyo.Constraint(expr=sum(model.first.values()) == 3)
    result = coterie.solve(model, solver=solver, heuristic="none")
    assert (result.status, result.exact_value) == ("optimal", best_where(lambda p: len(p) == 3))

    model = formulations.modularity_slots(G, cohesion="extra-weak")
    model.three = pyo.Constraint(expr=sum(model.in_use.values()) == 3)
    assert all(len(p) < 3 for _, p in oracle.ranked_partitions(G, cohesion="extra-weak"))
    assert coterie.solve(model, solver=solver, heuristic="none").status == "infeasible"


def test_a_variable_bounded_on_one_side_cannot_be_constrained():
    model = formulations.modularity_slots(G, linear=True)
    model.cap = pyo.Constraint(expr=model.modularity.expr <= 0.3)
    with pytest.raises(coterie.InputError, match=r"square has its meaning only .* on assigned"):
        coterie.solve(model)
    model = formulations.permanence_pairs(G)
    model.state[model.states.first()].fix(1)
    with pytest.raises(coterie.InputError, match="state has its meaning only"):
        coterie.solve(model)


@pytest.mark.parametrize(("name", "weight"), [("square", 1), ("expected", 1), ("pairs", 2**0.5)])
def test_the_linearisation_spares_the_users_names(name, weight):
    H = G.copy()
    H.edges[2, 3]["weight"] = weight
    model = formulations.modularity_slots(H)
    apart = pyo.Constraint(model.slots, rule=lambda m, s: m.assigned[0, s] + m.assigned[1, s] <= 1)
    model.add_component(name, apart)
    result = coterie.solve(model, solver="highs", heuristic="none")
    assert result.status == "optimal"
    assert result.value == pytest.approx(best_where(lambda p: not together(p, 0, 1), graph=H))


def test_a_deactivated_block_plays_no_part():
    model = formulations.clique_partitioning(G)
    model.off = pyo.Block()
    model.off.impossible = pyo.Var(bounds=(2, 1))
    model.off.deactivate()
    model.together[0, 1].fix(1)
    assert coterie.solve(model, heuristic="none").communities == HALVES


def test_a_mutable_parameter_is_read_at_each_solve():
    model = formulations.clique_partitioning(G)
    model.most = pyo.Param(initialize=0, mutable=True)
    model.apart = pyo.Constraint(expr=model.together[0, 1] <= model.most)
    result = coterie.solve(model, heuristic="none")
    assert result.exact_value == best_where(lambda p: not together(p, 0, 1))
    model.most = 1
    assert coterie.solve(model, heuristic="none").communities == HALVES


@both_solvers
def test_a_forced_community_with_uneven_weights(solver):
    H = nx.empty_graph(5)
    H.add_weighted_edges_from([(0, 1, 1), (1, 3, 499)])
    model = formulations.persistence_slots(H, max_communities=4)
    model.joined = pyo.Constraint(
        [2, 3, 4], model.slots, rule=lambda m, i, s: m.assigned[i, s] == m.assigned[1, s]
    )
    result = coterie.solve(model, solver=solver, heuristic="none")
    assert (result.status, result.value) == ("optimal", 1)


def test_a_quadratic_constraint_goes_to_scip():
    model = formulations.p1(G, 3)
    model.either = pyo.Constraint(expr=model.member[0] * model.member[1] + model.member[5] == 0)
    result = coterie.solve(model)
    assert (result.status, result.method["solver"]) == ("optimal", "scip")
    allowed = (v for v, S in oracle.ranked_communities(G, 3) if 5 not in S and not {0, 1} <= S)
    assert result.exact_value == next(allowed)
    with pytest.raises(coterie.InputError, match="linear constraints only"):
        coterie.solve(model, solver="highs")


@pytest.mark.parametrize("solver", ["highs", "scip", "scip_direct", "appsi_highs"])
def test_feasible_then_infeasible(solver):
    model = formulations.p1(G, 3)
    model.member[2].fix(1)
    model.member[3].fix(1)
    result = coterie.solve(model, solver=solver)
    assert (result.status, result.value) == ("optimal", 1 / 3)
    model.member[0].fix(1)
    model.member[5].fix(1)
    result = coterie.solve(model, solver=solver)
    assert (result.status, result.communities, result.value) == ("infeasible", [], None)


def test_a_binary_fixed_at_a_half_is_infeasible():
    model = formulations.p1(G, 3)
    model.member[0].fix(0.5, skip_validation=True)
    assert coterie.solve(model).status == "infeasible"


def test_with_no_time_a_start_that_the_model_no_longer_allows_is_dropped():
    model = formulations.clique_partitioning(G, start=[{0, 1}, {2, 3, 4, 5}])
    result = coterie.solve(model, time_limit=0, heuristic="none")
    assert (result.status, result.communities) == ("feasible", [{2, 3, 4, 5}, {0, 1}])
    model.apart = pyo.Constraint(expr=model.together[0, 1] == 0)
    result = coterie.solve(model, time_limit=0, heuristic="none")
    assert (result.status, result.method["stopped"]) == ("feasible", "time limit")
    assert result.membership[0] != result.membership[1]
    assert result.bound >= 5 / 14


def test_an_interrupt_keeps_the_best_so_far(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("coterie.problems.policy.in_worker", interrupted)
    model = formulations.clique_partitioning(G)
    with pytest.raises(coterie.Interrupted) as stop:
        coterie.solve(model)
    assert stop.value.result.communities == HALVES
    assert (model.together[0, 1].value, model.together[2, 3].value) == (1, 0)


def test_a_start_must_meet_the_constraints():
    model = formulations.clique_partitioning(G)
    model.apart = pyo.Constraint(expr=model.together[0, 1] == 0)
    with pytest.raises(coterie.InputError, match="start breaks a constraint"):
        coterie.solve(model, start=HALVES)


def test_an_isolated_node_stands_alone_unless_it_is_held():
    H = nx.disjoint_union(G, nx.empty_graph(1))
    model = formulations.clique_partitioning(H, start=[{0, 1, 2, 6}, {3, 4, 5}])
    model.together[0, 1].fix(1)
    assert coterie.solve(model).communities == [*HALVES, {6}]
    model.together[0, 6].fix(1)
    assert coterie.solve(model).communities == [{0, 1, 2, 6}, {3, 4, 5}]


def test_an_isolated_node_may_be_the_community_of_one():
    model = formulations.p1(nx.disjoint_union(G, nx.empty_graph(1)), 1)
    model.member[6].fix(1)
    result = coterie.solve(model)
    assert (result.status, result.communities, result.value) == ("optimal", [{6}], 0)


def other_objective(m):
    m.persistence.deactivate()
    m.mine = pyo.Objective(expr=m.member[0], sense=pyo.maximize)


def tiny_coefficient(m):
    m.cost = pyo.Var()
    m.budget = pyo.Constraint(expr=1e-10 * m.cost + m.member[0] >= 2)


REFUSED = {
    "budget has a coefficient too small": tiny_coefficient,
    "not a finite number": lambda m: m.add_component(
        "endless", pyo.Constraint(expr=float("inf") * m.member[0] <= 1)
    ),
    "set arcs has been changed": lambda m: setattr(m, "arcs", [(0, 1)]),
    "set edges has been changed": lambda m: m.del_component(m.edges),
    "persistence has been changed": other_objective,
    "mine is not the objective": lambda m: m.add_component("mine", pyo.Objective(expr=0)),
    "persistence is not the objective": lambda m: m.persistence.set_sense(pyo.minimize),
    "inner has been changed": lambda m: m.inner.set_value(m.member[0]),
    "size has been changed": lambda m: m.size.set_value(sum(m.member.values()) == 2),
    "members_keep_a_unit.* deactivated": lambda m: m.members_keep_a_unit[0, 1].deactivate(),
    "size .* removed": lambda m: m.del_component(m.size),
    "member.* relaxed": pyo.TransformationFactory("core.relax_integer_vars").apply_to,
    "flow.* relaxed": lambda m: m.flow[0, 1].setlb(-1),
    "SOSConstraint": lambda m: m.add_component("one", pyo.SOSConstraint(var=m.member, sos=1)),
    "neither linear nor quadratic": lambda m: m.add_component(
        "curved", pyo.Constraint(expr=pyo.exp(m.member[0]) <= 2)
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_anything_but_a_restriction_is_refused(cause):
    model = formulations.p1(G, 3)
    REFUSED[cause](model)
    with pytest.raises(coterie.InputError, match=cause):
        coterie.solve(model, heuristic="none")


@pytest.mark.parametrize("model", [pyo.ConcreteModel(), G, None])
def test_a_model_that_is_not_ours_is_refused(model):
    with pytest.raises(coterie.InputError, match="not made by a builder"):
        coterie.solve(model)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"formulation": "p1"}, "does not apply"),
        ({"method": "heuristic"}, "uses no model"),
        ({"solver": "hihgs"}, "unknown solver 'hihgs' .did you mean 'highs'"),
        ({"solver": "baron"}, "not installed"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(coterie.InputError, match=cause):
        coterie.solve(formulations.p1(G, 3), **options)
