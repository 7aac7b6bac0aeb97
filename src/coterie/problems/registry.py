"""The names of the objectives and their methods. It imports nothing, so that --help can list them.

A method is given as ``module:NAME`` of a Method, and imported only when it is used. In each table,
the default is the first entry that supports the problem, unless its family prefers another.
"""

#: Objective -> its family, which is a module in ``families``.
PARTITION_OBJECTIVES = {
    "modularity": "modularity",
    "persistence": "persistence",
    "null-adjusted": "persistence",
    "permanence": "permanence",
    "cpm": "potts",
    "correlation": "potts",
}
OBJECTIVES = PARTITION_OBJECTIVES | {"community": "community"}

#: The module of the formulations that are Pyomo models.
MODELS = "coterie.exact.models.methods"
_PUBLISHED = "coterie.heuristics.community.published"

_MULTILEVEL = {"multilevel": "coterie.heuristics.multilevel:PAIR_GAINS"}
HEURISTICS = {
    "modularity": {
        **_MULTILEVEL,
        "spectral": "coterie.heuristics.spectral:METHOD",
        "spectral-bisection": "coterie.heuristics.spectral:SINGLE_BISECTION",
    },
    "persistence": {
        "multilevel": "coterie.heuristics.multilevel:PERSISTENCE",
        "milan": "coterie.heuristics.milan_method:METHOD",
    },
    "permanence": {
        "annealing": "coterie.heuristics.permanence.annealing:METHOD",
        "maxperm": "coterie.heuristics.permanence.maxperm:HIGH_DEGREE",
        "maxperm-pairwise": "coterie.heuristics.permanence.maxperm:PAIRWISE",
        "maxperm-degree": "coterie.heuristics.permanence.maxperm:HIGH_DEGREE",
        "maxperm-clustering": "coterie.heuristics.permanence.maxperm:HIGH_CLUSTERING",
    },
    "potts": _MULTILEVEL,
    "community": {
        "combined": "coterie.heuristics.community.combined:METHOD",
        "random-shrink": f"{_PUBLISHED}:RANDOM_SHRINK",
        "interchange": f"{_PUBLISHED}:INTERCHANGE",
        "random-shrink-interchange": f"{_PUBLISHED}:RANDOM_SHRINK_INTERCHANGE",
        "tree-vns": f"{_PUBLISHED}:TREE_VNS",
        "constrained-random-restart": f"{_PUBLISHED}:CONSTRAINED_RANDOM_RESTART",
    },
}

_ON_PAIR_GAINS = {
    "cutting-planes": "coterie.exact.cliques.branch_and_cut:METHOD",
    "branch-and-price": "coterie.exact.quadratic.branch_and_price:METHOD",
    "clique-partitioning": f"{MODELS}:CLIQUE_PARTITIONING",
}
FORMULATIONS = {
    "modularity": {**_ON_PAIR_GAINS, "slots": f"{MODELS}:MODULARITY_SLOTS"},
    "persistence": {
        "branch-and-price": "coterie.exact.persistence.branch_and_price:METHOD",
        "slots": f"{MODELS}:PERSISTENCE_SLOTS",
        "pairs": f"{MODELS}:PERSISTENCE_PAIRS",
    },
    "permanence": {
        "branch-and-price": "coterie.exact.permanence.branch_and_price:METHOD",
        "pairs": f"{MODELS}:PERMANENCE_PAIRS",
    },
    "potts": _ON_PAIR_GAINS,
    "community": {
        "dinkelbach": "coterie.exact.community.dinkelbach:METHOD",
        "p1": f"{MODELS}:P1",
        "rooted-flow": f"{MODELS}:ROOTED_FLOW",
    },
}
