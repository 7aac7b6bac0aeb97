"""Gurobi, CPLEX, CBC and GLPK, and HiGHS and SCIP again, through each of Pyomo's interfaces."""

import math
import re
from itertools import count

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.opt import TerminationCondition

import coterie
from coterie import formulations
from coterie.exact.models import solver as model_solver
from coterie.exact.models.translation import Translation
from coterie.runtime.clock import Clock
from coterie.search import Search, Settings
from coterie.solvers import highs_mip, pyomo_solver
from coterie.solvers.mip import Inequality, Outcome, Program, Request, Terms, solve_program
from tests import oracle
from tests.marks import needs

#: Each interface, and the program or package that it needs.
INTERFACES = {
    **dict.fromkeys(["gurobi", "gurobi_direct", "gurobi_persistent", "appsi_gurobi"], "gurobipy"),
    "gurobi_persistent_v2": "gurobipy",
    **dict.fromkeys(["cplex_direct", "cplex_persistent", "appsi_cplex"], "cplex"),
    **dict.fromkeys(["cbc", "appsi_cbc"], "cbc"),
    **dict.fromkeys(["scip_direct", "scip_persistent"], "pyscipopt"),
    "glpk": "glpsol",
    "appsi_highs": "highspy",
}
each_interface = pytest.mark.parametrize(
    "name", [pytest.param(name, marks=needs(tool)) for name, tool in INTERFACES.items()]
)
G = nx.Graph([(0, 1, {"weight": 0.7}), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (3, 5), (1, 3)])


def market_split():
    """Cornuéjols and Dawande's: solutions are easy to find, but a proof would take hours."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    rows = [
        Inequality(half, Terms({**dict(enumerate(row)), 50 + at: 1}), half)
        for at, row in enumerate(weights.tolist())
        for half in [sum(row) // 2]
    ]
    slack = Terms(dict.fromkeys(range(50, 56), -1))
    upper = np.array([1.0] * 50 + [5000] * 6)
    return Program(np.zeros(56), upper, np.arange(56) < 50, rows, slack, 0)


@each_interface
@pytest.mark.parametrize(
    ("objective", "formulation"),
    [("modularity", "slots"), ("persistence", "pairs"), ("permanence", "pairs")],
)
def test_it_proves_the_optimum_from_the_trivial_start(name, objective, formulation):
    H = nx.Graph(list(G.edges)) if objective == "permanence" else G
    result = coterie.best_partition(
        H, objective, formulation=formulation, solver=name, heuristic="none", method="exact"
    )
    assert (result.status, result.method["solver"]) == ("optimal", name), result.method
    assert result.value == pytest.approx(float(oracle.best_partition_value(H, objective)), abs=1e-9)


@each_interface
def test_it_solves_a_users_model_and_finds_it_infeasible(name):
    model = formulations.p1(G, 3)
    model.member[0].fix(1)
    model.member[3].fix(1)
    result = coterie.solve(model, solver=name, heuristic="none")
    best = next(value for value, members in oracle.ranked_communities(G, 3) if {0, 3} <= members)
    assert (result.status, result.value) == ("optimal", pytest.approx(float(best))), result.method
    model.member[5].fix(1)
    assert coterie.solve(model, solver=name).status == "infeasible"


@each_interface
def test_it_stops_at_its_limit_and_keeps_its_solution(name):
    program = market_split()
    outcome = solve_program(program, name, Request(Clock(2)))
    assert outcome.timed_out
    assert outcome.values[:50] == pytest.approx(outcome.values[:50].round(), abs=1e-5)
    for half, terms, _ in program.rows:
        assert sum(a * outcome.values[j] for j, a in terms.linear.items()) == pytest.approx(half)
    assert outcome.bound > -outcome.values[50:].sum() + 0.5


@each_interface
def test_a_lazy_model_is_complete_to_it(name):
    ring = nx.cycle_graph(7)
    model = formulations.clique_partitioning(ring, lazy=True)
    solver = pyo.SolverFactory(name)
    if name in ("gurobi_persistent", "cplex_persistent"):
        solver.set_instance(model)
    solver.solve(model)
    assert model.modularity() == pytest.approx(float(oracle.best_partition_value(ring)), abs=1e-6)


def threads_of(solver, answer):
    """As the solver itself tells them, in its log or its parameters."""
    log = getattr(solver, "_log", None) or getattr(answer, "solver_log", None) or ""
    if told := re.search(r"(?i)threads (?:to value|was changed from 0 to) (\d+)", log):
        return int(told[1])
    native = getattr(solver, "_cplex_model", None) or solver._solver_model
    library = type(native).__module__.partition(".")[0]
    return {
        "gurobipy": lambda: native.Params.Threads,
        "cplex": lambda: native.parameters.threads.get(),
        "highspy": lambda: native.getOptionValue("threads")[1],
        "pyscipopt": lambda: native.getParam("lp/threads"),
    }[library]()


@each_interface
def test_it_gets_the_threads(name, monkeypatch):
    solver, answers = pyomo_solver._interface(name), []
    solve = solver.solve
    solver.solve = lambda *given, **named: answers.append(solve(*given, **named)) or answers[-1]
    monkeypatch.setattr(pyomo_solver, "_interface", lambda name: solver)
    for threads in (3, 1):
        assert proved_in_this_process(name, threads).closed
        if name != "glpk":  # it has only one
            assert threads_of(solver, answers[-1]) == threads


def proved_in_this_process(name, threads=1):
    """The lazy model has HiGHS solve its LPs first, with a number of threads of their own."""
    model = formulations.clique_partitioning(nx.cycle_graph(7), lazy=True)
    search = Search(model.coterie.problem, settings=Settings(solver=name, threads=threads))
    ours = model_solver.ModelSolver(Translation(model, name), search, keeps_columns=False)
    ours.prove()
    return ours


def test_our_own_highs_gets_the_threads_and_finds_the_same(monkeypatch):
    made, real, found = [], highs_mip._load, []
    monkeypatch.setattr(highs_mip, "_load", lambda highs, p: made.append(highs) or real(highs, p))
    for threads in (1, 3, 2):
        ours = proved_in_this_process("highs", threads)
        assert ours.closed and made[-1].getOptionValue("threads")[1] == threads
        found.append(ours.search.best.tolist())
    assert found[0] == found[1] == found[2]


def test_a_solver_that_met_its_own_limit_is_not_called_again(monkeypatch):
    calls, real = count(), model_solver.solve_program

    def cut_short(program, name, request):
        next(calls)
        return Outcome(real(program, name, Request(request.clock)).values, 0.3, timed_out=True)

    monkeypatch.setattr(model_solver, "solve_program", cut_short)
    model = formulations.clique_partitioning(nx.cycle_graph(7))
    search = Search(model.coterie.problem)
    ours = model_solver.ModelSolver(Translation(model, "highs"), search, keeps_columns=False)
    ours.prove()
    assert (next(calls), search.report.stopped) == (1, "time limit")
    assert search.incumbent.value == oracle.best_partition_value(nx.cycle_graph(7))


@pytest.mark.parametrize("name", [*INTERFACES, "baron"])
def test_the_solvers_limit_comes_before_ours(name):
    for remaining in (1.2, 2.9, 10, 60.5, 3600):
        seconds = pyomo_solver._time_limit(name, remaining, building=0.01)
        assert remaining / 3 <= seconds <= remaining - 0.2
        assert isinstance(seconds, int) == (name in ("glpk", "baron"))
    assert pyomo_solver._time_limit(name, math.inf, building=0.01) == math.inf


@pytest.mark.parametrize(
    ("ending", "is_lp", "in_time", "too_late"),
    [
        ("infeasible", False, -math.inf, math.inf),
        ("infeasibleOrUnbounded", False, -math.inf, math.inf),
        ("optimal", False, 5, math.inf),
        ("maxTimeLimit", False, 5, 5),
        ("maxTimeLimit", True, 5, math.inf),
    ],
)
def test_a_verdict_past_the_limit_counts_for_nothing(ending, is_lp, in_time, too_late):
    answer = pyomo_solver._Answer(TerminationCondition[ending], False, -5)
    assert pyomo_solver._valid_bound(answer, False, is_lp) == in_time
    assert pyomo_solver._valid_bound(answer, True, is_lp) == too_late


@needs("gurobipy")
def test_a_model_past_the_licence_keeps_the_heuristics_answer():
    karate = nx.karate_club_graph()
    result = coterie.best_partition(karate, formulation="clique-partitioning", solver="gurobi")
    if result.status == "optimal":
        pytest.skip("this licence has no limit on size")
    assert result.value == pytest.approx(nx.community.modularity(karate, result.communities))
    assert "size-limited license" in result.method["failure"]
