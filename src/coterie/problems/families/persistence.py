"""The persistence partition, plain and null-adjusted."""

from coterie.constraints.linear import RowConstraint
from coterie.objectives.persistence import NullAdjusted, Persistence
from coterie.problems.families import Family


def _threshold(problem: Persistence) -> int:
    """The effort follows the size of the communities: limits that keep them small cost little."""
    limits = problem.limits
    if not all(c.within_limits or isinstance(c, RowConstraint) for c in problem.constraints):
        return 100
    enlarges = not limits.rows.sides.packing.all() or limits.max_communities < problem.network.n
    return 120 if enlarges else 6000


FAMILY = Family(
    problems=(Persistence, NullAdjusted),
    threshold=_threshold,
    sample=Persistence,
    checker="of_persistence",
)
