"""The whole picture of a partition."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from coterie.constraints import Rules
from coterie.constraints.conditions import CONDITIONS, breaking, explain
from coterie.constraints.node_rules import Counted, NodeRules
from coterie.errors import notify
from coterie.graph.arithmetic import ratio
from coterie.graph.convert import Weight, as_network
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import partition_labels
from coterie.objectives.permanence import node_terms
from coterie.objectives.problem import Problem, inner_and_volume
from coterie.problems.families import make_problem
from coterie.results.result import Result


def report(
    G: Any,
    partition: Any,
    *,
    weight: Weight = "weight",
    resolution: float = 1,
    blocks: Any = None,
    null_model: str | None = None,
    rules: Rules | None = None,
) -> dict[str, Any]:
    """Every objective of a partition, and the measures of each community, as plain JSON values.

    Args:
        rules: A list of ``Total`` and ``Mean`` to hold each community against. Default: those of
            the partition, if it is a Result. ``within`` shares a total among its communities.

    Returns:
        ``objectives``: the value of each. With blocks, the corrected modularity is there too, under
        the name of its null model.
        ``communities``: in the order given, each with ``size``, ``persistence`` (2·in / vol),
        ``conductance``, ``cut_ratio``, mean ``permanence``, ``cohesion`` (whether it meets each
        condition) and ``breaks`` (for each that it does not, where).
        ``cohesion``: how many communities meet each condition.
        ``rules``, if there are any: for each, its ``name``, ``at_least``, ``at_most``, and how many
        communities are ``meeting`` it. Each community then has ``rules`` too, with its ``value``
        under each and whether the rule ``holds``.

        A directed graph has only modularity and the sizes. One with negative weights has the
        sizes, and the objectives ``signed``, ``cpm`` and ``correlation``.
    """
    network = as_network(G, weight)
    labels = partition_labels(network, partition)
    problems = _problems(network, resolution, blocks, null_model)
    communities: list[dict[str, Any]] = [{"size": size} for size in np.bincount(labels).tolist()]
    counts = {}
    if not (network.directed or network.signed):
        if network.weighted or network.loops.any():
            notify("permanence and cohesion count neighbours: they ignore weights and self-loops")
        _add_measures(network, labels, communities)
        _add_cohesion(network, labels, communities)
        counts = {name: sum(c["cohesion"][name] for c in communities) for name in CONDITIONS}
    elif not network.signed:
        notify("a directed graph has only modularity; symmetrise it (--undirected) for the rest")
    if rules is None and isinstance(partition, Result):
        rules = NodeRules.restored(network, partition.problem.get("rules"))
    scores = {
        "objectives": {name: float(problem.value(labels)) for name, problem in problems.items()},
        "communities": communities,
        "cohesion": counts,
    }
    return scores | add_rules(network, labels, rules, communities)


def add_rules(
    network: Network, labels: Labels, rules: Rules | None, communities: list[dict[str, Any]]
) -> dict[str, Any]:
    """Give each community its ``rules``, and return those of the whole report, if there are any."""
    if rules is None:
        return {}
    is_partition = labels.min() >= 0
    stated = NodeRules(network, Counted(rules, len(communities)) if is_partition else rules)
    order = np.argsort(labels, kind="stable")
    _, *groups = np.split(order, np.searchsorted(labels[order], np.arange(len(communities))))
    summary = []
    for rule in stated.value:
        measures = list(map(rule.measure, groups))
        for community, measure in zip(communities, measures, strict=True):
            entry = {"name": rule.subject, "value": _plain(measure), "holds": rule.holds(measure)}
            community.setdefault("rules", []).append(entry)
        limits = {"at_least": _plain(rule.lower), "at_most": _plain(rule.upper)}
        summary.append({"name": rule.subject, **limits, "meeting": sum(map(rule.holds, measures))})
    return {"rules": summary} if summary else {}


def _plain(number: Fraction | None) -> int | float | None:
    if number is None:
        return None
    return round(number) if number.denominator == 1 or abs(number) > 2**53 else float(number)


def _problems(
    network: Network, resolution: float, blocks: Any, null_model: str | None
) -> dict[str, Problem]:
    modularity = partial(make_problem, network, "modularity", resolution=resolution)
    if network.signed:
        return {
            "signed": modularity(blocks=blocks, null_model=null_model or "signed"),
            "cpm": make_problem(network, "cpm", resolution=resolution),
            "correlation": make_problem(network, "correlation"),
        }
    problems = {"modularity": modularity()}
    if blocks is not None or null_model not in (None, "configuration"):
        corrected = modularity(blocks=blocks, null_model=null_model)
        problems[corrected.describe()["null_model"]] = corrected
    others = () if network.directed else ("persistence", "null-adjusted", "permanence")
    return problems | {objective: make_problem(network, objective) for objective in others}


def _add_measures(network: Network, labels: Labels, communities: list[dict[str, Any]]) -> None:
    """Conductance is cut / min(vol, 2m − vol); cut ratio is cut / (size · nodes outside)."""
    inners, volumes = inner_and_volume(network, labels)
    total = sum(volumes)
    tail, head = labels[network.tails], labels[network.heads]
    crossing = np.where(tail != head, network.own_weights, 0)
    cuts = sum(np.bincount(end, crossing, len(communities)) for end in (tail, head))
    permanence = np.bincount(labels, node_terms(network, labels).permanence)
    for c, (community, inner, volume) in enumerate(zip(communities, inners, volumes, strict=True)):
        size = community["size"]
        community |= {
            "persistence": float(ratio(2 * inner, volume)),
            "conductance": float(ratio(volume - 2 * inner, min(volume, total - volume))),
            "cut_ratio": float(ratio(float(np.take(cuts, c)), size * (network.n - size))),
            "permanence": float(permanence[c] / size),
        }


def _add_cohesion(network: Network, labels: Labels, communities: list[dict[str, Any]]) -> None:
    for community in communities:
        community |= {"cohesion": dict.fromkeys(CONDITIONS, True), "breaks": {}}
    for name in CONDITIONS:
        nodes = breaking(network, labels, name)
        for c, first in zip(*np.unique(labels[nodes], return_index=True), strict=True):
            communities[c]["cohesion"][name] = False
            communities[c]["breaks"][name] = explain(network, int(nodes[first]), name)
