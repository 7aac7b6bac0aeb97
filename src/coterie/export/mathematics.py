"""A model's mathematics, read from the components that it has and the docstrings of their rules."""

import inspect
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo

from coterie.export.notation import escape, formula, prose

_UNDESCRIBED = "Added to the model, with no formula in a docstring."


class _Entry(NamedTuple):
    name: str
    mathematics: str  # LaTeX; may be empty
    remark: str


class _Section(NamedTuple):
    title: str
    entries: list[_Entry]
    remark: str = ""


def to_markdown(model: Any) -> str:
    """Tables of the sets, variables, objective and constraints, by their names in the model."""
    lines = [f"**{model.local_name}**"]
    for title, entries, remark in _sections(model):
        lines += ["", f"*{title}.* {prose(remark)}".rstrip(), ""]
        lines += ["| name | mathematics | meaning |", "|---|---|---|"]
        for name, mathematics, meaning in entries:
            cells = (f"`{name}`", mathematics and f"${mathematics}$", prose(meaning))
            lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def to_latex(model: Any) -> str:
    """The same as ``to_markdown``, as a fragment that needs no package."""
    lines = [rf"\section*{{{escape(model.local_name)}}}"]
    for title, entries, remark in _sections(model):
        lines += [
            rf"\subsection*{{{escape(title)}}}",
            prose(remark, latex=True),
            r"\begin{itemize}",
        ]
        for name, mathematics, meaning in entries:
            shown = mathematics and rf"\quad $\displaystyle {mathematics}$"
            said = meaning and rf"\par {prose(meaning, latex=True)}"
            lines.append(rf"\item \texttt{{{escape(name)}}}{shown}{said}")
        lines.append(r"\end{itemize}")
    return "\n".join(line for line in lines if line) + "\n"


def _sections(model: Any) -> Iterator[_Section]:
    """Of the blocks of one name, the last stands for all: it is the fullest."""
    for title, kinds in (
        ("Sets and variables", (pyo.Set, pyo.Var)),
        ("Maximise", (pyo.Objective, pyo.Expression)),
        ("Subject to", (pyo.Constraint,)),
    ):
        yield _Section(title, _entries(model, kinds))
    for block in model.component_objects(pyo.Block, active=True, descend_into=False):
        for last in list(block.values())[-1:]:
            entries = _entries(last, (pyo.Set, pyo.Var, pyo.Expression, pyo.Constraint))
            yield _Section(f"For each {block.local_name}", entries, block.doc or "")


def _entries(block: Any, kinds: tuple[Any, ...]) -> list[_Entry]:
    return [
        _symbol(component) if kind in (pyo.Set, pyo.Var) else _rule(component)
        for kind in kinds
        for component in block.component_objects(kind, active=True, descend_into=False)
    ]


def _symbol(component: Any) -> _Entry:
    symbol, colon, meaning = (component.doc or "").partition(": ")
    if not colon:
        return _Entry(component.local_name, "", symbol)
    domain = _domain(component) if component.ctype is pyo.Var and "≤" not in symbol else ""
    return _Entry(component.local_name, formula(symbol) + domain, meaning)


def _domain(variable: Any) -> str:
    if any(one.is_binary() for one in variable.values()):
        return r" \in \lbrace 0, 1 \rbrace"
    bounds = {one.bounds for one in variable.values()}
    if bounds == {(0, 1)}:
        return r" \in [0, 1]"
    return r" \ge 0" if {lower for lower, _ in bounds} == {0} else ""


def _rule(component: Any) -> _Entry:
    # Pyomo wraps the function of a rule, and has no public way back to it.
    wrapper = getattr(component, "_rule", None)
    function = getattr(wrapper, "_fcn", None)
    text = inspect.getdoc(function) if inspect.isfunction(function) else None
    if not text:
        return _Entry(component.local_name, "", _UNDESCRIBED)
    first, _, rest = text.partition("\n")
    return _Entry(component.local_name, formula(first), " ".join(rest.split()))
