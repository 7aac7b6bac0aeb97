"""Methods for modularity."""

from coterie.objectives.modularity import Modularity
from coterie.problems.families import Family

FAMILY = Family(
    problems=(Modularity,),
    heuristics={
        "multilevel": "coterie.heuristics.multilevel:MODULARITY",
        "spectral": "coterie.heuristics.spectral:METHOD",
        "spectral-bisection": "coterie.heuristics.spectral:SINGLE_BISECTION",
    },
    formulations={
        "cutting-planes": "coterie.exact.modularity.cutting_planes:METHOD",
        "clique-partitioning": "coterie.exact.published:CLIQUE_PARTITIONING",
        "slots": "coterie.exact.published:MODULARITY_SLOTS",
    },
    threshold=lambda problem: 200 if problem.cohesion or problem.max_communities else 600,
)
