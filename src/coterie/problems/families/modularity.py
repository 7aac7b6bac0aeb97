"""Methods for modularity."""

from coterie.objectives.modularity import Modularity
from coterie.problems.families import Family

FAMILY = Family(
    problems=(Modularity,),
    heuristics={
        "multilevel": "coterie.heuristics.multilevel:PAIR_GAINS",
        "spectral": "coterie.heuristics.spectral:METHOD",
        "spectral-bisection": "coterie.heuristics.spectral:SINGLE_BISECTION",
    },
    formulations={
        "cutting-planes": "coterie.exact.cliques.branch_and_cut:METHOD",
        "clique-partitioning": "coterie.exact.models.methods:CLIQUE_PARTITIONING",
        "slots": "coterie.exact.models.methods:MODULARITY_SLOTS",
    },
    threshold=lambda problem: 6000 if problem.only_links else 1000,
    bounding="coterie.exact.cliques.flow_bound:METHOD",
    sample=Modularity,
)
