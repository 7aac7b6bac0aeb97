"""One rule, read on one graph: its exact numbers, its linear rows and its stored form."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from coterie.constraints.rows import Limit, Whole
from coterie.constraints.rules import Mean, Rule, Total
from coterie.errors import InputError, choose, listing
from coterie.graph.arrays import Indices
from coterie.graph.network import Network
from coterie.graph.node_data import NodeData, exact_number, node_data

_KINDS: dict[str, type[Rule]] = {"total": Total, "mean": Mean}
_LIMITS = ("at_least", "at_most", "within")
_DATA = ("values", "weights")


@dataclass(frozen=True, eq=False)
class NodeRule:
    """A community's total or mean must lie from ``lower`` to ``upper``, where those are given."""

    name: str
    #: Without its data, whose nodes are the user's objects and may not reach a worker process.
    given: Rule
    values: NodeData
    #: Only a mean has weights.
    weights: NodeData | None
    lower: Fraction | None
    upper: Fraction | None

    @classmethod
    def read(cls, network: Network, rule: Rule, number: int, count: int | None) -> Self:
        """``number`` is its place among the rules, and ``count`` the number of communities."""
        what = f"rule {number}, {rule!r},"
        values, weights = node_data(network, rule.values, what), None
        lower, upper = rule.limit("at_least"), rule.limit("at_most")
        if isinstance(rule, Mean):
            weights = _weights(network, rule.weights, f"the weight of {what}")
        elif (within := rule.limit("within")) is not None:
            if count is None:
                raise InputError(f"{what} needs a partition with n_communities, to share its total")
            part = Fraction(values.numerators.sum(), values.denominator * count)
            low, high = part - within * abs(part), part + within * abs(part)
            lower = low if lower is None else max(lower, low)
            upper = high if upper is None else min(upper, high)
        data: dict[str, Any] = {key: () for key in _DATA if getattr(rule, key, None) is not None}
        given = replace(rule, name=rule.title, **data)
        return cls(rule.title or f"rule {number}", given, values, weights, lower, upper)

    @property
    def kind(self) -> str:
        return "total" if self.weights is None else "mean"

    def measure(self, members: Indices | slice) -> Fraction | None:
        """The total or the mean of these nodes. Nodes that weigh nothing have no mean."""
        values, denominator = self.values.numerators[members], self.values.denominator
        if self.weights is None:
            return Fraction(values.sum(), denominator)
        weights = self.weights.numerators[members]
        return Fraction(values @ weights, denominator * weights.sum()) if weights.any() else None

    def holds(self, measure: Fraction | None) -> bool:
        if measure is None:
            return True
        too_low = self.lower is not None and measure < self.lower
        return not (too_low or (self.upper is not None and measure > self.upper))

    def rows(self) -> Iterator[tuple[Whole, Limit, Limit]]:
        """A total is one row. A mean of at most p / q is the row Σ weight · (q · value − p) ≤ 0."""
        values, scale = self.values
        if self.weights is None:
            yield values, self.lower and self.lower * scale, self.upper and self.upper * scale
            return
        weights = self.weights.numerators
        for sign, limit in ((-1, self.lower), (1, self.upper)):
            if limit is not None:
                mean = sign * _round_down(sign * limit * scale, weights.sum())
                loads = weights * (mean.denominator * values - mean.numerator)
                yield (loads, None, 0) if sign > 0 else (loads, 0, None)

    @property
    def subject(self) -> str:
        """Such as "total load", or "mean (rule 2)" where the values have no name."""
        name = self.name if self.name.isprintable() else repr(self.name)
        if name.startswith(("count(", "share(")):  # a written rule on a category says what it is
            return name
        return f"{self.kind} {name}" if self.given.title else f"{self.kind} ({name})"

    @property
    def demand(self) -> str:
        """Such as "at most 12"."""
        if self.lower is not None and self.lower == self.upper:
            return f"exactly {number_text(self.lower)}"
        if self.lower is not None and self.upper is not None:
            return f"from {number_text(self.lower)} to {number_text(self.upper)}"
        if self.upper is not None:
            return f"at most {number_text(self.upper)}"
        return "anything" if self.lower is None else f"at least {number_text(self.lower)}"

    def stored(self, network: Network) -> dict[str, Any]:
        """Plain JSON that holds every number exactly, with nodes as text."""
        stored: dict[str, Any] = {"kind": self.kind, "name": self.given.title}
        for keyword in _LIMITS:
            if (limit := self.given.limit(keyword)) is not None:
                stored[keyword] = exact_json(limit)
        stored["values"] = _by_text(network, self.values)
        if self.weights is not None and getattr(self.given, "weights", None) is not None:
            stored["weights"] = _by_text(network, self.weights)
        return stored


def restore_rule(network: Network, stored: Any) -> Rule:
    """The inverse of ``NodeRule.stored``. In place of values there may be an attribute's name."""
    if not isinstance(stored, Mapping):
        raise InputError(f"a stored rule must be an object, not {stored!r}")
    kind = _KINDS[choose("kind of rule", stored.get("kind"), _KINDS)]
    keywords: dict[str, Any] = {"values": None}
    if stored.keys().isdisjoint(_LIMITS):  # JSON has no infinity, so such a limit is left out
        keywords["at_most"] = math.inf
    for key in stored.keys() - {"kind"}:
        given = stored[choose("part of a rule", key, kind.__dataclass_fields__)]
        if isinstance(given, Mapping):
            given = {network.by_text.get(text, text): _from_json(v) for text, v in given.items()}
        keywords[key] = _from_json(given) if key in _LIMITS else given
    return kind(**keywords)


def number_text(number: Fraction) -> str:
    """For people: a whole number in full, and any other to ten digits."""
    if number.denominator == 1 or abs(number) > 10**15:
        return f"{round(number):,}"
    return f"{float(number):,.10g}"


def _weights(network: Network, given: Any, what: str) -> NodeData:
    if given is None:
        return NodeData(np.ones(network.n, object), 1)
    weights = node_data(network, given, what)
    if len(negative := np.flatnonzero(weights.numerators < 0)):
        nodes = listing((network.names[node] for node in negative.tolist()), len(negative))
        raise InputError(f"{what} is negative for nodes: {nodes}")
    return weights


def _round_down(number: Fraction, most: int) -> Fraction:
    """The greatest fraction up to ``number`` whose denominator is at most ``most``.

    No mean lies between the two, so the limit 0.3333333333333333 becomes a row of small numbers.
    The nearest such fraction is either that one, or the next in the Farey sequence.
    """
    nearest = number.limit_denominator(max(most, 1))
    if nearest <= number:
        return nearest
    p, q = nearest.as_integer_ratio()
    below = max(most, 1) - (max(most, 1) - pow(p, -1, q)) % q
    return Fraction((p * below - 1) // q, below)


def _by_text(network: Network, data: NodeData) -> dict[str, Any]:
    numerators = data.numerators.tolist()
    written = {top: exact_json(Fraction(top, data.denominator)) for top in set(numerators)}
    return dict(zip(network.texts, map(written.__getitem__, numerators), strict=True))


def exact_json(number: Fraction) -> int | float | str:
    """A number where JSON has one that stands for it, and otherwise a text such as "1/3"."""
    if abs(number) >= 2**53:
        return str(number)
    if number.denominator == 1:
        return number.numerator
    return float(number) if exact_number(float(number)) == number else str(number)


def _from_json(number: Any) -> Any:
    """Anything but a fraction is left as it is, for the rule to refuse."""
    if not isinstance(number, str):
        return number
    top, _, bottom = number.partition("/")
    try:
        return Fraction(int(top), int(bottom or 1))
    except (ValueError, ZeroDivisionError):
        return number
