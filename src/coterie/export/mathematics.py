"""A model for a reader: a numbered formulation, and then its notation."""

from collections.abc import Callable
from typing import Any

from coterie.export.notation import prose
from coterie.export.statement import Entry, statement_of
from coterie.export.text import latex_code, latex_text, markdown_code, markdown_text

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper, margin=18mm]{geometry}
\usepackage{amsmath}
\allowdisplaybreaks
\begin{document}
"""
_LIST = (
    r"\begin{list}{}{\leftmargin=5em \labelwidth=4.5em \labelsep=0.5em \itemsep=0pt \parsep=2pt}"
)


def to_markdown(model: Any) -> str:
    """The numbered formulation and its notation, as tables with the names in the model."""
    title, lines, notation, conventions = statement_of(model)

    def shown(entry: Entry) -> str:
        return f"${entry.latex}$" if entry.latex else markdown_code(entry.quote)

    def table(*rows: tuple[str, ...]) -> list[str]:
        head, *body = ("| " + " | ".join(row) + " |" for row in rows)
        return ["", head, "|---" * len(rows[0]) + "|", *body]

    rows, notes = [], []
    for number, (lead, line) in enumerate(lines, 1):
        scope = line.scope and f"${line.scope}$"
        rows.append((lead, _names(line, markdown_code), shown(line), scope, f"({number})"))
        if line.remark:
            notes.append(f"- ({number}) {_remark(line, markdown_text)}")
    text = [f"**{markdown_text(title)}**", *table(("", "name", "formula", "for", ""), *rows)]
    for heading, entries in notation.items():
        symbols = (
            (shown(e), _remark(e, markdown_text), e.name and markdown_code(e.name)) for e in entries
        )
        text += table((heading, "meaning", "name"), *symbols)
    return "\n".join([*text, "", conventions, "", *notes]).rstrip() + "\n"


def to_latex(model: Any, *, standalone: bool = False) -> str:
    """The numbered formulation and its notation, as a fragment that needs ``amsmath``.

    ``standalone`` gives a whole document, for pdflatex.
    """
    title, lines, notation, conventions = statement_of(model)

    def item(label: str, text: str) -> str:
        return rf"\item[{{{label}}}\hfill] {text}"

    rows, notes, names = [], [], []
    for number, (lead, line) in enumerate(lines, 1):
        body = line.latex or rf"\text{{{latex_code(line.quote)}}}"
        lead = lead and rf"\text{{{lead}}} \quad "
        scope = line.scope and rf" &\quad& {line.scope}"
        rows.append(rf"{lead}& {body}{scope} \tag{{{number}}}")
        names.append(f"({number})~{_names(line, latex_code)}")
        if line.remark:
            notes.append(item(f"({number})", _remark(line, latex_text)))
    text = [rf"\section*{{{latex_text(title)}}}"]
    text += [r"\begin{alignat*}{2}", " \\\\\n".join(rows), r"\end{alignat*}"]
    for heading, entries in notation.items():
        text += [rf"\subsection*{{{heading}}}", _LIST]
        for entry in entries:
            label = f"${entry.latex}$" if entry.latex else latex_code(entry.quote)
            named = entry.name and label != latex_code(entry.name)
            name = f" ({latex_code(entry.name)})" if named else ""
            text.append(item(label, _remark(entry, latex_text) + name))
        text.append(r"\end{list}")
    text += [r"\subsection*{Notes}", conventions]
    text += [_LIST, *notes, r"\end{list}"] if notes else []
    text += [
        r"\begin{flushleft}\small",
        "In the Pyomo model:",
        ",\n".join(names) + ".",
        r"\end{flushleft}",
    ]
    fragment = "\n".join(text) + "\n"
    if standalone:
        return _PREAMBLE + fragment + "\\end{document}\n"
    return "% Needs \\usepackage{amsmath}.\n" + fragment


def _names(entry: Entry, code: Callable[[str], str]) -> str:
    return ", ".join(map(code, (entry.name, *entry.more_names)))


def _remark(entry: Entry, escape: Callable[[str], str]) -> str:
    return prose(entry.remark, escape) if entry.ours else escape(entry.remark)
