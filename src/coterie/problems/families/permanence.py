"""Methods for permanence."""

from coterie.objectives.permanence import Permanence
from coterie.problems.families import Family


def _threshold(problem: Permanence) -> int:
    """The effort follows the pairs of neighbours per node far more than the number of nodes."""
    if not problem.only_links:
        return 35
    return 300 if (problem.network.degree**2).mean() <= 40 else 50


FAMILY = Family(
    problems=(Permanence,),
    heuristics={
        "annealing": "coterie.heuristics.permanence.annealing:METHOD",
        "maxperm": "coterie.heuristics.permanence.maxperm:HIGH_DEGREE",
        "maxperm-pairwise": "coterie.heuristics.permanence.maxperm:PAIRWISE",
        "maxperm-degree": "coterie.heuristics.permanence.maxperm:HIGH_DEGREE",
        "maxperm-clustering": "coterie.heuristics.permanence.maxperm:HIGH_CLUSTERING",
    },
    formulations={
        "branch-and-price": "coterie.exact.permanence.branch_and_price:METHOD",
        "pairs": "coterie.exact.models.methods:PERMANENCE_PAIRS",
    },
    threshold=_threshold,
    sample=Permanence,
)
