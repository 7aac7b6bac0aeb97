"""Modularity."""

from coterie.objectives.modularity import Modularity
from coterie.problems.families import Family

FAMILY = Family(
    problems=(Modularity,),
    threshold=lambda problem: 6000 if problem.only_links else 1000,
    bounding="coterie.exact.cliques.flow_bound:METHOD",
    sample=Modularity,
)
