"""What each solver calls its time limit, thread count and gaps.

Pyomo's older interfaces have no common names for the last two, and several of them ignore the
common ``timelimit``. They do pass options on to the solver, under the solver's own names.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple


class NativeOptions(NamedTuple):
    seconds: str
    relative_gap: str
    absolute_gap: str | None = None
    threads: str | None = None
    whole_seconds: bool = False
    always: Mapping[str, str] = {}
    #: The relative gap within which it prunes, even when it is asked for a gap of 0.
    least_gap: float = 0.0

    def values(self, seconds: float, gap: float, threads: int) -> dict[str, object]:
        """The options for a solve that is to end at this absolute gap, or after these seconds."""
        options = {self.relative_gap: 0.0, self.absolute_gap: gap, self.threads: threads}
        if math.isfinite(seconds):
            options[self.seconds] = seconds
        return {name: value for name, value in options.items() if name} | dict(self.always)


_SOLVERS = {
    "cbc": NativeOptions("sec", "ratio", "allowableGap", "threads", always={"timeMode": "elapsed"}),
    "cplex": NativeOptions(
        "timelimit", "mip_tolerances_mipgap", "mip_tolerances_absmipgap", "threads"
    ),
    "glpk": NativeOptions("tmlim", "mipgap", whole_seconds=True, least_gap=1e-7),
    "gurobi": NativeOptions("TimeLimit", "MIPGap", "MIPGapAbs", "Threads"),
    "highs": NativeOptions("time_limit", "mip_rel_gap", "mip_abs_gap", "threads"),
    "mosek": NativeOptions(
        "dparam.optimizer_max_time",
        "dparam.mio_tol_rel_gap",
        "dparam.mio_tol_abs_gap",
        "iparam.num_threads",
    ),
    "xpress": NativeOptions("timelimit", "mipgap", "mipabsstop", "threads"),
}


def native_options(interface: str) -> NativeOptions | None:
    """Those of the solver behind an interface, such as ``appsi_gurobi`` or ``cplex_direct``."""
    return _SOLVERS.get(interface.removeprefix("appsi_").partition("_")[0])
