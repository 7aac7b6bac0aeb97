"""Each community's totals against the limits of the rules, from what a result stores."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from coterie.constraints.node_rule import NodeRule, number_text, restore_rule
from coterie.errors import InputError
from coterie.graph.network import Network
from coterie.graph.solutions import positions


class RuleTotals(NamedTuple):
    rule: NodeRule
    #: The total or the mean of each community; None where it has no mean.
    measures: list[Fraction | None]

    @property
    def heading(self) -> str:
        return f"{self.rule.subject}: {self.rule.demand}"

    def text(self, community: int) -> str:
        measure = self.measures[community]
        return f"{self.rule.subject}: {'none' if measure is None else number_text(measure)}"


def rule_totals(
    problem: Mapping[str, Any], communities: Sequence[Sequence[str]] = ()
) -> list[RuleTotals]:
    """No graph is needed, since a stored rule has the value of every node, by the node's text."""
    match problem.get("rules"):
        case None | []:
            return []
        case [{"values": dict(values)}, *_] as stored:
            nodes = Network.build(list(values), [], [])
        case _:
            raise InputError("the stored rules are malformed")
    count = problem.get("max_communities")
    count = count if isinstance(count, int) and count > 0 else None
    groups = [np.array(positions(nodes, c, "the result"), np.int64) for c in communities]
    rules = (
        NodeRule.read(nodes, restore_rule(nodes, rule), number, count)
        for number, rule in enumerate(stored, 1)
    )
    return [RuleTotals(rule, list(map(rule.measure, groups))) for rule in rules]


def rule_headings(problem: Mapping[str, Any]) -> list[str]:
    """A line for each rule. A damaged result is still shown, with what is wrong with its rules."""
    try:
        return [totals.heading for totals in rule_totals(problem)]
    except InputError as error:
        return [str(error)]
