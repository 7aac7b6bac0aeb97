"""A model as numbered lines and their notation, read from its components and their docstrings."""

import inspect
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo

from coterie.constraints.node_rules import NodeRules
from coterie.export.notation import formula
from coterie.formulations.triangles import is_deferred

#: What has no formula is quoted from Pyomo, if it takes no more lines and characters than this.
_MOST_QUOTED, _LONGEST_QUOTE = 4, 50
_RELATION = re.compile("[=≤≥<>∈]")
_SUMS = "A sum with no range runs over all indices for which its terms exist."


class Entry(NamedTuple):
    """A line of the formulation, or a symbol."""

    name: str  # in the model
    latex: str | None  # where there is none, ``quote`` stands for it
    quote: str = ""
    scope: str = ""  # the quantifier, in LaTeX
    remark: str = ""
    #: Whether the remark is a builder's, and so has symbols in it. A user's is only text.
    ours: bool = False
    #: The other variables of a line that gives the values of several.
    more_names: tuple[str, ...] = ()


class Statement(NamedTuple):
    title: str
    #: Each with "maximise", "minimise", "subject to" or nothing before it.
    lines: list[tuple[str, Entry]]
    notation: dict[str, list[Entry]]
    conventions: str


def statement_of(model: Any) -> Statement:
    reader = _Reader(model)
    lines = [
        ("maximise" if next(iter(family[0].values())).sense == pyo.maximize else "minimise", line)
        for family in reader.families(pyo.Objective)
        for line in reader.lines(family)
    ]
    constraints = [
        line for family in reader.families(pyo.Constraint) for line in reader.lines(family)
    ]
    variables = reader.families(pyo.Var)
    constraints += _merged([line for family in variables for line in reader.domain(family)])
    lines += [("" if at else "subject to", line) for at, line in enumerate(constraints)]
    data = [reader.symbol(family[-1]) for family in reader.families(pyo.Set, pyo.SetOf, pyo.Param)]
    for symbol, meaning in getattr(model, "coterie_symbols", {}).items():
        latex = formula(reader.spelled(symbol))
        data.append(Entry("", latex, remark=reader.spelled(meaning), ours=True))
    expressions = [f for f in reader.families(pyo.Expression) if not reader.is_ours(f[-1])]
    notation = {
        "Sets and data": data,
        "Rules": [
            Entry("", f"r = {row}", remark=text) for row, text in enumerate(rule_legend(model))
        ],
        "Variables": [reader.symbol(family[-1]) for family in variables],
        "Expressions": [line for family in expressions for line in reader.lines(family)],
    }
    return Statement(
        model.local_name,
        lines,
        {heading: entries for heading, entries in notation.items() if entries},
        _SUMS,
    )


def rule_legend(model: Any) -> list[str]:
    """What each row of the rules says, as plain text."""
    recipe = getattr(model, "coterie", None)
    rules = recipe and recipe.problem.constraint(NodeRules)
    return rules.legend() if rules else []


class _Reader:
    def __init__(self, model: Any) -> None:
        self.model = model
        self._rows = {id(row): expr for row, expr in getattr(model, "coterie_rows", ())}
        self._columns = {id(v): tuple(built) for v, *built in getattr(model, "coterie_columns", ())}

    def families(self, *kinds: Any) -> list[list[Any]]:
        """The components, each with its namesakes in the other blocks of an indexed block."""
        found = defaultdict(list)
        for part in self.model.component_objects(kinds, active=True):
            found[id(part.parent_block().parent_component()), part.local_name].append(part)
        return list(found.values())

    def is_ours(self, part: Any) -> bool:
        return part.local_name in getattr(self.model, "coterie_names", ())

    def spelled(self, text: str) -> str:
        for pattern, replacement in getattr(self.model, "coterie_spelling", {}).items():
            text = re.sub(pattern, replacement, text)
        return text

    def lines(self, family: list[Any]) -> list[Entry]:
        """Of an objective, a constraint or an expression."""
        rows = [row for part in family if not is_deferred(part) for row in part.values()]
        part = family[-1]
        active = [row for row in rows if getattr(row, "active", True)]
        name, ours, text = part.local_name, self.is_ours(part), self._doc(part)
        first, _, remark = text.partition("\n")
        latex, scope = _quantified(first)
        if latex is None or (part.ctype is pyo.Constraint and not _RELATION.search(first)):
            return _quoted(name, (str(row.expr) for row in active), len(active), text)
        altered = len(rows) - sum(self._rows.get(id(row), row.expr) is row.expr for row in active)
        if altered:
            remark += f" Deactivated or changed here: {altered} of {len(rows)}."
        if not any(map(len, family)):
            remark += " This model has none of these."
        return [Entry(name, latex, scope=scope, remark=remark.strip(), ours=ours)]

    def symbol(self, part: Any) -> Entry:
        declared, meaning = self._declaration(part)
        symbol = re.sub(r"^\S+ ≤ (\S+) ≤.*|  ∀.*", lambda match: match[1] or "", declared)
        name = part.local_name
        return Entry(name, formula(symbol), name, remark=meaning, ours=self.is_ours(part))

    def domain(self, family: list[Any]) -> list[Entry]:
        """The values that a variable may take, and then those of it that were fixed or narrowed."""
        name, columns = family[-1].local_name, [v for part in family for v in part.values()]
        if not columns:
            return []
        built = [self._columns.get(id(v), _range(v)) for v in columns]
        lower, upper, whole = zip(*built, strict=True)
        hull = None if None in lower else min(lower), None if None in upper else max(upper)
        common = (*hull, all(whole))
        declared, _ = self._declaration(family[-1])
        head, mark, scope = declared.partition("  ∀")
        stated = head if "≤" in head else f"{head} {_interval(*common)}"
        latex, scope = _quantified(stated + mark + scope) if head else (None, "")
        odd = [v for v in columns if v.fixed or _range(v) != self._columns.get(id(v), common)]
        quotes = (
            f"{v.name} == {v.value}" if v.fixed else f"{v.name} {_interval(*_range(v))}"
            for v in odd
        )
        line = Entry(name, latex, f"{name} {_interval(*common)}", scope)
        return [line, *_quoted(name, quotes, len(odd), "")]

    def _declaration(self, part: Any) -> tuple[str, str]:
        """The two halves of ``doc="symbol: meaning"``. With no symbol, all is meaning."""
        text = self._doc(part)
        declared, colon, meaning = text.partition(": ")
        return (declared, meaning) if colon and formula(declared) else ("", text)

    def _doc(self, part: Any) -> str:
        # Pyomo wraps the function of a rule, and has no public way back to it.
        function = getattr(getattr(part, "_rule", None), "_fcn", None)
        docstring = inspect.getdoc(function) if inspect.isfunction(function) else None
        text = "\n".join(str(text) for text in (docstring, part.doc) if text)
        return self.spelled(text) if self.is_ours(part) else text


def _quantified(text: str) -> tuple[str | None, str]:
    body, mark, scope = text.partition("  ∀")
    if not (latex := formula(body)) or not formula(text):
        return None, ""
    return (
        (latex, quantifier)
        if (quantifier := formula(mark.strip() + scope))
        else (formula(text), "")
    )


def _quoted(name: str, quotes: Iterator[str], count: int, remark: str) -> list[Entry]:
    shown = [" ".join(quote.split()) for quote in quotes] if count <= _MOST_QUOTED else []
    if len(shown) < count or any(len(quote) > _LONGEST_QUOTE for quote in shown):
        shown = [name]
        remark = f"Not written out: {count} in the model. {remark}"
    return [Entry(name, None, q, remark="" if at else remark) for at, q in enumerate(shown)]


def _range(variable: Any) -> tuple[Any, ...]:
    return (*variable.bounds, variable.is_integer())


def _interval(lower: float | None, upper: float | None, whole: bool) -> str:
    if whole and (lower, upper) == (0, 1):
        return "∈ {0, 1}"
    low = "(−∞" if lower in (None, -math.inf) else f"[{lower:.12g}"
    high = "∞)" if upper in (None, math.inf) else f"{upper:.12g}]"
    return f"∈ {low}, {high}" + " ∩ ℤ" * whole


def _merged(domains: list[Entry]) -> list[Entry]:
    """Neighbours that differ only in their symbol share a line."""
    lines: list[Entry] = []
    for line in domains:
        symbols, mark, values = (lines[-1].latex or "" if lines else "").partition(r" \in ")
        if mark and (line.latex or "").endswith(mark + values) and line.scope == lines[-1].scope:
            last = lines.pop()
            names = (*last.more_names, line.name)
            line = last._replace(more_names=names, latex=f"{symbols}, {line.latex}")
        lines.append(line)
    return lines
