"""The persistence partition, plain and null-adjusted."""

from coterie.objectives.persistence import NullAdjusted, Persistence
from coterie.problems.families import Family


def _threshold(problem: Persistence) -> int:
    """The effort follows the size of the communities: limits that keep them small cost little."""
    limits = problem.limits
    enlarges = limits.min_size > 1 or limits.max_communities < problem.network.n
    small = not enlarges and all(c.within_limits for c in problem.constraints)
    return 6000 if small else 100


FAMILY = Family(
    problems=(Persistence, NullAdjusted),
    threshold=_threshold,
    sample=Persistence,
)
