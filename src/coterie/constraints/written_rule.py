"""A rule as the command and batches take it: text about node attributes, apart from any graph."""

import contextlib
import re
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, Self

from coterie.constraints.node_rule import exact_json
from coterie.constraints.rules import Mean, Rule, Total
from coterie.errors import InputError, listing
from coterie.graph.network import Network
from coterie.graph.node_data import exact_number, node_data

#: A name is bare, or in double quotes as in CSV.
_NAME = r'(?:"[^"]*")+|[^\s"(),=](?:[^"(),=]*[^\s"(),=])?'
_NUMBER = r"[-+.\d][-+.\d_/eE]*%?"
PARENTHESES = r'\((?:"[^"]*"|[^()"])*\)'
_RULE = re.compile(
    rf"""\s* (?: (?P<left>{_NUMBER}) \s* (?P<before>[<>]=|[≤≥]) \s* )?
    (?P<measure>total|mean|count|share) \s* \( \s* (?P<attribute>{_NAME}) \s*
    (?: ==? \s* (?P<category>{_NAME}) \s* )?
    (?: , \s* weights \s* = \s* (?P<weights>{_NAME}) \s* )? \) \s*
    (?: (?P<after>[<>=]?=|[≤≥]) \s* (?P<right>{_NUMBER}) \s* )?
    (?: within \s* (?P<within>{_NUMBER}) \s* )?""",
    re.VERBOSE,
)
_EXAMPLES = (
    "'total(cost) <= 90', '10 <= total(cost) <= 90', 'total(load) within 5%', "
    "'count(role = nurse) >= 1', 'share(sex = F) >= 1/3' or 'mean(age, weights=size) <= 40'"
)
_TOTALS, _OF_CATEGORIES = ("total", "count"), ("count", "share")


class _Limit(NamedTuple):
    number: Fraction
    #: Whether the number is a share of the graph's total.
    relative: bool = False

    def __str__(self) -> str:
        if self.relative:
            return f"{exact_json(100 * self.number)}%"
        return str(exact_json(self.number))


@dataclass(frozen=True)
class WrittenRule:
    """Its ``str`` is the one spelling of all the texts that say the same."""

    measure: str
    attribute: str
    category: str | None = None
    weights: str | None = None
    at_least: _Limit | None = None
    at_most: _Limit | None = None
    within: Fraction | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        def refusal(reason: str) -> InputError:
            return InputError(f"cannot read the rule {text!r}: {reason}")

        def limit(number: str) -> _Limit:
            if (exact := _number(number.removesuffix("%"))) is None:
                raise refusal(f"{number} is not a number such as 12, 0.5, 1/3 or 15%")
            percent = number.endswith("%")
            return _Limit(Fraction(exact, 100 if percent else 1), percent and measure in _TOTALS)

        if not (parts := _RULE.fullmatch(text)) or not any(parts.group("left", "right", "within")):
            raise refusal(f"write it as {_EXAMPLES}")
        measure, before, after = parts.group("measure", "before", "after")
        if (measure in _OF_CATEGORIES) != (parts["category"] is not None):
            raise refusal("count and share take attribute = category; total and mean, an attribute")
        if parts["weights" if measure in _TOTALS else "within"]:
            raise refusal("only mean and share take weights, and only total and count take within")
        lows = [parts["left"]] * (before in ("<=", "≤"))
        lows += [parts["right"]] * (after in (">=", "≥", "=", "=="))
        highs = [parts["left"]] * (before in (">=", "≥"))
        highs += [parts["right"]] * (after in ("<=", "≤", "=", "=="))
        if len(lows) > 1 or len(highs) > 1:
            raise refusal("its two signs must point the same way")
        low, high = (limit(given[0]) if given else None for given in (lows, highs))
        if low and high and low.relative == high.relative and low.number > high.number:
            raise refusal("its limits are the wrong way round")
        within = limit(parts["within"]).number if parts["within"] else None
        if within is not None and within < 0:
            raise refusal("within needs a share of 0 or more")
        category, weights = (n and _unquoted(n) for n in parts.group("category", "weights"))
        return cls(measure, _unquoted(parts["attribute"]), category, weights, low, high, within)

    @classmethod
    def of(cls, rule: Rule) -> Self:
        """The text of a rule whose data are node attributes."""
        weights = getattr(rule, "weights", None)
        if not (isinstance(rule.values, str) and isinstance(weights, str | None)):
            raise InputError(f"{rule!r} must name node attributes, so that it fits every graph")
        numbers = rule.limit("at_least"), rule.limit("at_most")
        low, high = (None if number is None else _Limit(number) for number in numbers)
        measure = "mean" if isinstance(rule, Mean) else "total"
        return cls(measure, rule.values, None, weights, low, high, rule.limit("within"))

    def __str__(self) -> str:
        text = self._subject
        if self.at_least:
            text = f"{self.at_least} <= {text}" if self.at_most else f"{text} >= {self.at_least}"
        if self.at_most:
            text += f" <= {self.at_most}"
        return text if self.within is None else f"{text} within {exact_json(self.within)}"

    @property
    def _subject(self) -> str:
        category = "" if self.category is None else f" = {_quoted(self.category)}"
        weights = "" if self.weights is None else f", weights={_quoted(self.weights)}"
        return f"{self.measure}({_quoted(self.attribute)}{category}{weights})"

    def on(self, network: Network) -> Rule:
        """The rule with this graph's data. An attribute that was read from a file may be text."""
        values = self._data(network, self.attribute, self.category)
        total = sum(values.values())
        low, high = (
            limit and limit.number * (total if limit.relative else 1)
            for limit in (self.at_least, self.at_most)
        )
        name = self.attribute if self.category is None else self._subject
        if self.measure in _TOTALS:
            return Total(values, at_least=low, at_most=high, within=self.within, name=name)
        weights = None if self.weights is None else self._data(network, self.weights, None)
        return Mean(values, at_least=low, at_most=high, weights=weights, name=name)

    def without_data(self) -> Rule:
        """A rule that any graph takes, and that a problem refuses only if it refuses this one."""
        return Total(set(), at_most=0, within=self.within, name=str(self))

    def _data(self, network: Network, attribute: str, category: str | None) -> dict[Hashable, Any]:
        """Each node's exact number or, with a category, whether the node is of it."""
        what = f"the rule {str(self)!r}"
        if not (cells := network.attributes.get(attribute)):
            known = listing(network.attributes, len(network.attributes), 20) or "none"
            raise InputError(f"{what} needs a node attribute {attribute!r}; the graph has {known}")
        if category is None:
            read = {node: _as_number(cell) for node, cell in cells.items()}
        else:
            read = {node: _is_of(cell, category) for node, cell in cells.items()}
        numerators, denominator = node_data(network, read, what)
        if category is not None and not numerators.any():
            found = sorted(set(map(str, cells.values())))
            known = listing(found, len(found), 20)
            raise InputError(f"{what} fits no node: the values of {attribute!r} are {known}")
        exact = (top if denominator == 1 else Fraction(top, denominator) for top in numerators)
        return dict(zip(network.names, exact, strict=True))


def _number(text: str) -> int | Fraction | None:
    """The exact value of a decimal, or of a fraction such as 1/3."""
    with contextlib.suppress(ArithmeticError, ValueError):
        top, slash, bottom = text.partition("/")
        return Fraction(int(top), int(bottom)) if slash else exact_number(Decimal(text))
    return None


def _as_number(cell: Any) -> Any:
    """A text that is no number is left as it is, for ``node_data`` to refuse."""
    if not isinstance(cell, str):
        return cell
    number = {"true": 1, "false": 0}.get(cell.strip().lower(), _number(cell))
    return cell if number is None else number


def _is_of(cell: Any, category: str) -> bool | None:
    """Text is compared as text, and numbers as numbers. None stands for a missing value."""
    if isinstance(cell, str):
        return cell == category if cell else None
    number = exact_number(cell)
    return None if number is None else number == _as_number(category)


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if name.startswith('"') else name


def _quoted(name: str) -> str:
    bare = '"' not in name and re.fullmatch(_NAME, name)
    return name if bare else '"' + name.replace('"', '""') + '"'
