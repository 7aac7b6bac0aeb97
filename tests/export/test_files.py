"""Every bare solver finds the model's optimal solution in an exported file."""

import re
import subprocess

import highspy
import networkx as nx
import pyomo.environ as pyo
import pyscipopt
import pytest

from coterie import formulations
from coterie.export import to_lp, to_mps
from tests import oracle
from tests.marks import needs

NAMES = ["=1+1", "[red]", "<b>", "a b", "a_b"]
MORE_NAMES = [1, "1", (1, "1"), "é\nend", "", "x" * 300, "x" * 301, "日本", "中国", -1, "\\*"]
PLAIN = nx.Graph([(0, 1, {"weight": 0.5}), (0, 2), (1, 2), (2, 3), (3, 4), (4, 4)])
NAMINGS = {"short": range(5), "odd": NAMES, "long": [f"{'long name ' * 30}{i}" for i in range(5)]}
#: Each builder's arguments, and what the oracle needs to solve the same problem.
MODELS = [
    ("p1", {"k": 3}, None),
    ("rooted_flow", {"k": 3}, None),
    ("persistence_pairs", {}, {"objective": "persistence"}),
    ("persistence_slots", {"objective": "null-adjusted"}, {"objective": "null-adjusted"}),
    ("modularity_slots", {"cohesion": "weak", "linear": True}, {"cohesion": "weak"}),
    ("clique_partitioning", {}, {}),
    ("clique_partitioning", {"max_communities": 1}, {"max_communities": 1}),
    ("permanence_pairs", {}, {"objective": "permanence"}),
]


def highs(path):
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    return solver.getObjectiveValue(), dict(values)


def scip(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    solver.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    solver.optimize()
    return solver.getObjVal(), {var.name: solver.getVal(var) for var in solver.getVars()}


def run(program, *arguments):
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout


def cbc(path):
    log = run("cbc", path, "solve", "solution", path.with_suffix(".sol"))
    assert "###" not in log and "Bad image" not in log
    status, *rows = path.with_suffix(".sol").read_text().splitlines()
    assert status.startswith("Optimal")
    return float(status.split()[-1]), {row.split()[1]: float(row.split()[2]) for row in rows}


def glpk(path):
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    run("glpsol", form, path, "-o", path.with_suffix(".sol"))
    report = path.with_suffix(".sol").read_text()
    assert "INTEGER OPTIMAL" in report
    columns = re.findall(r"(?m)^ +\d+ (\S+)\s+\*?\s+(\S+)", report.partition("Column name")[2])
    return float(re.search(r"Objective: .* = (\S+)", report)[1]), {n: float(v) for n, v in columns}


@pytest.fixture(params=["lp", "mps"])
def solved(request, tmp_path):
    """The model's value and the variables, as a solver finds them in the model's file."""

    def solve(model, solver):
        path = tmp_path / f"model.{request.param}"
        path.write_text((to_lp if request.param == "lp" else to_mps)(model))
        value, variables = solver(path)
        return -value if "the objective is negated" in path.read_text() else value, variables

    return solve


each_solver = pytest.mark.parametrize(
    "solver",
    [highs, scip, pytest.param(cbc, marks=needs("cbc")), pytest.param(glpk, marks=needs("glpsol"))],
)


@each_solver
@pytest.mark.parametrize(("builder", "arguments", "problem"), MODELS, ids=[m[0] for m in MODELS])
def test_every_solver_finds_the_optimum(solved, solver, builder, arguments, problem):
    if problem is None:
        best = oracle.best_community_value(PLAIN, arguments["k"])
    else:
        best = oracle.best_partition_value(PLAIN, **problem)
    for naming in NAMINGS if solver in (cbc, glpk) else ["odd"]:
        G = nx.relabel_nodes(PLAIN, dict(enumerate(NAMINGS[naming])))
        value, _ = solved(getattr(formulations, builder)(G, **arguments), solver)
        assert value == pytest.approx(float(best), abs=1e-5), naming


@each_solver
def test_the_solution_is_found_under_the_names_of_the_nodes(solved, solver):
    G = nx.relabel_nodes(nx.barbell_graph(3, 0), lambda i: f"{i} has a very long name indeed " * 9)
    _, variables = solved(formulations.clique_partitioning(G), solver)
    pairs = {"".join(re.findall(r"(\d)_has", name)) for name, v in variables.items() if v > 0.5}
    assert pairs - {""} == {"01", "02", "12", "34", "35", "45"}


@each_solver
@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_what_a_user_adds_to_a_model(solved, solver, sense):
    model = formulations.p1(nx.path_graph(4), 2)
    next(model.component_data_objects(pyo.Objective)).deactivate()
    model.member[0].setub(0)
    model.member[2].setlb(1)
    model.end = pyo.Var(domain=pyo.Integers)
    model.x = pyo.Var()
    model.y = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.z = pyo.Var(bounds=(None, -1))
    model.a = pyo.Constraint(expr=(-3.5, model.end, 7.5))
    model.b = pyo.Constraint(expr=(-2, model.x + model.z, 2))
    model.c = pyo.Constraint(expr=model.y - model.z <= 5.5)
    total = 100 * model.member[0] + 10 * model.member[2] + model.end + model.x + model.y
    model.o = pyo.Objective(expr=total + 1, sense=sense)
    assert solved(model, solver)[0] == pytest.approx(25.5 if sense == pyo.maximize else 7)


def test_scip_reads_the_quadratic_model(solved):
    value, _ = solved(formulations.modularity_slots(PLAIN), scip)
    assert value == pytest.approx(float(oracle.best_partition_value(PLAIN)), abs=1e-5)


@each_solver
def test_awkward_names_stay_apart_and_stay_text(solved, solver):
    H = nx.path_graph([*NAMES, *MORE_NAMES])
    model = formulations.p1(H, 2)
    model.add_component("2 <b>", pyo.Constraint(expr=model.member["=1+1"] == 0))
    model.infinite = pyo.Var(bounds=(1, 1))
    model.last = pyo.Constraint(expr=model.member["\\*"] + model.infinite == 1)
    assert solved(model, solver)[0] == pytest.approx(1 / 3, abs=1e-5)
    for text in (to_lp(model), to_mps(model)):
        assert text.isascii()
        assert max(map(len, text.splitlines())) <= 255
        assert len(set(re.findall(r"\bmember\(\w+\)", text))) == len(H)
        assert "member(a_b)" in text
        assert "a_b_2 is the node 'a b'" in text


def test_tuples_and_frozensets_are_written_alike_in_every_run():
    letters = frozenset("fedcba")
    model = formulations.p1(nx.path_graph([letters, (1, letters), ("é", 2)]), 2)
    shown = "frozenset({'a', 'b', 'c', 'd', 'e', 'f'})"
    for text in (to_lp(model), to_mps(model)):
        assert f" frozenset_a_b_c_d_e_f_ is the node {shown}\n" in text
        assert f" _1_frozenset_a_b_c_d_e_f is the node (1, {shown})\n" in text
        assert " _e_2_ is the node ('\\xe9', 2)\n" in text
        assert "member(frozenset_a_b_c_d_e_f_)" in text
