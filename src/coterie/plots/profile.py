"""The resolution profile."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from coterie.errors import InputError
from coterie.plots.style import BLUE, COLOURS, GREY, INK, axes, frame
from coterie.results.profile import Profile

_MOST_SHADED = 3


def plot_profile(profile: Profile, ax: Axes | None = None) -> Axes:
    """Draw the best value against the resolution, and on a second scale the communities.

    Proved segments are solid. The others are dashed, with the gap to the bound above them.
    """
    if not isinstance(profile, Profile):
        raise InputError(f"plot_profile takes a Profile, not {type(profile).__name__}")
    ax = axes(ax)
    frame(ax, "resolution", str(profile[0].result.problem.get("objective")))
    ax.margins(x=0)
    if not profile[0].result.communities:
        ax.set_title(f"no solution: {profile[0].result.status}")
        return ax
    counts = ax.twinx()
    for segment in profile:
        inner = (at for at, _ in profile.bounds if segment.low < at < segment.high)
        exact = [segment.low, *inner, segment.high]
        xs, values = list(map(float, exact)), np.array([segment.value_at(at) for at in exact])
        if segment.result.status == "optimal":
            ax.plot(xs, values, color=BLUE, label="proved")
        else:
            ax.plot(xs, values, "--", color=BLUE, label="not proved")
            bounds = np.array([profile.bound(at) for at in exact])
            ax.fill_between(
                xs, values, bounds, color=GREY, alpha=0.5, lw=0, label="gap to the bound"
            )
    breaks = profile.breakpoints
    ax.plot(
        list(map(float, breaks)),
        np.array([profile.at(at).value_at(at) for at in breaks]),
        "o",
        color=BLUE,
        ms=3,
    )
    edges = [float(profile[0].low), *(float(segment.high) for segment in profile)]
    counts.stairs(
        [len(s.result.communities) for s in profile], edges, baseline=None, color=INK, lw=1
    )
    ax.plot([], [], color=INK, lw=1, label="communities (right)")
    counts.set_ylabel("communities")
    counts.yaxis.set_major_locator(MaxNLocator(integer=True))
    counts.spines["top"].set_visible(False)
    for segment, colour in zip(profile.widest[:_MOST_SHADED], COLOURS[1:], strict=False):
        low, high, count = float(segment.low), float(segment.high), len(segment.result.communities)
        label = f"{low:.3g} to {high:.3g}: {count:,} communit{'y' if count == 1 else 'ies'}"
        ax.axvspan(low, high, color=colour, alpha=0.18, lw=0, label=label)
    handles, labels = ax.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    ax.legend(
        once.values(),
        once,
        frameon=False,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
        fontsize="small",
    )
    return ax
