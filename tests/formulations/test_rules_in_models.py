"""Rules in every builder, and users' rows that are rules, against brute force."""

import random
import subprocess
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest

import coterie
from coterie import Mean, Total, formulations
from coterie.export import to_latex, to_lp, to_markdown, to_mps
from coterie.formulations.added_rules import split_off_rules
from coterie.formulations.changes import side_constraints
from coterie.problems import solve_model
from tests import oracle, rules
from tests.constraints.test_plug_ins import all_labels, as_sets
from tests.marks import needs, seeds

BUILDERS = {
    "modularity_slots": "modularity",
    "clique_partitioning": "modularity",
    "persistence_slots": "persistence",
    "persistence_pairs": "persistence",
    "permanence_pairs": "permanence",
    "p1": "community",
    "rooted_flow": "community",
}
BOWTIE = nx.barbell_graph(3, 0)


def assert_is(result, best):
    assert result.status == ("infeasible" if best is None else "optimal"), result.method
    assert best is None or result.value == pytest.approx(float(best), abs=1e-9)


@pytest.mark.parametrize("seed", seeds(2, 40))
@pytest.mark.parametrize("builder", BUILDERS)
def test_every_builder_matches_brute_force(builder, seed):
    rng, objective = random.Random(f"{builder} {seed}"), BUILDERS[builder]
    G = oracle.random_graph(rng.randrange(1000), 6)
    if objective == "community":
        k = min(3, max(map(len, nx.connected_components(G))))
        stated = rules.random_rules(rng, G, [set(rng.sample(list(G), k))])
        keywords, best = {"k": k}, rules.best_community_value(G, stated, k)
    else:
        count = rng.randint(2, 3)
        keywords = {"n_communities": rng.choice([count, None])}
        stated = rules.random_rules(rng, G, rules.random_groups(rng, G, count), *keywords.values())
        best = rules.best_partition_value(G, stated, objective, **keywords)
    model = getattr(formulations, builder)(G, rules=rules.for_coterie(stated), **keywords)
    assert_is(coterie.solve(model, solver=("highs", "scip")[seed % 2], heuristic="none"), best)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("formulation", ["slots", "clique-partitioning"])
@pytest.mark.parametrize("big", [10**9, 10**18])
def test_a_unit_counts_beside_a_huge_load(big, formulation, solver):
    """Each triangle is one unit over its limit, which no solver's tolerance can see."""
    stated = [rules.Stated("total", dict(enumerate([big, 1, 1, -1, -1, -big])), -big - 1, big + 1)]
    best = rules.best_partition_value(BOWTIE, stated)
    options = {"formulation": formulation, "solver": solver, "heuristic": "none"}
    assert best < Fraction(5, 14)
    assert_is(coterie.best_partition(BOWTIE, rules=rules.for_coterie(stated), **options), best)


@pytest.mark.parametrize("limit", [{"rules": [Total({0, 1, 4}, at_least=1)]}, {"min_size": 1}])
def test_an_empty_slot_breaks_no_lower_limit(limit):
    model = formulations.modularity_slots(BOWTIE, **limit)
    assert len(model.slots) > 2
    assert_is(coterie.solve(model, heuristic="none"), Fraction(5, 14))


def test_a_profile_keeps_its_rules():
    stated = [rules.Stated("total", dict(enumerate([1, 2, 3, 4, 5, 6])), within=0.3)]
    profile = coterie.resolution_profile(BOWTIE, rules=rules.for_coterie(stated), n_communities=3)
    assert "rule: total (rule 1): from 4.9 to 9.1" in str(profile)
    assert coterie.verify(BOWTIE, profile.to_dict())
    for at in (Fraction(1, 2), 1, 2):
        best = rules.best_partition_value(BOWTIE, stated, n_communities=3, resolution=at)
        assert profile.at(at).result.status == "optimal"
        assert profile.at(at).value_at(at) == pytest.approx(float(best))


def named_model(builder):
    awkward = [Total({0, 4}, at_least=1, name="x_1 $u$ | \\b\nend"), Mean(range(6), at_most=4)]
    size = {"k": 3} if BUILDERS[builder] == "community" else {}
    return getattr(formulations, builder)(BOWTIE, rules=awkward, **size)


@pytest.mark.parametrize("builder", BUILDERS)
def test_exports_state_the_rules_and_keep_their_names_as_text(builder):
    model = named_model(builder)
    markdown, latex = to_markdown(model), to_latex(model)
    assert r"| `keeps_rule` | $\sum_i \lambda_{ri}" in markdown
    assert "| $r = 0$ | mean (rule 2) is at most 4 |" in markdown
    assert r"x\_1 \$u\$ \| " in markdown and r"x\_1 \texttt{\char36}u" in latex
    for text, comment in ((to_lp(model), "\\"), (to_mps(model), "*")):
        (line,) = (line for line in text.splitlines() if "$u$" in line)
        assert line.startswith(f"{comment} Row 1 of keeps_rule") and "is at least 1" in line


@needs("pdflatex")
def test_the_tex_of_rules_compiles(tmp_path):
    (tmp_path / "m.tex").write_text(to_latex(named_model("persistence_slots"), standalone=True))
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "m.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0


def communities_of(m):
    """For each community of a model, the expression that is 1 for each member."""
    if m.component("assigned") is not None:
        return [{i: m.assigned[i, s] for i in m.nodes} for s in m.slots]
    if m.component("together") is not None:
        return [{i: 1 if i == v else m.together[v, i] for i in m.nodes} for v in m.nodes]
    return [dict(m.member.items())]


def add_rows(m, loads, lower, upper, skip=()):
    m.mine = pyo.ConstraintList()
    for at, y in enumerate(communities_of(m)):
        if at not in skip:
            m.mine.add((lower, sum(loads[i] * y[i] for i in y), upper))
    return m


MODELS = {
    "pairs": formulations.clique_partitioning,
    "three slots": partial(formulations.modularity_slots, max_communities=3),
    "rooted slots": formulations.persistence_slots,
}


@pytest.mark.parametrize("seed", seeds(8, 200))
@pytest.mark.parametrize("kind", MODELS)
def test_rows_that_are_taken_for_rules_allow_the_same_partitions(kind, seed):
    rng, unit = random.Random(seed), (1, 0.1, 1 / 3, 10**6)[seed % 4]
    loads = [unit * rng.choice([-2, 1, 2, 3, 5]) for _ in BOWTIE]
    lower, upper = rng.choice([(None, 6), (2, None), (-1, 7), (2, 8), (None, -1), (0, None)])
    model = MODELS[kind](BOWTIE)
    add_rows(model, loads, lower and lower * unit, upper and upper * unit)
    side = side_constraints(model)
    found, rest = split_off_rules(side)
    assert found and rest is None
    for labels in filter(model.coterie.problem.allows, all_labels(6)):
        as_rules = all(constraint.violation(labels) is None for constraint in found)
        assert as_rules == (side.violation(labels) is None), as_sets(labels)


@pytest.mark.parametrize("kind", MODELS)
@pytest.mark.parametrize("last", [None, 8])
def test_a_row_that_differs_for_one_community_is_no_rule(kind, last):
    model = MODELS[kind](BOWTIE)
    add_rows(model, range(1, 7), None, 9, skip=[2])
    if last:
        y = communities_of(model)[2]
        model.mine.add(sum((i + 1) * y[i] for i in y) <= last)
    assert split_off_rules(side_constraints(model))[0] == []


@pytest.mark.parametrize("solver", [None, "highs"])
@pytest.mark.parametrize("builder", BUILDERS)
def test_added_rules_are_solved_by_the_default_method_unless_a_solver_is_named(builder, solver):
    loads, objective = dict(enumerate([1, 2, 3, 4, 5, -3])), BUILDERS[builder]
    stated = [rules.Stated("total", loads, at_most=5)]
    if objective == "community":
        model, best = (
            getattr(formulations, builder)(BOWTIE, 2),
            rules.best_community_value(BOWTIE, stated, 2),
        )
    else:
        model = getattr(formulations, builder)(BOWTIE)
        best = rules.best_partition_value(BOWTIE, stated, objective)
    result = coterie.solve(add_rows(model, loads, None, 5), solver=solver)
    assert_is(result, best)
    assert result.problem["side_constraints"] == ["mine"] and "rules" not in result.problem
    assert (result.method["formulation"] == model.coterie.formulation) == (solver is not None)
    (objective,) = model.component_data_objects(pyo.Objective)
    assert pyo.value(objective) == pytest.approx(result.value)


def test_a_lower_limit_on_every_slot_leaves_none_empty():
    model = add_rows(formulations.modularity_slots(BOWTIE, max_communities=3), [1] * 6, 1, None)
    result = coterie.solve(model)
    assert_is(result, rules.best_partition_value(BOWTIE, [], n_communities=3))
    assert "min_communities" not in result.problem


@pytest.mark.parametrize("builder", ["modularity_slots", "persistence_slots"])
def test_a_limit_on_occupied_slots_leaves_the_others_empty(builder):
    model, loads = getattr(formulations, builder)(BOWTIE, min_size=1), dict(enumerate(range(1, 7)))

    @model.Constraint(model.slots)
    def seven(m, s):
        occupied = m.occupied[s] if builder == "modularity_slots" else m.assigned[s, s]
        return sum(loads[i] * m.assigned[i, s] for i in m.nodes) == 7 * occupied

    result = coterie.solve(model)
    assert result.status == "optimal"
    assert sorted(result.communities, key=min) == [{0, 5}, {1, 4}, {2, 3}]
    assert result.method["formulation"] != "slots"


def test_rounding_in_a_limit_of_zero_does_not_fill_every_slot():
    model = formulations.modularity_slots(BOWTIE)
    model.pair = pyo.Constraint(
        model.slots, rule=lambda m, s: m.assigned[0, s] - m.assigned[1, s] + 0.1 + 0.2 <= 0.3
    )
    assert split_off_rules(side_constraints(model))[1] is None
    assert_is(coterie.solve(model), Fraction(5, 14))


def test_a_repair_gets_a_small_share_of_the_time(monkeypatch):
    given = []
    monkeypatch.setattr(
        solve_model, "repair", lambda _, search, __: given.append(search.clock.remaining)
    )
    model = formulations.clique_partitioning(BOWTIE, lazy=True)
    model.odd = pyo.Constraint(expr=model.together[0, 1] + model.together[4, 5] <= 1)
    assert coterie.solve(model, time_limit=40).status == "optimal"
    assert given[0] <= 4


def test_other_rows_hold_beside_those_that_are_rules():
    loads = dict(enumerate(np.arange(1.0, 7.0)))
    model = add_rows(formulations.clique_partitioning(BOWTIE, lazy=True), loads, None, 11)
    model.link = pyo.Constraint(expr=model.together[0, 5] == 1)
    stated = [rules.Stated("total", loads, at_most=11)]
    result = coterie.solve(model)
    assert_is(result, rules.best_partition_value(BOWTIE, stated, together=[(0, 5)]))
    assert result.problem["side_constraints"] == ["mine", "link"]
