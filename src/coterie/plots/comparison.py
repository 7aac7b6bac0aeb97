"""How close each method comes to the optimum."""

import math
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from coterie.errors import InputError
from coterie.plots.style import COLOURS, axes, frame, title

if TYPE_CHECKING:
    from coterie.truth import Comparison

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^v"


def plot_comparison(comparison: "Comparison", ax: Axes | None = None) -> Axes:
    """Draw the share of each method's runs on proved graphs that are within a gap of the optimum.

    A line starts at the share solved optimally. It ends below 100% if some answers are unusable.
    """
    scored = [(r.method, max(r.gap, 0)) for r in comparison.rows if r.proved and r.gap is not None]
    summary = comparison.summary()
    graphs = max(figures["proved"] for figures in summary.values())
    if not graphs:
        raise InputError("there is nothing to draw: no graph has a proved optimum")
    misses = [gap for _, gap in scored if gap > 0] or [0.01]
    least, most = 10 ** math.floor(math.log10(min(misses))), 2 * max(misses)
    ax = axes(ax)
    for method, colour, dash, marker in zip(
        summary, cycle(COLOURS), cycle(_DASHES), cycle(_MARKERS)
    ):
        gaps = np.sort([gap for owner, gap in scored if owner == method])
        steps = np.unique([0, *gaps, most])
        shares = np.searchsorted(gaps, steps, side="right") / max(summary[method]["runs"], 1)
        style = dash + marker
        ax.step(steps, shares, style, where="post", color=colour, markevery=[0], clip_on=False)
    labels = [f"{method}: {figures['optimal']} optimal" for method, figures in summary.items()]
    for text in ax.legend(ax.lines[-len(labels) :], labels, frameon=False).texts:
        text.set_parse_math(False)
    ax.set_xscale("symlog", linthresh=least, linscale=0.5)
    ax.set(xlim=(0, most), ylim=(0, 1.02))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    repeated = any(figures["runs"] > graphs for figures in summary.values())
    frame(ax, "gap to the optimum", f"{'runs' if repeated else 'graphs'} within that gap")
    title(ax, f"{comparison.problem}: {graphs} graphs with proved optima")
    return ax
