"""Pictures, drawn with matplotlib. Each function takes an optional ``ax`` and returns it."""

from importlib import util

from coterie.errors import InputError

if util.find_spec("matplotlib") is None:
    raise InputError("pictures need matplotlib; install it with: pip install matplotlib")

from coterie.plots.communities import plot_communities
from coterie.plots.comparison import plot_comparison
from coterie.plots.curve import plot_curve
from coterie.plots.history import plot_history
from coterie.plots.profile import plot_profile

__all__ = ["plot_communities", "plot_comparison", "plot_curve", "plot_history", "plot_profile"]
