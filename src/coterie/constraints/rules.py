"""Rules on node data, as users state them: ``Total`` and ``Mean``."""

import math
from collections.abc import Iterator, Set
from dataclasses import KW_ONLY, dataclass, fields
from fractions import Fraction
from typing import Any

import numpy as np

from coterie.errors import InputError, shown
from coterie.graph.libraries import is_pandas
from coterie.graph.node_data import exact_number, is_attribute

#: Python refuses to write a number of many more digits, so no result could hold it.
_LONGEST = 10**1000


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    values: Any
    _: KW_ONLY
    at_least: Any = None
    at_most: Any = None
    name: str | None = None

    def __post_init__(self) -> None:
        for field in fields(self):  # a generator would be empty at the second solve
            if isinstance(given := getattr(self, field.name), Iterator):
                object.__setattr__(self, field.name, list(given))
        if self.values is None:
            raise InputError(
                f"{self!r} needs values: a node attribute, a mapping, an array or a set"
            )
        if not isinstance(self.name, str | None):
            raise InputError(f"the name of a rule must be a string, not {self.name!r}")
        low, high = self.limit("at_least"), self.limit("at_most")
        if low is not None and high is not None and low > high:
            raise InputError(f"{self!r} has its limits the wrong way round")
        keywords = [k for k in ("at_least", "at_most", "within") if hasattr(self, k)]
        if all(getattr(self, keyword) is None for keyword in keywords):
            raise InputError(f"{self!r} sets no limit; give {' or '.join(keywords)}")

    def limit(self, keyword: str) -> Fraction | None:
        """The exact value of ``at_least``, ``at_most`` or ``within``, or None for no limit."""
        given = getattr(self, keyword, None)
        endless = -math.inf if keyword == "at_least" else math.inf
        if given is None or (isinstance(given, float | np.floating) and given == endless):
            return None
        if isinstance(given, bool | np.bool_) or (number := exact_number(given)) is None:
            raise InputError(f"{self!r} needs a number for {keyword}, not {given!r}")
        if max(map(abs, number.as_integer_ratio())) > _LONGEST:
            raise InputError(f"{self!r} has too many digits in {keyword}")
        return Fraction(number)

    @property
    def title(self) -> str | None:
        """The ``name``, or else that of the attribute or Series that holds the values."""
        own = self.values.name if is_pandas(self.values, "Series") else self.values
        return self.name or (str(own) if own is not None and is_attribute(own) else None)

    def __repr__(self) -> str:
        values, *others = (field.name for field in fields(self))
        given = (f"{k}={_brief(getattr(self, k))}" for k in others if getattr(self, k) is not None)
        return f"{type(self).__name__}({', '.join([_brief(getattr(self, values)), *given])})"


@dataclass(frozen=True, eq=False, repr=False)
class Total(Rule):
    """Keep the total of some value over the members of each community within limits.

    Args:
        values: The name of a node attribute, a mapping or Series by node, an array in the order
            of the nodes, a mask, or a set of nodes, whose members count 1 each. Values may have
            either sign, and a decimal counts as it is typed.
        at_least: The lowest total allowed.
        at_most: The highest total allowed.
        within: The share by which a total may differ from an equal part of the graph's total,
            such as 0.05. It needs ``n_communities``.
        name: What results and errors call the rule. Default: the name of the attribute.
    """

    _: KW_ONLY
    within: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.limit("within") or 0) < 0:
            raise InputError(f"{self!r} needs a share of 0 or more for within")


@dataclass(frozen=True, eq=False, repr=False)
class Mean(Rule):
    """Keep the mean of some value over the members of each community within limits.

    The mean of a set of nodes, or of a mask, is their share of the community.

    Args:
        values: As for ``Total``.
        at_least: The lowest mean allowed.
        at_most: The highest mean allowed.
        weights: What each node counts for in the mean, in the same forms as ``values``. None may
            be negative. A community whose weights are all 0 has no mean, and meets the rule.
        name: What results and errors call the rule. Default: the name of the attribute.
    """

    _: KW_ONLY
    weights: Any = None


def _brief(given: Any) -> str:
    """An argument as it was typed, unless it holds a value for each node."""
    if is_attribute(given):
        return shown(given)
    if isinstance(given, Set):
        return f"<{len(given):,} nodes>"
    return f"<{type(given).__name__}>"
