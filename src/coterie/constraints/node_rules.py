"""The keyword ``rules``: a list of totals and means, as one constraint."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from coterie.constraints.inequalities import CommunityInequalities
from coterie.constraints.limits import Limits
from coterie.constraints.linear import RowConstraint
from coterie.constraints.node_rule import NodeRule, number_text, restore_rule
from coterie.constraints.rows import Rows
from coterie.constraints.rules import Rule
from coterie.constraints.written_rule import WrittenRule
from coterie.errors import InputError
from coterie.graph.arrays import Indices
from coterie.graph.network import Network

#: The name of the rules' constraint in a Pyomo model.
ROWS_NAME = "keeps_rule"
_ALL = slice(None)


class Counted(NamedTuple):
    """Rules for a partition into a fixed number of communities, which ``within`` needs."""

    rules: Any
    communities: int


class NodeRules(RowConstraint):
    """Its value is a list of ``NodeRule``."""

    keyword = "rules"
    value: list[NodeRule]

    def __init__(self, network: Network, value: Any) -> None:
        given, count = value if isinstance(value, Counted) else (value, None)
        rules = [
            NodeRule.read(network, rule, number, count)
            for number, rule in enumerate(as_rules(given), 1)
        ]
        rows = [(rule, row) for rule in rules for row in rule.rows()]
        #: The rule that each row comes from.
        self._owners = [rule for rule, _ in rows]
        no_rows = [(np.zeros(network.n, np.int64), None, None)]
        super().__init__(network, rules, Rows.of([row for _, row in rows] or no_rows))

    def stored(self) -> list[dict[str, Any]] | None:
        return self._stored or None

    @cached_property
    def _stored(self) -> list[dict[str, Any]]:
        """The results of a curve or a profile share it, since it has a value for every node."""
        return [rule.stored(self.network) for rule in self.value]

    @classmethod
    def restored(cls, network: Network, stored: Any) -> Any:
        """The command and batches give each rule as a ``WrittenRule``."""
        if not isinstance(stored, list):
            return stored
        return [
            rule.on(network) if isinstance(rule, WrittenRule) else restore_rule(network, rule)
            for rule in stored
        ]

    def fault(self, row: int, members: Indices) -> str:
        rule = self._owners[row]
        measure = number_text(rule.measure(members) or Fraction(0))
        return f"has a {rule.subject} of {measure}, which must be {rule.demand}"

    def inequalities(self) -> CommunityInequalities | None:
        loads, limits, _, _ = self.rounded.sides
        if len(limits) == 0:
            return None
        matrix = sparse.csr_array(loads.T.astype(np.float64))
        symbols = (
            "R: the limits that the rules set, each in lowest whole terms and negated if it is a "
            "lower one",
            "λ_ri: the load of node i, which is its value in a total; in a mean, its weight times "
            "the amount by which its value exceeds the limit",
            "β_r: the limit of a total, and 0 for a mean",
        )
        formula = "Σ_i λ_ri y_i ≤ β_r  ∀ r ∈ R"
        return CommunityInequalities(
            ROWS_NAME, formula, matrix, limits.astype(np.float64), symbols=symbols
        )

    def legend(self) -> list[str]:
        """What each of the ``inequalities`` says, in words that hold the user's own text."""
        lines = []
        for row, sign in zip(self.rounded.sides.row, self.rounded.sides.sign, strict=True):
            rule = self._owners[row]
            one_side = replace(rule, lower=None) if sign > 0 else replace(rule, upper=None)
            lines.append(f"{rule.subject} is {one_side.demand}")
        return lines

    def contradictions(self, limits: Limits, k: int | None) -> Iterator[str]:
        for rule in self.value:
            if rows := list(rule.rows()):
                found = (
                    self._of_partition(rule, Rows.of(rows), limits)
                    if k is None
                    else self._of_community(rule, Rows.of(rows), limits, k)
                )
                demand = f"the {rule.subject} of a community must be {rule.demand}"
                yield from (f"{demand}, but {fact}" for fact in found)

    def _of_partition(self, rule: NodeRule, rows: Rows, limits: Limits) -> Iterator[str]:
        whole, counts = f"the graph has {_measured(rule, _ALL)}", rows.count_range
        if rule.kind == "mean" and not rule.holds(rule.measure(_ALL)):
            yield whole
        for group in np.flatnonzero(rows.contract(limits.groups).too_heavy()):
            members = np.flatnonzero(limits.groups == group)
            who = f"node {self.network.names[members[0]]!r}"
            who += " and those together with it have" if len(members) > 1 else " has"
            yield f"{who} {_measured(rule, members)}, and no others can make up for that"
        if not counts:
            yield f"{whole}, which fits no number of communities"
        if counts.start > limits.max_communities:
            most = f"max_communities is {limits.max_communities}"
            yield f"{whole}, which takes {counts.start} communities or more, and {most}"
        if counts.stop <= limits.min_communities:
            fewest = f"min_communities is {limits.min_communities}"
            yield f"{whole}, which allows {counts.stop - 1} communities at most, and {fewest}"

    def _of_community(self, rule: NodeRule, rows: Rows, limits: Limits, k: int) -> Iterator[str]:
        """The required nodes, with the others that are best for one side, must meet that side."""
        free = np.setdiff1d(np.flatnonzero(limits.allowed), limits.required)
        for loads, limit in zip(rows.sides.loads.T, rows.sides.limits, strict=True):
            lightest = free[np.argsort(loads[free], kind="stable")[: k - len(limits.required)]]
            if loads[limits.required].sum() + loads[lightest].sum() > limit:
                yield f"no {k} nodes that the community may hold are within that"


def as_rules(given: Any) -> list[Rule]:
    """A user's list of rules, or an error. One rule may stand for a list of it."""
    one = isinstance(given, str | bytes | dict) or not isinstance(given, Iterable)
    rules = [given] if one else list(given)
    for rule in rules:
        if not isinstance(rule, Rule):
            raise InputError(
                "rules must be a list of coterie.Total and coterie.Mean, such as "
                f"[Total('cost', at_most=100)]; {rule!r} is neither"
            )
    return rules


def _measured(rule: NodeRule, members: Indices | slice) -> str:
    return f"a {rule.kind} of {number_text(rule.measure(members) or Fraction(0))}"
