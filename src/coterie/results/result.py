"""What every solving function returns, and its stored form."""

import contextlib
import html
import json
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

from coterie.errors import InputError
from coterie.graph.libraries import data_frame
from coterie.graph.names import natural_order, natural_sorted
from coterie.results.rule_totals import rule_headings, rule_totals

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, repr=False)
class Result:
    """A checked solution and what is known about it.

    Attributes:
        status: ``optimal`` (proved), ``feasible`` (not proved), ``infeasible`` (proved) or
            ``unknown`` (nothing found).
        communities: Sets of nodes, largest first; one set for ``best_community``.
        value: The objective, recomputed from the graph.
        exact_value: The same as a fraction. None on very large graphs with real weights.
        bound: No solution of this problem is worth more. None where nothing is known.
        gap: ``bound - value``.
        problem: The objective and every parameter that defines it.
        method: What ran, and why if it fell back.
        seconds: Wall time of the call.
        graph: ``nodes``, ``edges``, ``directed``, ``weighted`` and ``fingerprint``.
        unique: Whether no other solution is as good. None unless asked for and proved.
        alternatives: The next-best solutions, if asked for. ``problem["rank"]`` counts from 2,
            and ``optimal`` means best among the solutions not listed before.
        history: (seconds, value, bound) at each improvement. Not stored.
        certificate: The proof, if one was asked for and found. Stored in a file of its own.
    """

    status: Status
    communities: list[set[Hashable]]
    value: float | None
    exact_value: Fraction | None
    bound: float | None
    gap: float | None
    problem: dict[str, Any]
    method: dict[str, Any]
    seconds: float
    graph: dict[str, Any]
    unique: bool | None = None
    alternatives: tuple["Result", ...] = ()
    history: tuple[tuple[float, float | None, float | None], ...] = field(default=(), compare=False)
    certificate: dict[str, Any] | None = field(default=None, compare=False)
    _texts: Mapping[Hashable, str] = field(default_factory=dict, compare=False)  # where not str()

    @cached_property
    def membership(self) -> dict[Hashable, int]:
        """The position in ``communities`` of each node's community. Nodes in none are left out."""
        listed = map(list, self.communities)
        return {nodes[i]: c for c, nodes in enumerate(listed) for i in natural_order(nodes)}

    def to_frame(self) -> "pd.DataFrame":
        """``membership`` as a pandas DataFrame: the index is ``node``, the column ``community``."""
        return data_frame("node", self.membership, ["community"])

    def to_dict(self) -> dict[str, Any]:
        """The stored form: plain JSON values, with node names as strings."""
        stored: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "status": self.status,
            "communities": [self._members(community) for community in self.communities],
            "value": self.value,
            "exact_value": None if self.exact_value is None else fraction_text(self.exact_value),
            "bound": self.bound,
            "gap": self.gap,
            "problem": dict(self.problem),
            "method": dict(self.method),
            "seconds": self.seconds,
            "graph": dict(self.graph),
        }
        if self.alternatives or self.unique is not None:
            stored["unique"] = self.unique
            stored["alternatives"] = [other.to_dict() for other in self.alternatives]
        return stored

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Open a stored result. Its nodes are strings."""
        check_version(data, "result", FORMAT_VERSION)
        for key, kinds in _STORED.items():
            if key not in data or not isinstance(data[key], kinds):
                raise InputError(f"the result's {key!r} is missing or of the wrong type")
        if data["status"] not in get_args(Status):
            raise InputError(f"the result has the unknown status {data['status']!r}")
        for members in data["communities"]:
            if not isinstance(members, list) or not all(isinstance(n, str) for n in members):
                raise InputError("the result's communities must be lists of strings")
            if len(set(members)) < len(members):
                repeated = next(name for name in members if members.count(name) > 1)
                raise InputError(f"the result repeats node {repeated!r}")
        exact = data["exact_value"]
        stored = {key: data[key] for key in _STORED}
        stored["communities"] = [set(members) for members in data["communities"]]
        stored["exact_value"] = None if exact is None else parse_fraction(exact)
        others = data.get("alternatives", [])
        if not isinstance(others, list) or not isinstance(data.get("unique"), bool | None):
            raise InputError("the result's 'alternatives' or 'unique' is of the wrong type")
        return cls(
            **stored, unique=data.get("unique"), alternatives=tuple(map(cls.from_dict, others))
        )

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        return cls.from_dict(parse_stored(text, "result"))

    def __repr__(self) -> str:
        problem, count = problem_text(self.problem), len(self.communities)
        return f"<Result {self.status}: {problem}, value={self.value}, communities={count}>"

    def __str__(self) -> str:
        return "\n".join(f"{key:<13} {text}" for key, text in self._rows())

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{html.escape(key)}</th>'
            f'<td style="text-align:left">{html.escape(text)}</td></tr>'
            for key, text in self._rows()
        )
        return f"<table>{rows}</table>"

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("status", self.status), ("problem", problem_text(self.problem))]
        rows += [("rule", heading) for heading in rule_headings(self.problem)]
        if self.value is not None:
            rows.append(("value", self._value_text()))
        if self.bound is not None and self.status != "optimal":
            gap = "" if self.gap is None else f" (gap {self.gap:.6g})"
            rows.append(("bound", f"{self.bound:.6f}{gap}"))
        if self.alternatives or self.unique is not None:
            rows.append(("unique", {True: "yes", False: "no", None: "not settled"}[self.unique]))
        ran = [self.method.get("heuristic"), self.method.get("formulation")]
        solver = f" on {self.method['solver']}" if self.method.get("solver") else ""
        steps = ", then ".join(step for step in ran if step)
        rows.append(("method", f"{steps or 'none'}{solver}, {self.seconds:.2f} s"))
        rows += [(key, self.method[key]) for key in ("reason", *SETBACKS) if key in self.method]
        rows.append(("communities", f"{len(self.communities):,}"))
        rows += self._community_rows()
        for rank, other in enumerate(self.alternatives, 2):
            rows.append((f"rank {rank}", f"{other._value_text()} ({other.status})"))
            rows += other._community_rows()
        return rows

    def _community_rows(self) -> list[tuple[str, str]]:
        rows, rules, shown = [], [], list(map(self._members, self.communities[:_MOST_SHOWN]))
        with contextlib.suppress(InputError):  # which the row of the rules shows
            rules = rule_totals(self.problem, shown)
        for at, community in enumerate(shown):
            names = [printable(name) for name in community[:_MOST_SHOWN]]
            more = " ..." if len(community) > len(names) else ""
            size = f"{len(community):,} node{'s' if len(community) > 1 else ''}"
            rows.append((f"  {size}", " ".join(names) + more))
            if rules:
                rows.append(("", "; ".join(totals.text(at) for totals in rules)))
        if len(self.communities) > _MOST_SHOWN:
            rows.append(("  ...", f"{len(self.communities) - _MOST_SHOWN:,} more"))
        return rows

    def _value_text(self) -> str:
        exact = self.exact_value
        short = exact is not None and 1 < exact.denominator < 10**12
        return f"{self.value:.6f}" + (f" = {exact}" if short else "")

    def _members(self, community: set[Hashable]) -> list[str]:
        return natural_sorted(self._texts.get(node) or str(node) for node in community)


_MOST_LISTED = 5
_MOST_SHOWN = 100  # communities, and nodes in each
#: The keys of ``method`` that say why there is no proof.
SETBACKS = ("fallback", "stopped", "failure")
_NUMBER = (int, float, type(None))
_STORED: dict[str, Any] = {
    "status": str,
    "communities": list,
    "value": _NUMBER,
    "exact_value": (str, type(None)),
    "bound": _NUMBER,
    "gap": _NUMBER,
    "problem": dict,
    "method": dict,
    "seconds": (int, float),
    "graph": dict,
}


def parse_stored(text: str | bytes, what: str) -> Any:
    """The JSON value of a stored ``what``."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the {what} is not valid JSON: {error}") from None


def check_version(data: Any, what: str, newest: int) -> None:
    """Raise unless ``data`` is a stored object in a format that this release can open."""
    version = data.get("format_version") if isinstance(data, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"this is not a Coterie {what}: it has no format_version")
    if version > newest:
        raise InputError(f"this {what} has format version {version}; upgrade Coterie to open it")


def problem_text(problem: Mapping[str, Any]) -> str:
    """A problem in a few words, its defaults left out. Rules are only counted."""
    silent = ("objective", "blocks", "rules")
    defaults = {
        "resolution": 1 if problem.get("objective") == "modularity" else None,
        "null_model": "configuration",
    }
    given = (
        f"{k}={_brief(v)}" for k, v in problem.items() if k not in silent and v != defaults.get(k)
    )
    count = len(rules) if isinstance(rules := problem.get("rules"), list) else 0
    counted = [f"{count} rule{'s' * (count > 1)}"] if count else []
    return ", ".join([str(problem.get("objective")), *given, *counted])


def _brief(value: Any) -> str:
    """A list of a thousand links is shown by its first few."""
    if not isinstance(value, list) or len(value) <= _MOST_LISTED:
        return str(value)
    return f"{str(value[:_MOST_LISTED])[:-1]}, and {len(value) - _MOST_LISTED:,} more]"


def printable(name: str) -> str:
    """A node name that cannot be taken for two, nor steer a terminal."""
    return name if name and name.isprintable() and " " not in name else repr(name)


def fraction_text(value: Fraction) -> str:
    """``str(value)``, through Decimal because ``str`` refuses integers of over 4,300 digits."""
    top, bottom = Decimal(value.numerator), Decimal(value.denominator)
    return str(top) if bottom == 1 else f"{top}/{bottom}"


def parse_fraction(text: str) -> Fraction:
    """The inverse of ``fraction_text``."""
    top, slash, bottom = text.partition("/")
    bottom = bottom if slash else "1"
    if not (top.removeprefix("-").isdecimal() and bottom.isdecimal() and Decimal(bottom)):
        raise InputError(f"{text[:40]!r} is not a fraction such as 3/5")
    return Fraction(int(Decimal(top)), int(Decimal(bottom)))
