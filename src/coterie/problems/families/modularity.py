"""Modularity."""

from coterie.objectives.cliques import CliquePartitioning
from coterie.objectives.modularity import Modularity
from coterie.problems.families import Family

#: Exact pricing is quick on so few nodes, and where communities must be so small on average.
_FEW_NODES, _SMALL = 40, 18


def _preferred(problem: CliquePartitioning) -> str | None:
    """Under rules, columns give the better bound wherever they can be priced.

    Under sizes alone, the branch-and-cut is the steadier of the two.
    """
    n, limits = problem.network.n, problem.limits
    quick = n <= _FEW_NODES or n <= _SMALL * limits.fewest_communities
    return "branch-and-price" if limits.rows.sides.row.any() and quick else None


FAMILY = Family(
    problems=(Modularity,),
    threshold=lambda problem: 6000 if problem.only_links else 1000,
    bounding="coterie.exact.cliques.flow_bound:METHOD",
    preferred=_preferred,
    sample=Modularity,
    checker="of_modularity",
)
