"""A comparison's figures as a table for a paper."""

import re
from collections.abc import Sequence
from typing import Any

from coterie.truth.comparison.figures import percent

#: The heading of each measured column, its figure, and its format.
_MEASURED = (
    ("best", "best", ".5f"),
    ("mean", "mean", ".5f"),
    ("deviation", "deviation", ".5f"),
    ("mean gap", "mean_gap", ".5f"),
    ("relative gap", "relative_gap", ".2%"),
    ("seconds", "seconds", ".3f"),
)


def cells(records: list[dict[str, Any]], keys: Sequence[str]) -> list[list[str]]:
    """The headings, then a line for each record. ``keys`` are the columns that name it."""
    top = [
        *keys,
        "graphs",
        "runs",
        "unusable",
        "optimal",
        "95% interval",
        *(c[0] for c in _MEASURED),
    ]
    return [top, *([*(record[key] for key in keys), *_figures(record)] for record in records)]


def markdown(lines: list[list[str]], names: int) -> str:
    """The first ``names`` columns hold users' text."""
    from coterie.export.text import markdown_text  # that package imports Pyomo

    top, *body = ([*map(markdown_text, line[:names]), *line[names:]] for line in lines)
    rule = ["---"] * names + ["---:"] * (len(top) - names)
    return "".join(f"| {' | '.join(line)} |\n" for line in (top, rule, *body))


def latex(lines: list[list[str]], names: int) -> str:
    """A ``tabular`` that needs no package."""
    columns = len(lines[0])
    top, *body = (" & ".join(map(_latex_text, line)) + r" \\" for line in lines)
    begin = rf"\begin{{tabular}}{{{'l' * names}{'r' * (columns - names)}}}"
    return "\n".join([begin, r"\hline", top, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def _figures(record: dict[str, Any]) -> list[str]:
    optimal = ["failed" if record["broken"] else "-", "-"]
    if record["share"] is not None:
        optimal = [percent(record[key]) for key in ("share", "share_low", "share_high")]
        optimal[1:] = [" to ".join(optimal[1:])]
    measured = ("-" if record[k] is None else format(record[k], f) for _, k, f in _MEASURED)
    return [*(str(record[key]) for key in ("proved", "runs", "unusable")), *optimal, *measured]


def _latex_text(text: str) -> str:
    """A leading [ or * would be read as part of the line break before it."""
    from coterie.export.text import latex_text  # that package imports Pyomo

    return re.sub(r"^[\[*]", r"{\g<0>}", latex_text(text))
