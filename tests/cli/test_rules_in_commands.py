"""Rules as text, and as the commands, reports, batches and pictures show them."""

import csv
import json
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from matplotlib.figure import Figure

import coterie
from coterie import InputError, Mean, Result, Total
from coterie.constraints.written_rule import WrittenRule
from coterie.truth import compare, solve_batch, verify_batch
from coterie.truth.batch.question import Question
from tests import rules
from tests.cli.test_constraint_flags import solved

TABLE = """id,cost,role,"odd, (name)",note
a,0.1,nurse,1,1
b,0.2,nurse,2,n/a
c,0.3,cook,3,2
d,0.4,cook,4,
e,0.5,cook,5,3
f,0.6,nurse,6,4
"""
G = nx.Graph(["ab", "bc", "ca", "cd", "de", "ef", "fd"])
COST = dict(zip("abcdef", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6], strict=True))
NURSE = {v: int(v in "abf") for v in G}
ODD = dict(zip("abcdef", range(1, 7), strict=True))
READ = "g.txt --node-table nodes.csv"


@pytest.fixture(autouse=True)
def files(command):
    nx.write_edgelist(G, "g.txt", data=False)
    Path("nodes.csv").write_text(TABLE)


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        ("total(cost) <= 0.9", rules.Stated("total", COST, at_most=0.9)),
        ("total(cost)=0.7", rules.Stated("total", COST, 0.7, 0.7)),
        ("0.9 >= total( cost ) >= 3e-1", rules.Stated("total", COST, 0.3, 0.9)),
        ("30% ≤ total(cost) ≤ 40%", rules.Stated("total", COST, 0.63, 0.84)),
        ("total(cost) within 15%", rules.Stated("total", COST, within=0.15)),
        ("count(role = nurse) >= 1", rules.Stated("total", NURSE, at_least=1)),
        ("share(role = nurse) >= 1/2", rules.Stated("mean", NURSE, at_least=0.5)),
        (
            'mean(cost, weights="odd, (name)") <= 0.5',
            rules.Stated("mean", COST, None, 0.5, None, ODD),
        ),
    ],
)
def test_a_written_rule_means_what_it_says(command, text, stated):
    result = solved(command, f"partition {READ} --n-communities 3 --rule '{text}' -o r.json")
    best = rules.best_partition_value(G, [stated], n_communities=3)
    assert (result["status"], Fraction(result["exact_value"])) == ("optimal", best)
    assert command("verify g.txt r.json").code == 0
    question = Question.parse(f"modularity,rules={text};total(x) >= 1,min_size=2")
    assert WrittenRule.parse(text) in question.parameters["rules"]
    assert Question.parse(str(question)) == question


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rule 'total(cost) < 1'", "write it as 'total(cost) <= 90'"),
        ("--rule 'total(cost)'", "write it as"),
        ("--rule 'total(cost) <= 1/0'", "1/0 is not a number"),
        ("--rule 'total(cost) <= 1e999999'", "is not a number"),
        ("--rule '2 <= total(cost) <= 1'", "wrong way round"),
        ("--rule '2 <= total(cost) >= 1'", "point the same way"),
        ("--rule 'count(role) >= 1'", "take attribute = category"),
        ("--rule 'mean(cost) within 5%'", "only total and count take within"),
        ("--rule 'total(cost) within 5%'", "n_communities"),
        ("--rule 'total(costs) <= 1'", "attribute 'costs'; the graph has 'cost', 'role'"),
        (
            "--rule 'total(role) <= 1'",
            "'total(role) <= 1' has text, such as 'nurse', for nodes: 'a'",
        ),
        ("--rule 'total(note) <= 1'", "'total(note) <= 1' has no value for nodes: 'd'"),
        ("--rule 'count(role = nures) >= 1'", "the values of 'role' are 'cook', 'nurse'"),
        ("--rule 'total(cost) <= 1' -o nodes.csv", "overwrite the node table"),
        ("--n-communities 2 --max-communities 1", "n_communities is 2"),
    ],
)
def test_a_bad_rule_is_refused_with_the_cause(command, flags, message):
    done = command(f"partition {READ} {flags}")
    assert done.code == 2 and message in done.err


@pytest.mark.parametrize(
    "line", ["community -k 3", "curve", "profile --n-communities 3", "export", "export -k 3"]
)
def test_the_other_commands_take_rules(command, line):
    done = command(f"{line} {READ} --rule 'total(cost) <= 0.9' --json")
    assert done.code == 0 and '"name": "cost", "at_most": 0.9' in done.out


def budgeted():
    stated = [Total(COST, at_most=1.1, name="cost $x$"), Mean(NURSE, at_least=0, name="<b>\x1b")]
    return coterie.best_partition(
        G, rules=stated, apart=[("c", "d"), ("d", "e")], method="heuristic"
    )


def test_a_result_shows_its_totals_without_the_graph():
    result = budgeted()
    assert result.communities == [set("abc"), set("ef"), set("d")]
    for shown in (result, Result.from_json(result.to_json())):
        lines = [" ".join(line.split()) for line in str(shown).splitlines()]
        assert "rule total cost $x$: at most 1.1" in lines
        assert lines[lines.index("2 nodes e f") + 1] == r"total cost $x$: 1.1; mean '<b>\x1b': 0.5"
        assert "values" not in f"{shown}{shown!r}" and "2 rules" in repr(shown)
        assert "<b>" not in shown._repr_html_() and "&lt;b&gt;" in shown._repr_html_()


def test_the_picture_has_a_panel_for_each_rule():
    ax = coterie.plots.plot_communities(G, budgeted(), Figure().subplots())
    cost, nurses = ax.child_axes
    assert cost.get_title() == "total cost $x$\nat most 1.1"
    assert [line.get_ydata()[0] for line in cost.lines] == [0.6, 1.1, 0.4]
    assert [line.get_ydata()[0] for line in nurses.lines] == [2 / 3, 0.5, 0]


def test_report_and_score_hold_each_community_against_the_rules(command):
    own = coterie.report(G, result := budgeted())
    assert [c["rules"][0]["value"] for c in own["communities"]] == [0.6, 1.1, 0.4]
    assert "rules" not in coterie.report(G, result, rules=[])
    other = coterie.report(G, [set("abc"), set("def")], rules=[Total(ODD, within=Fraction(3, 7))])
    assert other["rules"] == [
        {"name": "total (rule 1)", "at_least": 6, "at_most": 15, "meeting": 2}
    ]
    Path("r.json").write_text(result.to_json())
    assert solved(command, "score g.txt r.json")["rules"] == own["rules"]
    done = command(f"score {READ} r.json --rule 'count(role = nurse) >= 1' -o s.csv")
    assert "3           0 (broken)" in done.out
    rows = csv.DictReader(Path("s.csv").read_text().splitlines())
    assert [row["count(role = nurse)"] for row in rows] == ["2", "1", "0"]
    Path("one.json").write_text('[["d", "e"]]')
    done = command(f"score {READ} one.json --objective community --rule 'total(cost) <= 0.8'")
    assert "0.9 (broken)" in done.out


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"at_most": 1}, "total cost $x$ of 1.1, which must be at most 1"),
        ({"values": COST | {"a": 9}}, "total cost $x$ of 9.5"),
        ({"values": {"a": 1}}, "no value for nodes: 'b'"),
        ({"values": COST | {"a": [1]}}, "not finite numbers"),
        ({"values": None}, "needs values"),
        ({"values": [[], {}]}, "has 2 values"),
        ({"at_most": "1/0"}, "needs a number"),
        ({"at_most": {"a": 1}}, "needs a number"),
        ({"at_most": 10**5000}, "too many digits"),
        ({"kind": ["total"]}, "unknown kind of rule"),
        ({"name": 3}, "must be a string"),
        ({"weights": COST}, "unknown part of a rule"),
        ("total(cost) <= 1", "must be an object"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_changed_rule_fails_with_the_reason_and_still_prints(change, reason):
    stored = json.loads(budgeted().to_json())
    rule = stored["problem"]["rules"][0]
    stored["problem"]["rules"][0] = rule | change if isinstance(change, dict) else change
    verdict = coterie.verify(G, stored)
    assert not verdict and reason in verdict.message
    assert "3 nodes" in str(Result.from_dict(stored))


@pytest.mark.thorough
def test_a_batch_reads_each_graphs_attributes_and_resumes(command):
    Path("graphs").mkdir()
    loads = {"one": ODD, "two": {v: 7 - load for v, load in ODD.items()} | {"a": 2}}
    for name, load in loads.items():
        nx.set_node_attributes(H := G.copy(), load, "load")
        nx.write_graphml(H, f"graphs/{name}.graphml")
    nx.write_graphml(G, "graphs/without.graphml")
    problems = "--problem modularity --problem community,k=2"
    counts = solved(
        command, f"batch graphs -o t.jsonl --workers 1 {problems} --rule 'total(load)<=9'"
    )
    assert counts == {"optimal": 4, "error": 2}
    before = Path("t.jsonl").read_text()
    one, two, without = solve_batch("graphs", "t.jsonl", rules=[Total("load", at_most=9)])
    assert Path("t.jsonl").read_text() == before and "attribute 'load'" in without.error
    for entry, load in zip((one, two), loads.values(), strict=True):
        best = rules.best_partition_value(G, [rules.Stated("total", load, at_most=9)])
        assert entry.result.exact_value == best
    assert [verdict.passed for _, verdict in verify_batch("t.jsonl")] == [True] * 4
    rows = compare({"whole": lambda H: [set(H)]}, "t.jsonl", "modularity").rows
    assert [row.verdict for row in rows] == ["infeasible", "infeasible", "no reference"]
    assert "total load of 21" in rows[0].note
    with pytest.raises(InputError, match="must name node attributes"):
        solve_batch("graphs", "t.jsonl", rules=[Total(ODD, at_most=9)])


@pytest.mark.thorough
def test_a_batch_is_solved_again_when_its_node_table_changes(command):
    Path("graphs").mkdir()
    Path("g.txt").rename("graphs/g.txt")
    line = "batch graphs -o t.jsonl --workers 1 --node-table nodes.csv --rule 'total(cost) <= 0.5'"
    assert solved(command, line) == {"infeasible": 1}
    Path("nodes.csv").write_text(TABLE.replace("0.6", "0.5"))
    assert solved(command, line) == {"optimal": 1}
