"""What we rely on in HiGHS, SCIP and Pyomo's interfaces to them."""

import math

import highspy
import networkx as nx
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition

from coterie import formulations
from coterie.exact.models.solver import ModelSolver
from coterie.exact.models.translation import Translation
from coterie.runtime.clock import Clock
from coterie.search import Search, Settings
from coterie.solvers import scip_mip
from coterie.solvers.mip import Request, solve_program

G = nx.barbell_graph(3, 0)
both_solvers = pytest.mark.parametrize("solver", ["highs", "scip"])
POOR = [{0, 5}, {1, 2, 3, 4}]


def program_for(model, solver):
    return Translation(model, solver).program


def hard_model():
    return formulations.persistence_slots(nx.petersen_graph())


@both_solvers
@pytest.mark.parametrize(
    ("builder", "arguments", "start"),
    [
        (formulations.p1, (G, 3), {1, 2, 3}),
        (formulations.rooted_flow, (G, 3), {1, 2, 3}),
        (formulations.persistence_pairs, (G,), POOR),
        (formulations.persistence_slots, (G,), POOR),
        (formulations.modularity_slots, (G,), POOR),
        (formulations.clique_partitioning, (G,), POOR),
        (formulations.permanence_pairs, (G,), POOR),
    ],
)
def test_the_solver_really_takes_the_start(solver, builder, arguments, start):
    """With no time to search, it has the poor start as its incumbent, and otherwise nothing."""
    model = builder(*arguments)
    problem = model.coterie.problem
    search = Search(problem, settings=Settings(solver=solver))
    ours = ModelSolver(Translation(model, solver), search, keeps_columns=True)
    assert ours.admit(problem.labels(start))
    assert solve_program(ours.program, solver, Request(Clock(0))).values is None
    outcome = solve_program(ours.program, solver, Request(Clock(0), start=ours.values))
    assert outcome.values == pytest.approx(ours.values, abs=1e-6)
    assert outcome.bound == math.inf


@both_solvers
def test_progress_is_reported_and_a_stop_is_heard(solver):
    """Pyomo's own interfaces do neither, which is why the solvers are called directly."""
    clock, values, bounds = Clock(), [], []

    def bounded(bound):
        bounds.append(bound)
        clock.stop[0] = bool(values) and math.isfinite(bound)

    request = Request(clock, found=values.append, bounded=bounded)
    outcome = solve_program(program_for(hard_model(), solver), solver, request)
    assert values
    assert min(bounds) >= outcome.bound - 1e-9 > 2  # five pairs are worth 5/3


@both_solvers
def test_a_lazy_cut_is_added_once(solver):
    model = formulations.clique_partitioning(G, lazy=True)
    search = Search(model.coterie.problem, settings=Settings(solver=solver))
    ours = ModelSolver(Translation(model, solver), search, keeps_columns=False)
    intransitive = ours.program.lower.copy()
    intransitive[:2] = 1
    assert not ours._take(intransitive) and not ours._take(intransitive)
    assert len(ours._with_missing(ours.program).rows) == 1


def test_the_default_gap_of_highs_is_no_proof():
    assert highspy.Highs().getOptionValue("mip_rel_gap")[1] == 1e-4


def test_pyomo_reports_scips_gap_limit_as_success():
    results = SolverFactory("scip_direct").solve(formulations.p1(G, 2), rel_gap=100)
    assert results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    assert results.objective_bound > results.incumbent_objective + 0.01


def test_highs_does_not_solve_the_miqp():
    results = SolverFactory("highs").solve(
        formulations.modularity_slots(G),
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    assert results.incumbent_objective is None


@pytest.mark.parametrize("solver", ["highs", "scip", "scip_direct"])
def test_a_time_limit_is_neither_an_error_nor_infeasibility(solver):
    outcome = solve_program(program_for(hard_model(), solver), solver, Request(Clock(0)))
    assert outcome.values is None
    assert outcome.bound > 2


def test_pip_gives_pyomo_scip_in_process_only():
    assert SolverFactory("scip_direct").available()
    assert "scip" not in SolverFactory


def test_scip_runs_without_its_nlp_solver(monkeypatch):
    """With it, SCIP has aborted the process on the slot MIQP."""
    real, made = scip_mip.pyscipopt.Model, []
    monkeypatch.setattr(scip_mip.pyscipopt, "Model", lambda: made.append(real()) or made[-1])
    program = program_for(formulations.modularity_slots(G), "scip")
    assert solve_program(program, "scip", Request(Clock())).bound == pytest.approx(5 / 14)
    assert made[0].getParam("nlp/disable")
