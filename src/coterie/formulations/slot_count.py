"""How many slots are enough. A model with fewer proves the optimum over fewer communities only."""

import numpy as np
from numpy.typing import ArrayLike

from coterie.constraints.cohesion import Cohesion
from coterie.constraints.conditions import least_sizes
from coterie.constraints.count import MaxCommunities
from coterie.objectives.modularity import Modularity


def slots_for_all(problem: Modularity) -> int:
    """No allowed partition has more communities than this."""
    cohesion = problem.constraint(Cohesion)
    sizes = least_sizes(problem.network, cohesion.value) if cohesion else np.ones(problem.network.n)
    return _most_communities(problem, sizes)


def slots_for_an_optimum(problem: Modularity) -> int:
    """Some optimal partition has no more communities than this.

    What a lone node i gains by joining each other community adds up to
    (d_i − 2 a_ii − γ d_i (1 − d_i / 2m)) / m. With no loop and γ ≤ 1 that is positive, so some move
    gains, and i is not alone in any optimum.
    """
    network = problem.network
    if problem.refusal(MaxCommunities) or problem.resolution > 1:
        return slots_for_all(problem)
    return _most_communities(problem, np.where((network.degree > 0) & (network.loops == 0), 2, 1))


def _most_communities(problem: Modularity, sizes: ArrayLike) -> int:
    """The number of communities is the sum over nodes of 1 / (the size of the node's community)."""
    most = int((1 / np.maximum(sizes, problem.limits.min_size)).sum() + 1e-6)
    return max(1, min(most, problem.limits.most_communities))
