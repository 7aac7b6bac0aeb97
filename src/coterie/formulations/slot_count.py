"""How many slots are enough. A model with fewer proves the optimum over fewer communities only."""

import numpy as np
from numpy.typing import NDArray

from coterie.constraints.cohesion import Cohesion
from coterie.constraints.conditions import neighbours_needed
from coterie.constraints.count import MaxCommunities
from coterie.graph.network import Network
from coterie.objectives.modularity import Modularity


def slots_for_all(problem: Modularity) -> int:
    """No allowed partition has more communities than this."""
    cohesion = problem.constraint(Cohesion)
    return _most_communities(
        problem, _least_sizes(problem.network, cohesion.value if cohesion else None)
    )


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


def _most_communities(problem: Modularity, least_sizes: NDArray[np.int64]) -> int:
    """The number of communities is the sum over nodes of 1 / (the size of the node's community)."""
    most = int((1 / np.maximum(least_sizes, problem.limits.min_size)).sum() + 1e-6)
    return max(1, min(most, problem.limits.most_communities))


def _least_sizes(network: Network, cohesion: str | None) -> NDArray[np.int64]:
    """For each node, a size below which no community that meets the condition can hold it."""
    degree = network.degree
    if cohesion is None:
        return np.ones_like(degree)
    if cohesion in ("strong", "almost-strong"):
        return 1 + neighbours_needed(network, cohesion)
    if cohesion == "semi-strong":  # one neighbour inside would tie with any other outside
        return 1 + np.minimum(degree, 2)
    if cohesion == "weak":
        return _least_weak_sizes(degree)
    return 1 + np.minimum(degree, 1)


def _least_weak_sizes(degree: NDArray[np.int64]) -> NDArray[np.int64]:
    """A weak community of s nodes with neighbours has degrees that sum to under 2 s (s − 1)."""
    rising = np.sort(degree[degree > 0])
    size = np.arange(1, len(rising) + 1)
    room = 2 * size * (size - 1) - (np.cumsum(rising) - rising)  # left by the s − 1 least degrees
    fits = np.searchsorted(np.maximum.accumulate(room), degree, side="right")
    return np.where(degree > 0, fits + 1, 1)
