"""Improves a partition of the groups by the heuristics' tabu search, within the limits."""

import numpy as np
from numpy.random import Generator

from coterie.constraints.limits import Limits
from coterie.exact.cliques.groups import Groups
from coterie.graph.arrays import Floats
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel.dense import TabuSearch
from coterie.heuristics.penalties.limits import CoarseLimits

#: The most work of one search, and the moves for each group that it makes without a gain.
_WORK, _DEPTH = 500_000, 10


def improved(limits: Limits, groups: Groups, labels: Labels, rng: Generator) -> Labels:
    """The heaviest communities keep a slot each, and the others are spread over those slots."""
    by_volume = np.argsort(-np.bincount(labels, groups.volume), kind="stable")
    wanted = max(len(np.unique(labels)), limits.fewest_communities) + 1
    slots = max(1, min(wanted, groups.count, limits.most_communities))
    start = renumber(np.argsort(by_volume)[labels] % slots)
    gains = groups.gains / groups.mean_gain
    gains = gains.clip(-2 * np.abs(gains[gains > -np.inf]).sum() - 1)
    return _search(gains, groups.of, limits, start, slots, rng)


def _search(
    gains: Floats, groups: Labels, limits: Limits, start: Labels, slots: int, rng: Generator
) -> Labels:
    """The best partition into at most ``slots`` communities that a short search finds."""
    binding, n = CoarseLimits.linear(limits).if_binding(), len(gains)
    tabu = TabuSearch(gains, start, binding and binding.contract(groups), rng, slots)
    tabu.run(_WORK, _DEPTH * n, tenure=min(n, 8 + n // 8))
    return tabu.best
