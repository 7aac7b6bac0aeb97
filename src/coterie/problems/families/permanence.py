"""Permanence."""

from coterie.objectives.permanence import Permanence
from coterie.problems.families import Family


def _threshold(problem: Permanence) -> int:
    """The effort follows the pairs of neighbours per node far more than the number of nodes."""
    if not problem.only_links:
        return 35
    return 300 if (problem.network.degree**2).mean() <= 40 else 50


FAMILY = Family(
    problems=(Permanence,),
    threshold=_threshold,
    sample=Permanence,
)
