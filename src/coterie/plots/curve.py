"""The persistence curve."""

from math import nan

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from coterie.errors import InputError
from coterie.plots.style import BLUE, GREY, INK, ORANGE, axes, frame
from coterie.results.curve import Curve

_MOST_PEAKS_NAMED = 12


def plot_curve(curve: Curve, ax: Axes | None = None) -> Axes:
    """Draw persistence against k. Proved points are filled; the others hollow, with their gap.

    A size with no community breaks the line, and is marked on the axis.
    """
    if not isinstance(curve, Curve):
        raise InputError(f"plot_curve takes a Curve, not {type(curve).__name__}")
    ax = axes(ax)
    values = {k: result.value for k, result in curve.items() if result.value is not None}
    proved = [k for k in values if curve[k].status == "optimal"]
    unproved = [k for k in values if curve[k].status != "optimal"]
    size = max(4, min(30, 2000 / max(1, len(values))))
    ax.plot(list(curve), [values.get(k, nan) for k in curve], color=BLUE, linewidth=1)
    if proved:
        ax.scatter(proved, [values[k] for k in proved], size, BLUE, label="proved", zorder=3)
    if unproved:
        heights = [values[k] for k in unproved]
        ax.scatter(unproved, heights, size, "white", edgecolors=BLUE, label="not proved", zorder=3)
        bounds = [curve[k].bound or 1 for k in unproved]
        ax.vlines(unproved, heights, bounds, GREY, linewidth=0.6, label="gap to the bound")
    for status, marker in (("infeasible", "x"), ("unknown", ".")):
        if ks := [k for k in curve if curve[k].status == status]:
            along = ax.get_xaxis_transform()
            ax.plot(ks, [0.02] * len(ks), marker, color=INK, transform=along, label=status)
    adjusted = [curve.null_adjusted.get(k, nan) for k in curve]
    ax.plot(list(curve), adjusted, "--", color=ORANGE, label="null-adjusted")
    if peaks := curve.peaks:
        heights = [values[k] + 0.03 for k in peaks]
        ax.scatter(peaks, heights, 30, INK, marker="v", label="peak", zorder=4)
        for k, height in list(zip(peaks, heights, strict=True))[:_MOST_PEAKS_NAMED]:
            ax.annotate(str(k), (k, height), (0, 6), textcoords="offset points", ha="center")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    frame(ax, "community size k", "persistence")
    ax.legend(frameon=False)
    return ax
