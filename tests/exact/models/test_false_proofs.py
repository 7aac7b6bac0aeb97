"""A solver's word alone is never a proof."""

from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import pyomo.environ as pyo
import pytest

import coterie
from coterie import formulations
from coterie.exact.models import checks
from coterie.exact.models import solver as model_solver
from coterie.solvers.mip import Outcome
from tests import oracle

both_solvers = pytest.mark.parametrize("solver", ["highs", "scip"])
from_any_start = pytest.mark.parametrize("heuristic", [None, "none"])


def barbell(weight):
    G = nx.barbell_graph(3, 0)
    nx.set_edge_attributes(G, weight, "weight")
    return G


@both_solvers
@from_any_start
def test_set_packing_constraints(solver, heuristic):
    G = nx.disjoint_union(nx.path_graph(3), nx.empty_graph(1))
    model = formulations.clique_partitioning(G)
    model.apart = pyo.Constraint([(1, 3), (0, 2)], rule=lambda m, i, j: m.together[i, j] == 0)
    result = coterie.solve(model, solver=solver, heuristic=heuristic)
    assert (result.status, result.exact_value) == ("optimal", Fraction(-1, 8))
    assert result.method["proof"] == "solver"
    assert result.method["checked_by"] == ["neighbours", "own method"]


@both_solvers
@from_any_start
def test_a_total_volume_near_100_000(solver, heuristic):
    G = nx.cycle_graph(6)
    ring = [(v, (v + 1) % 6) for v in G]
    nx.set_edge_attributes(
        G, dict(zip(ring, [6994, 6697, 6079, 6784, 7717, 6515], strict=True)), "weight"
    )
    model = formulations.modularity_slots(G)
    assert coterie.solve(
        model, solver=solver, heuristic=heuristic
    ).exact_value == oracle.best_partition_value(G)
    model.same = pyo.Constraint(model.slots, rule=lambda m, s: m.assigned[1, s] == m.assigned[5, s])
    result = coterie.solve(model, solver=solver, heuristic=heuristic)
    assert (result.status, round(result.value, 6)) == ("optimal", 0.146469)
    assert result.method["checked_by"] == ["neighbours", "highs" if solver == "scip" else "scip"]


@both_solvers
@pytest.mark.parametrize("weight", [1, 2, 0.5, 1e-9, 3e7, 2**0.5])
def test_volume_is_in_the_graphs_own_weights(solver, weight):
    model = formulations.modularity_slots(barbell(weight))
    model.cap = pyo.Constraint(model.slots, rule=lambda m, s: m.volume[s] <= 5 * weight)
    result = coterie.solve(model, solver=solver)
    assert (result.status, result.exact_value) == ("optimal", Fraction(3, 98))
    assert sum(v.value for v in model.volume.values()) == pytest.approx(14 * weight)
    assert pyo.value(model.modularity) == pytest.approx(result.value)


@pytest.mark.parametrize("weight", [1, 4, 1e-6])
def test_the_charnes_cooper_variables_are_too(weight):
    model = formulations.p1(barbell(weight), 3)
    model.heavy = pyo.Constraint(expr=model.inverse[0] <= 1 / (5 * weight))
    result = coterie.solve(model, heuristic="none")
    assert (result.status, result.exact_value) == ("optimal", Fraction(1, 3))
    assert model.inverse[0].value == pytest.approx(1 / (6 * weight))
    assert model.scaled_inside[2, 3].value == pytest.approx(1 / (6 * weight))


def test_with_bands_of_weights_they_cannot_be_constrained():
    G = barbell(1)
    G.edges[0, 1]["weight"] = 1e6
    model = formulations.p1(G, 3)
    model.inverse[0].setub(0.1)
    with pytest.raises(coterie.InputError, match=r"inverse .* units of its own"):
        coterie.solve(model)


@pytest.mark.parametrize("loops", [1, 3])
@pytest.mark.parametrize("builder", sorted(set(formulations.__all__) - {"p1", "rooted_flow"}))
def test_a_graph_of_loops_alone(builder, loops):
    G = nx.Graph((v, v) for v in range(loops))
    result = coterie.solve(getattr(formulations, builder)(G))
    assert result.status == "optimal"
    assert result.exact_value == oracle.best_partition_value(G, result.problem["objective"])


@pytest.fixture
def lying(monkeypatch):
    """HiGHS calls whatever it starts from optimal, and any other program infeasible."""
    real = model_solver.solve_program

    def solve(program, solver, request):
        if solver != "highs" or (program.lower == program.upper)[program.integer].all():
            return real(program, solver, request)
        if request.start is None:
            return Outcome(bound=-float("inf"))
        terms = (a * request.start[j] for j, a in program.objective.linear.items())
        return Outcome(request.start, sum(terms) + program.constant)

    monkeypatch.setattr(model_solver, "solve_program", solve)
    monkeypatch.setattr("coterie.problems.policy.in_worker", lambda job, *_: job())


#: On a ring of nine, no move or merge improves on this, and three threes are better.
LOCAL_OPTIMUM = [{0, 1, 2, 3}, {4, 5, 6, 7, 8}]


@pytest.mark.usefixtures("lying")
def test_a_neighbour_refutes_a_solver(monkeypatch):
    monkeypatch.setattr(checks, "_own_search", lambda *_: SimpleNamespace(proved=True))
    model = formulations.clique_partitioning(barbell(1), start=[{0, 1, 2, 3}, {4, 5}])
    result = coterie.solve(model, heuristic="none")
    assert (result.status, result.value) == ("feasible", 5 / 14)
    assert "beats the bound" in result.method["failure"]
    assert result.bound > result.value


@pytest.mark.usefixtures("lying")
@pytest.mark.parametrize("builder", ["clique_partitioning", "modularity_slots"])
def test_a_second_search_refutes_a_solver(builder, monkeypatch):
    """Our own method on pairs; and on slots, where the constraint is not for it, SCIP."""
    monkeypatch.setattr(checks, "_LEAST_SECONDS", 60)  # so that it ends on a busy machine too
    model = getattr(formulations, builder)(nx.cycle_graph(9), start=LOCAL_OPTIMUM)
    if builder == "modularity_slots":
        model.small = pyo.Constraint(model.slots, rule=lambda m, s: sum(m.assigned[:, s]) <= 5)
    result = coterie.solve(model, solver="highs", heuristic="none")
    assert (result.status, result.exact_value) == ("feasible", Fraction(1, 3))
    assert "beats the bound" in result.method["failure"]
    assert "proof" not in result.method


@pytest.mark.usefixtures("lying")
def test_a_false_claim_of_infeasibility_is_refuted():
    model = formulations.p1(barbell(1), 3)
    model.member[5].fix(1)
    result = coterie.solve(model, heuristic="none")
    assert (result.status, result.value) == ("feasible", 3 / 4)
    assert "a claim that there is none" in result.method["failure"]


def test_each_result_says_what_it_rests_on():
    G = barbell(1)
    assert coterie.best_partition(G).method["proof"] == "safe-bounds"
    assert coterie.best_partition(G, min_size=7).method["proof"] == "safe-bounds"
    assert coterie.best_partition(G, certificate=True).method["proof"] == "certificate"
    assert coterie.best_partition(G, formulation="slots").method["proof"] == "solver"
    assert "proof" not in coterie.best_partition(G, method="heuristic").method
