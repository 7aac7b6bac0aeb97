"""Methods for the most persistent single community."""

from coterie.objectives.community import Community
from coterie.problems.families import Family

_PUBLISHED = "coterie.heuristics.community.published"

FAMILY = Family(
    problems=(Community,),
    heuristics={
        "combined": "coterie.heuristics.community.combined:METHOD",
        "random-shrink": f"{_PUBLISHED}:RANDOM_SHRINK",
        "interchange": f"{_PUBLISHED}:INTERCHANGE",
        "random-shrink-interchange": f"{_PUBLISHED}:RANDOM_SHRINK_INTERCHANGE",
        "tree-vns": f"{_PUBLISHED}:TREE_VNS",
        "constrained-random-restart": f"{_PUBLISHED}:CONSTRAINED_RANDOM_RESTART",
    },
    formulations={
        "dinkelbach": "coterie.exact.community.dinkelbach:METHOD",
        "p1": "coterie.exact.models.methods:P1",
        "rooted-flow": "coterie.exact.models.methods:ROOTED_FLOW",
    },
    threshold=lambda problem: 5000 if problem.k <= 20 else 1000,
    sample=lambda network: Community(network, k=5),
)
