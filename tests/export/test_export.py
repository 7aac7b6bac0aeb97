"""Exported files solve to the same optimum, and the mathematics covers the whole model."""

import re

import highspy
import networkx as nx
import pyomo.environ as pyo
import pyscipopt
import pytest

from coterie import formulations
from coterie.export import to_latex, to_lp, to_markdown, to_mps
from coterie.export.notation import formula, prose
from tests import oracle

NAMES = ["=1+1", "[red]", "<b>", "a b", "a_b"]
MORE_NAMES = [1, "1", (1, "1"), "é\nend", "", "x" * 300, "x" * 301, "日本", "中国", -1, "\\*"]
PLAIN = nx.Graph([(0, 1, {"weight": 0.5}), (0, 2), (1, 2), (2, 3), (3, 4), (4, 4)])
G = nx.relabel_nodes(PLAIN, dict(enumerate(NAMES)))
MODELS = {
    "p1": (lambda: formulations.p1(G, 3), oracle.best_community_value(G, 3)),
    "persistence": (
        lambda: formulations.persistence_slots(G, "null-adjusted"),
        oracle.best_partition_value(G, "null-adjusted"),
    ),
    "slots": (
        lambda: formulations.modularity_slots(G, cohesion="weak", linear=True),
        oracle.best_partition_value(G, cohesion="weak"),
    ),
    "cliques": (lambda: formulations.clique_partitioning(G), oracle.best_partition_value(G)),
    "permanence": (
        lambda: formulations.permanence_pairs(G),
        oracle.best_partition_value(G, "permanence"),
    ),
}
both_formats = pytest.mark.parametrize(("write", "suffix"), [(to_lp, "lp"), (to_mps, "mps")])


def bare_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


def bare_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.optimize()
    return scip.getObjVal()


@both_formats
@pytest.mark.parametrize("name", MODELS)
def test_the_bare_solvers_find_the_same_optimum(tmp_path, write, suffix, name):
    build, best = MODELS[name]
    path = tmp_path / f"model.{suffix}"
    path.write_text(write(build()))
    assert [bare_highs(path), bare_scip(path)] == pytest.approx([float(best)] * 2, abs=1e-5)


@both_formats
def test_scip_reads_the_quadratic_model(tmp_path, write, suffix):
    path = tmp_path / f"model.{suffix}"
    path.write_text(write(formulations.modularity_slots(G)))
    assert bare_scip(path) == pytest.approx(float(oracle.best_partition_value(G)), abs=1e-5)


@both_formats
def test_awkward_names_stay_apart_and_stay_text(tmp_path, write, suffix):
    H = nx.path_graph([*NAMES, *MORE_NAMES])
    model = formulations.p1(H, 2)
    model.add_component("2 <b>", pyo.Constraint(expr=model.member["=1+1"] == 0))
    model.infinite = pyo.Var(bounds=(1, 1))
    model.last = pyo.Constraint(expr=model.member["\\*"] + model.infinite == 1)
    path, text = tmp_path / f"model.{suffix}", write(model)
    path.write_text(text)
    assert [bare_highs(path), bare_scip(path)] == pytest.approx([1 / 3] * 2, abs=1e-5)
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 255
    assert len(set(re.findall(r"\bmember\(\w+\)", text))) == len(H)
    assert "member(a_b)" in text
    assert "a_b_2 is the node 'a b'" in text


def every_kind_of_model():
    wide = nx.path_graph(3)
    wide[0][1]["weight"] = 1e9
    yield from (build() for build, _ in MODELS.values())
    yield formulations.persistence_slots(wide, max_communities=2)
    yield formulations.modularity_slots(wide)
    for cohesion in oracle.CONDITIONS:
        yield formulations.modularity_slots(G, cohesion=cohesion)
        yield formulations.clique_partitioning(G, cohesion=cohesion, max_communities=2)


def test_every_component_has_its_mathematics():
    for model in every_kind_of_model():
        markdown, latex = to_markdown(model), to_latex(model)
        for part in model.component_objects((pyo.Var, pyo.Constraint, pyo.Objective)):
            assert f"| `{part.local_name}` | $" in markdown
            assert part.local_name.replace("_", r"\_") + r"}\quad $" in latex
        assert latex.isascii()
        for line in latex.splitlines():
            assert line.count("{") == line.count("}")
            assert line.count("$") % 2 == 0
            assert not re.search(r"(?<!\\)[_^]", "".join(line.split("$")[::2]))


def test_the_mathematics_follows_the_model():
    model = formulations.p1(G, 2)
    model.size.deactivate()
    model.add_component("100%", pyo.Constraint(expr=model.member["<b>"] == 1))

    @model.Constraint()
    def few(m):
        """Σ_i x_i ≤ 3"""
        return sum(m.member.values()) <= 3

    assert r"| `few` | $\sum_i x_i \le 3$ |" in to_markdown(model)
    assert "`size`" not in to_markdown(model)
    assert r"\texttt{100\%}" in to_latex(model)


def test_notation():
    latex = r"\sum_{j\in N(i)} f_{ij} \le k - 1 \quad \forall j < i"
    assert formula("Σ_{j∈N(i)} f_ij ≤ k − 1  ∀ j<i") == latex
    assert prose("50% of x_ij", latex=True) == r"50\% of $x_{ij}$"
