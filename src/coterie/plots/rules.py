"""Each community's totals against the limits of the rules, in panels beside its picture."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from coterie.errors import notify
from coterie.plots.style import GREY, INK
from coterie.results.result import Result
from coterie.results.rule_totals import RuleTotals, rule_totals

_MOST_PANELS = 5
_LONGEST_LINE = 36
#: The graph keeps this share of the width.
_GRAPH_SHARE = 0.66


def draw_rules(ax: Axes, result: Result, styles: Mapping[int, tuple[str, str]]) -> None:
    """``styles`` has the colour and the shape of each community, by its position in the result."""
    rules = rule_totals(result.problem, result.to_dict()["communities"])
    if rules:
        left, right = ax.get_xlim()
        ax.set_xlim(left, left + (right - left) / _GRAPH_SHARE)
    if len(rules) > _MOST_PANELS:
        notify(f"the picture shows the first {_MOST_PANELS} of the {len(rules)} rules")
    height = 1 / min(max(len(rules), 2), _MOST_PANELS)
    for number, totals in enumerate(rules[:_MOST_PANELS], 1):
        panel = ax.inset_axes((0.76, 1.06 - number * height, 0.22, height - 0.13))
        _draw_panel(panel, totals, styles)
        if number == min(len(rules), _MOST_PANELS):
            panel.set_xlabel("community", fontsize="x-small")


def _draw_panel(panel: Axes, totals: RuleTotals, styles: Mapping[int, tuple[str, str]]) -> None:
    """A mark for each community, and a dashed line at each limit with grey beyond it."""
    rule = totals.rule
    for community, measure in enumerate(totals.measures):
        if measure is not None:
            colour, shape = styles[community]
            panel.plot(community, float(measure), shape, mfc=colour, mec=INK, mew=0.4, zorder=3)
    limits = {end: float(at) for end, at in enumerate((rule.lower, rule.upper)) if at is not None}
    panel.hlines(list(limits.values()), -0.5, len(totals.measures) - 0.5, INK, "dashed", lw=0.8)
    panel.margins(x=0, y=0.2)
    ends = panel.get_ylim()
    for end, limit in limits.items():
        panel.axhspan(limit, ends[end], color=GREY, alpha=0.35, lw=0)
    panel.set_ylim(ends)
    lines = (rule.subject, rule.demand)
    cut = (t if len(t) <= _LONGEST_LINE else t[: _LONGEST_LINE - 1] + "…" for t in lines)
    panel.set_title("\n".join(cut), fontsize="x-small", pad=2, parse_math=False, usetex=False)
    panel.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    panel.yaxis.set_major_locator(MaxNLocator(3))
    panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    panel.tick_params(labelsize="x-small", length=2, pad=1.5)
    panel.spines[["top", "right"]].set_visible(False)
