"""The mathematics covers the whole model."""

import re

import networkx as nx
import pyomo.environ as pyo

from coterie import formulations
from coterie.export import to_latex, to_markdown
from coterie.export.notation import formula, prose
from tests import oracle

NAMES = ["=1+1", "[red]", "<b>", "a b", "a_b"]
PLAIN = nx.Graph([(0, 1, {"weight": 0.5}), (0, 2), (1, 2), (2, 3), (3, 4), (4, 4)])
G = nx.relabel_nodes(PLAIN, dict(enumerate(NAMES)))


def every_kind_of_model():
    wide = nx.path_graph(3)
    wide[0][1]["weight"] = 1e9
    yield formulations.p1(G, 3)
    yield formulations.persistence_slots(G, "null-adjusted")
    yield formulations.modularity_slots(G, cohesion="weak", linear=True)
    yield formulations.clique_partitioning(G)
    yield formulations.permanence_pairs(G)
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
