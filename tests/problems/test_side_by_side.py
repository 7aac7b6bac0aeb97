import networkx as nx
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.problems.options import Options
from coterie.problems.side_by_side import export_formulation, list_formulations, side_by_side

RING = make_problem(as_network(nx.cycle_graph(5)), "modularity")
DIRECTED = make_problem(as_network(nx.cycle_graph(4, nx.DiGraph)), "modularity")


def test_every_objective_has_a_model_to_export():
    exportable = {(row.objective, row.formulation) for row in list_formulations() if row.exportable}
    assert exportable == {
        ("community", "p1"),
        ("community", "rooted-flow"),
        ("persistence", "pairs"),
        ("null-adjusted", "pairs"),
        ("persistence", "slots"),
        ("null-adjusted", "slots"),
        ("modularity", "slots"),
        ("modularity", "clique-partitioning"),
        ("permanence", "pairs"),
        ("cpm", "clique-partitioning"),
        ("correlation", "clique-partitioning"),
    }


def test_files_are_linear_and_mathematics_quadratic_unless_a_solver_is_named():
    assert "^2" not in export_formulation(RING, "slots", "lp")
    assert "^2" in export_formulation(RING, "slots", "lp", "scip")
    assert "secant" not in export_formulation(RING, "slots", "md")
    document = export_formulation(RING, "slots", "tex", "highs")
    assert "secant" in document and "the square of $D_s$" in document
    assert document.startswith(r"\documentclass") and document.endswith("\\end{document}\n")
    assert "transitivity" in export_formulation(RING, None, "mps")


@pytest.mark.parametrize(
    ("problem", "formulation", "form", "cause"),
    [
        (RING, "cutting-planes", "lp", "is an algorithm"),
        (RING, "p1", "lp", "unknown modularity formulation"),
        (RING, None, "pdf", "unknown format"),
        (DIRECTED, "slots", "lp", "undirected"),
        (make_problem(as_network(nx.path_graph(30_000)), "modularity"), None, "lp", "memory"),
    ],
)
def test_what_cannot_be_exported(problem, formulation, form, cause):
    with pytest.raises(coterie.InputError, match=cause):
        export_formulation(problem, formulation, form)


def test_side_by_side():
    rows = {row.formulation: row for row in side_by_side(RING, Options())}
    assert {(row.status, row.value) for row in rows.values()} == {("optimal", 0.08)}
    cliques = rows["clique-partitioning"]
    assert (cliques.variables, cliques.rows) == (10, 30)
    assert cliques.relaxation == pytest.approx(-0.2 + 5 * 0.12 / 2)  # every edge at one half
    assert rows["slots"].relaxation > 0.08
    assert rows["cutting-planes"].variables is None


def test_a_formulation_that_does_not_apply_is_skipped():
    (row,) = side_by_side(DIRECTED, Options(), ["slots"])
    assert row.status == "skipped"
    assert "undirected" in row.note
