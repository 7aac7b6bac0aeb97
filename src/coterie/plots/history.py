"""The incumbent and the bound over time."""

import numpy as np
from matplotlib.axes import Axes

from coterie.errors import InputError
from coterie.plots.style import BLUE, ORANGE, axes, frame, title
from coterie.results.result import Result, problem_text


def plot_history(result: Result, ax: Axes | None = None) -> Axes:
    """Draw how a solve closed in. The two lines meet where optimality is proved."""
    if not result.history and result.value is not None:
        raise InputError("this result has no history: a stored result does not keep one")
    ax = axes(ax)
    steps = [*result.history, (result.seconds, result.value, result.bound)]
    seconds, values, bounds = np.array(steps, dtype=float).T
    ax.step(seconds, bounds, "--", where="post", color=ORANGE, label="bound")
    ax.step(seconds, values, where="post", color=BLUE, label="incumbent")
    ax.fill_between(seconds, values, bounds, step="post", color=ORANGE, alpha=0.12, linewidth=0)
    ax.plot(seconds[-1], values[-1], "o", color=BLUE)
    frame(ax, "seconds", "value")
    title(ax, f"{problem_text(result.problem)} ({result.status})")
    if result.value is None:
        ax.text(0.5, 0.25, "no solution", ha="center", transform=ax.transAxes)
    ax.legend(frameon=False)
    return ax
