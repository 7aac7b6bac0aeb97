"""Statistics of a group of runs."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from statistics import NormalDist, fmean, stdev
from typing import Any, TypeVar

from coterie.truth.comparison.rows import Row
from coterie.truth.measures import MEASURES

_Key = TypeVar("_Key")
_Z = NormalDist().inv_cdf(0.975)


def grouped(rows: Iterable[Row], key: Callable[[Row], _Key]) -> dict[_Key, list[Row]]:
    groups: dict[_Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def summarise(rows: list[Row], of_one_graph: bool = False) -> dict[str, Any]:
    """Runs on one graph are not independent, so the interval counts graphs, unless it is of one."""
    verdicts = Counter(row.verdict for row in rows)
    proved = [row for row in rows if row.proved]
    graphs = grouped(proved, lambda row: row.graph).values()
    values = [found for runs in graphs if (found := _known(row.value for row in runs))]
    gaps = _known(row.gap for row in proved)
    broken = 0 < verdicts["failed"] == len(rows) - verdicts["no reference"]
    share = verdicts["optimal"] / len(proved) if proved and not broken else None
    trials = len(proved) if of_one_graph else len(graphs)
    low, high = (None, None) if share is None else wilson_interval(share, trials)
    return {
        "graphs": len({row.graph for row in rows}),
        "proved": len(graphs),
        "runs": len(proved),
        "optimal": verdicts["optimal"],
        "share": share,
        "share_low": low,
        "share_high": high,
        "solved": sum(any(row.verdict == "optimal" for row in runs) for runs in graphs),
        "unusable": verdicts["missing"] + verdicts["infeasible"] + verdicts["failed"],
        "broken": broken,
        "best": _mean(map(max, values)),
        "mean": _mean(map(fmean, values)),
        "deviation": _mean(stdev(each) for each in values if len(each) > 1),
        "mean_gap": _mean(gaps),
        "max_gap": max(gaps, default=None),
        "relative_gap": _mean(row.relative_gap for row in proved),
        "seconds": _mean(row.seconds for row in proved),
    } | {measure: _mean(row.similarity.get(measure) for row in proved) for measure in MEASURES}


def wilson_interval(share: float, trials: int) -> tuple[float, float]:
    """Wilson's 95% score interval. SciPy's takes only a whole number of successes."""
    pull = _Z**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    half = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return centre - half if share > 0 else 0.0, centre + half if share < 1 else 1.0


def percent(share: float) -> str:
    """0% and 100% only if they are true."""
    return f"{min(max(round(100 * share), 1), 99) if 0 < share < 1 else round(100 * share)}%"


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def _mean(values: Iterable[float | None]) -> float | None:
    return fmean(known) if (known := _known(values)) else None
