"""What all pictures share: a colour-blind-safe palette, axes, and saving."""

import io
import textwrap
import warnings
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coterie.errors import notify
from coterie.io.output import atomic_write

#: The palette of Okabe and Ito, without black.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
BLUE, ORANGE = COLOURS[:2]
GREY = "#BBBBBB"
INK = "#222222"

_SIZE = (7.5, 5.5)


def axes(ax: Axes | None) -> Axes:
    """The caller's axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot  # it picks a window system, which saving to a file never needs

    return pyplot.subplots(figsize=_SIZE, layout="constrained")[1]


def frame(ax: Axes, x: str, y: str) -> None:
    """Label a chart and quieten its frame."""
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#EEEEEE")
    ax.set_axisbelow(True)


def title(ax: Axes, text: str) -> None:
    """A problem with constraints takes several lines, and holds the user's names."""
    ax.set_title(textwrap.fill(text, 70, max_lines=4, placeholder=" ..."), parse_math=False)


def save(draw: Callable[[Axes], object], path: Path) -> None:
    """Write what ``draw`` puts on new axes."""
    figure = Figure(figsize=_SIZE, layout="constrained")
    draw(figure.subplots())
    picture = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    if any("Glyph" in str(warning.message) for warning in caught):
        notify("matplotlib's font lacks some characters of the node names")
    atomic_write(path, picture.getvalue())
