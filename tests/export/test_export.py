"""The mathematics is that of the model, defines its symbols, compiles, and leaves text as text."""

import re
import subprocess
from functools import cache

import networkx as nx
import pyomo.environ as pyo
import pytest

from coterie import formulations
from coterie.export import to_latex, to_markdown
from coterie.export.notation import formula, prose
from coterie.export.statement import statement_of
from coterie.export.text import latex_text
from tests import oracle
from tests.marks import needs

G = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 4)])
G.add_node(5)
HALVES = nx.Graph([(0, 1, {"weight": 0.5}), (0, 2), (1, 2), (2, 3)])
WIDE = nx.Graph([(0, 1, {"weight": 1e9}), (1, 2), (2, 3)])
KEYWORDS = {
    "min_size": 2,
    "max_size": 4,
    "min_communities": 2,
    "max_communities": 3,
    "together": [(0, 1)],
    "apart": [(0, 3)],
    "connected": True,
}
AWKWARD = r"50% of a_b & #1 $x$ \input{none} ~^ <b> | `c` *d* [e] -- é ł 日本"


@cache
def every_kind_of_model():
    f, models = formulations, []
    for build in (f.p1, f.rooted_flow):
        models += [build(H, 2) for H in (G, HALVES, WIDE)]
        models.append(build(G, 2, containing=[0], excluding=[3]))
    for build in (f.persistence_slots, f.persistence_pairs):
        models += [build(G), build(HALVES, "null-adjusted"), build(WIDE), build(G, **KEYWORDS)]
    for build in (f.modularity_slots, f.clique_partitioning):
        models += [build(G), build(HALVES), build(WIDE), build(G, **KEYWORDS)]
        models += [build(G, cohesion=cohesion) for cohesion in oracle.CONDITIONS]
    return [
        *models,
        f.modularity_slots(HALVES, linear=True),
        f.clique_partitioning(G, "cpm", resolution=0.25, lazy=True),
        f.clique_partitioning(G, "correlation"),
        f.clique_partitioning(nx.DiGraph(G)),
        f.clique_partitioning(G, null_model="signed"),
        f.clique_partitioning(nx.path_graph(4), null_model="bipartite"),
        f.permanence_pairs(G),
        f.permanence_pairs(G, **KEYWORDS),
    ]


def with_awkward_text():
    model = formulations.p1(nx.path_graph(["$a_b%", "<b>|", "é\n\n}"]), 2)
    model.name = AWKWARD
    model.add_component(AWKWARD, pyo.Constraint(expr=model.member["$a_b%"] == 1, doc=AWKWARD))
    model.member["é\n\n}"].fix(0)
    model.spare = pyo.Var(domain=pyo.NonNegativeIntegers, doc=f"s: {AWKWARD}")
    model.other = pyo.Var([1, 2], doc=AWKWARD)
    model.twice = pyo.Expression(expr=2 * model.spare)
    for at, doc in enumerate([AWKWARD, "x_i_j ≤ 1", "x^2^3 = {", "x^2' = 1", "(a_{1 / 2)} = 1"]):

        def rule(m):
            return m.member["<b>|"] <= m.spare

        rule.__doc__ = doc
        model.add_component(f"rule{at}", pyo.Constraint(rule=rule))
    return model


def letters(latex):
    """The symbols of a formula: a letter, with a mark if it has indices or a prime."""
    latex = re.sub(
        r"\\(sum|in|forall|le|ge|ne|quad|frac|[lr]brace|vert|dots|setminus)(?![a-z])", "#", latex
    )
    latex = re.sub(r"_\{\\(min|max)\}", r"_\1", re.sub(r"#_", "# ", latex))
    found = re.findall(r"(\\[a-z]+|[A-Za-z])('?)(_min|_max|\^[+-]|_\{.*?\}|_\w)?", latex)
    return {
        a + prime + (mark if re.match(r"_m..|\^|_0", mark) else mark[:1])
        for a, prime, mark in found
    }


def test_every_component_is_stated_and_every_symbol_is_defined_once():
    for model in every_kind_of_model():
        title, lines, notation, _ = statement_of(model)
        stated = {name for _, line in lines for name in (line.name, *line.more_names) if line.latex}
        for part in model.component_objects((pyo.Var, pyo.Constraint, pyo.Objective)):
            assert part.local_name in stated, title
        entries = [entry for entries in notation.values() for entry in entries]
        assert all(entry.latex and entry.remark for entry in entries), title
        defined = [letters(entry.latex.partition("(")[0]).pop() for entry in entries]
        assert len(set(defined)) == len(defined), title
        for _, line in lines:
            ranges = " ".join([line.scope, *re.findall(r"\\sum_(\{.*?\}|\w)", line.latex)])
            indices = {letter for letter in letters(ranges) if re.fullmatch("[a-z]", letter)}
            assert letters(f"{line.latex} {line.scope}") <= {*defined, *indices}, (title, line)


def test_keyword_constraints_are_written_in_the_variables_of_the_model():
    slots = to_markdown(formulations.modularity_slots(G, **KEYWORDS))
    assert r"| $\sum_i Y_{is} \ge n_{\min} O_s$ | $\forall s \in S$ |" in slots
    assert "| the least size of a community, here 2 |" in slots
    pairs = to_markdown(formulations.clique_partitioning(G, **KEYWORDS))
    assert r"| $\sum_i x_{vi} \le n_{\max}$ | $\forall v \in V$ |" in pairs
    assert r"| $x_{ij} \ge 1$ | $\forall ij \in M^+$ |" in pairs
    blocks = to_markdown(formulations.persistence_slots(G))
    assert r"$z_{ijs} \ge x_{is} + x_{js} - 1$ | $\forall s \in W, ij \in E_s$" in blocks


def test_the_stated_gains_are_those_of_the_objective():
    model = formulations.clique_partitioning(HALVES, resolution=2)
    assert r"$(a_{ij} - \gamma p_{ij})/m$" in to_markdown(model)
    assert "$d_i d_j/(2m)$" in to_markdown(model)
    for pair, x in model.together.items():
        x.value = int(pair == (0, 1))
    together = pyo.value(model.modularity)
    model.together[0, 1].value = 0
    gain = (0.5 - 2 * 1.5 * 1.5 / (2 * 3.5)) / 3.5
    assert together - pyo.value(model.modularity) == pytest.approx(gain)


def test_the_mathematics_follows_the_model():
    model = formulations.p1(nx.path_graph("abc"), 2)
    model.size.deactivate()
    model.inside_if_both_ends["a", "b"].deactivate()
    model.member["a"].fix(1)
    model.flow["a", "b"].setub(0.5)
    model.no_c = pyo.Constraint(expr=model.member["c"] == 0)
    model.many = pyo.Constraint(range(9), rule=lambda m, k: m.member["b"] <= k + 1)

    @model.Constraint()
    def few(m):
        """Σ_i x_i ≤ 3"""
        return sum(m.member.values()) <= 3

    text = to_markdown(model)
    assert r"| maximise | `persistence` | $\sum_{ij\in E} a_{ij} h_{ij}$ |  | (1) |" in text
    assert r"| `few` | $\sum_i x_i \le 3$ |" in text
    assert "`size`" not in text
    assert re.findall("Deactivated or changed.*", text) == ["Deactivated or changed here: 1 of 2."]
    for shown in ("`member[c] == 0`", "`member[a] == 1`", "`flow[a,b] ∈ [0, 0.5]`", "out: 9 in"):
        assert shown in text
    model.persistence.sense = pyo.minimize
    assert r"\text{minimise}" in to_latex(model)


def test_users_text_stays_text_in_markdown():
    markdown_it = pytest.importorskip("markdown_it")
    page = markdown_it.MarkdownIt().enable("table").render(to_markdown(with_awkward_text()))
    escaped = AWKWARD.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    assert page.count(escaped) == 6
    assert "<b>" not in page


def compiled(tmp_path, source):
    (tmp_path / "model.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "model.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-1500:]
    return (tmp_path / "model.log").read_text("latin-1")


@needs("pdflatex")
def test_every_formulation_compiles_and_fits_the_page(tmp_path):
    first, *others = every_kind_of_model()
    fragments = "".join("\\clearpage\n" + to_latex(model) for model in others)
    assert "documentclass" not in fragments
    end = r"\end{document}"
    log = compiled(tmp_path, to_latex(first, standalone=True).replace(end, fragments + end))
    assert not re.findall("Overfull.*|Missing character.*|LaTeX Warning.*", log)


@needs("pdflatex")
def test_users_text_stays_text_in_latex(tmp_path):
    source = to_latex(with_awkward_text(), standalone=True)
    assert r"\input" not in source
    assert r"\'{e} {\l} [U+65E5][U+672C]" in source
    assert "Missing character" not in compiled(tmp_path, source)


def test_notation():
    latex = r"\sum_{j\in N(i)} f_{ij} \le k - 1 \quad \forall j < i"
    assert formula("Σ_{j∈N(i)} f_ij ≤ k − 1  ∀ j<i") == latex
    assert formula("((p − 1) / p (p + 1)) x_i") == r"\frac{p - 1}{p (p + 1)} x_i"
    assert formula("at most x = 3") is None
    assert prose("50% of x_ij, if i is a node", latex_text) == r"50\% of $x_{ij}$, if $i$ is a node"
