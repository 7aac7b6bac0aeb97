"""Methods for the persistence partition, plain and null-adjusted."""

from coterie.objectives.persistence import NullAdjusted, Persistence
from coterie.problems.families import Family

FAMILY = Family(
    problems=(Persistence, NullAdjusted),
    heuristics={
        "multilevel": "coterie.heuristics.multilevel:PERSISTENCE",
        "milan": "coterie.heuristics.milan_method:METHOD",
    },
    formulations={
        "branch-and-price": "coterie.exact.persistence.branch_and_price:METHOD",
        "slots": "coterie.exact.models.methods:PERSISTENCE_SLOTS",
        "pairs": "coterie.exact.models.methods:PERSISTENCE_PAIRS",
    },
    threshold=lambda problem: 1000 if problem.only_links else 100,
)
