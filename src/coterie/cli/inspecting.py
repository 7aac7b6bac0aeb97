"""coterie info and score."""

import json
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coterie.cli import console, constraints, inputs
from coterie.cli.constraints import RuleFlags
from coterie.cli.delivery import checked, is_stdout, text_file
from coterie.cli.flags import AnyObjectiveFlags, GraphArgument, JsonFlag, option, output_option
from coterie.cli.help import OUTPUT
from coterie.errors import notify
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.graph.network import Network

_MEASURES = ("size", "persistence", "conductance", "cut_ratio", "permanence")
_OUTPUT_HELP = "Write the scores: .json, or .csv with a row per community; with --nodes, per node."


def info(graph: GraphArgument, reading: ReadOptions, as_json: JsonFlag = False) -> None:
    """Show a graph's size, and how its file was understood."""
    from coterie.io import load_graph

    read = load_graph(graph, reading)
    for notice in read.network.notices:
        notify(notice)
    if as_json:
        console.print_json(read.network.describe())
    else:
        console.say(console.table([*_shape(read.network), *read.understood.items()]))


def score(
    graph: GraphArgument,
    partition: Annotated[
        str,
        typer.Argument(metavar="PARTITION", help="A result, a node table, or a node attribute."),
    ],
    objective: AnyObjectiveFlags,
    limits: RuleFlags,
    reading: ReadOptions,
    as_json: JsonFlag = False,
    output: Annotated[Path | None, output_option(_OUTPUT_HELP)] = None,
    nodes: Annotated[bool, option(OUTPUT, "Also each node's permanence.", "--nodes")] = False,
) -> None:
    """Score a partition by every objective, and measure each community."""
    from coterie.graph.solutions import community_labels
    from coterie.problems import report, scoring

    inputs.check_distinct(graph, output)
    inputs.check_distinct(partition, output, what="the partition")
    constraints.protect(limits, reading, output)
    asked = checked(text_file(output, "scores", {".json": _score_json, ".csv": _score_csv}))
    network = inputs.load(graph, reading)
    groups = inputs.groups(partition, network)
    communities = list(groups.values())
    if len(groups) == 1 and len(communities[0]) < network.n and objective.objective != "community":
        notify("to score a single community, give --objective community")
    keywords = inputs.objective_keywords(network, objective)
    rules = constraints.keywords(limits, reading, network).get("rules")
    rules = rules or inputs.stored_rules(partition, network)
    scores: dict[str, Any] = {
        "objective": objective.objective,
        "value": scoring.score(network, communities, **keywords),
    }
    if keywords.pop("objective") != "community":
        potts = objective.objective in ("cpm", "correlation")  # with a resolution of another kind
        scores |= report.report(
            network, communities, rules=rules, **({} if potts and not network.signed else keywords)
        )
        scores["objectives"] |= {objective.objective: scores["value"]} if potts else {}
        for label, community in zip(groups, scores["communities"], strict=True):
            community["label"] = label
    elif rules:
        scores["communities"] = [{"label": next(iter(groups)), "size": len(communities[0])}]
        labels = community_labels(network, communities)
        scores |= report.add_rules(network, labels, rules, scores["communities"])
    if nodes:
        scores["nodes"] = _node_permanence(network, groups)
    if not is_stdout(output):
        console.print_json(scores) if as_json else console.say(_score_text(scores))
    for path, each in asked:
        each.write(scores, path)


def _shape(network: "Network") -> list[tuple[str, object]]:
    import numpy as np

    sizes = np.bincount(network.components)
    return [
        *network.describe().items(),
        ("components", f"{len(sizes)} (the largest has {sizes.max()} nodes)"),
        ("isolated nodes", np.count_nonzero(network.volume == 0)),
        ("self-loops", np.count_nonzero(network.loops)),
    ]


def _node_permanence(network: "Network", groups: dict[str, Any]) -> list[dict[str, Any]]:
    """From core to periphery."""
    from coterie.problems.permanence import node_permanence

    labels = list(groups)
    rows = [
        {"node": node} | asdict(terms) | {"community": labels[terms.community]}
        for node, terms in node_permanence(network, groups.values()).items()
    ]
    return sorted(rows, key=lambda row: -row["permanence"])


def _score_json(scores: dict[str, Any]) -> str:
    return json.dumps(scores, allow_nan=False) + "\n"


def _score_csv(scores: dict[str, Any]) -> str:
    from coterie.io.output import csv_text

    communities = [
        {"community": c["label"]} | {m: c[m] for m in _MEASURES if m in c} | c.get("cohesion", {})
        for c in scores.get("communities", ())
    ]
    rows = scores.get("nodes") or communities or [scores]
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    for number, rule in enumerate(scores.get("rules", ()) if rows is communities else ()):
        table[0] += [rule["name"], f"{rule['name']} holds"]
        for row, community in zip(table[1:], scores["communities"], strict=True):
            row += [community["rules"][number][key] for key in ("value", "holds")]
    return csv_text(table)


def _score_text(scores: dict[str, Any]) -> str:
    values = scores.get("objectives", {scores["objective"]: scores["value"]})
    parts = [console.table(list(values.items()))]
    if "cohesion" in scores:
        communities = scores["communities"]
        measures = [m for m in _MEASURES if m in communities[0]]
        rows = [["community", *(m.replace("_", " ") for m in measures), *scores["cohesion"]]]
        for community in communities:
            meets = community.get("cohesion", {}).values()
            rows.append([community["label"], *(community[m] for m in measures), *meets])
        if scores["cohesion"]:
            rows.append(["meeting it", *[""] * len(measures), *scores["cohesion"].values()])
        breaks = [
            f"community {community['label']}: {sentence}"
            for community in communities
            for sentence in community.get("breaks", {}).values()
        ]
        parts += [console.table(rows), "\n".join(breaks)]
    if "rules" in scores:
        parts.append(_rules_text(scores["rules"], scores["communities"]))
    if nodes := scores.get("nodes"):
        parts.append(console.table([list(nodes[0]), *(list(row.values()) for row in nodes)]))
    return "\n\n".join(filter(None, parts))


def _rules_text(rules: list[dict[str, Any]], communities: list[dict[str, Any]]) -> str:
    """A column for each rule: its limits, and below them the value of each community."""
    from coterie.constraints.node_rule import number_text

    def number(value: float | None) -> str:
        return "-" if value is None else number_text(Fraction(value))

    rows = [["community", *(rule["name"] for rule in rules)]]
    for key in ("at_least", "at_most"):
        rows.append([key.replace("_", " "), *(number(rule[key]) for rule in rules)])
    for community in communities:
        cells = (number(r["value"]) + " (broken)" * (not r["holds"]) for r in community["rules"])
        rows.append([community["label"], *cells])
    return console.table([*rows, ["meeting it", *(rule["meeting"] for rule in rules)]])
