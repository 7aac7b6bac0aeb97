"""Methods for the most persistent single community."""

from coterie.objectives.community import Community
from coterie.problems.families import Family

FAMILY = Family(
    problems=(Community,),
    heuristics={"combined": "coterie.heuristics.community.combined:METHOD"},
    formulations={
        "dinkelbach": "coterie.exact.community.dinkelbach:METHOD",
        "p1": "coterie.exact.published:P1",
    },
    threshold=lambda problem: 200,
)
