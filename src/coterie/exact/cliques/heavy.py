"""Presolve for weights of mixed scale: a pair whose gain outweighs the gap is decided at once.

No partition beats the sum of all positive gains. One that parts a pair with a huge gain, or joins a
pair with a huge loss, falls short of that sum by as much, and so cannot beat the incumbent. This is
reduced-cost fixing with no multipliers. It moves no node, so it holds under any constraint.
"""

from dataclasses import replace

import numpy as np

from coterie.exact.cliques.fixing import forest_of
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.proof import Proof
from coterie.exact.cliques.relaxation import Relaxation
from coterie.exact.cliques.rounding import offer_rounded
from coterie.objectives.cliques import CliquePartitioning
from coterie.search import Search

#: Weights are of mixed scale if the heaviest is more than this many times the lightest.
_MIXED = 1e6
#: A heavy pair gains or loses more than this many times the gap.
_HEAVY = 16


def fix_heavy_pairs(
    problem: CliquePartitioning, search: Search, groups: Groups, proof: Proof | None
) -> Groups:
    """The groups that are left. Each pass may uncover the next scale of weights."""
    sizes = np.abs(problem.network.scaled)
    if sizes.max() <= _MIXED * sizes.min():
        return groups
    rng = np.random.default_rng(search.settings.seed)
    while not search.clock.expired:
        search.offer(groups.of)
        offer_rounded(problem, search, groups, Relaxation.without_cuts(groups).x, rng)
        if (fixed := _fixed(problem, search, groups, proof)) is None:
            break
        groups = fixed.rebased(problem)
    return _reweighed(groups)


def _reweighed(groups: Groups) -> Groups:
    """A group matters by the gains that it has left. Its volume would upset the ascent's steps."""
    volume = np.abs(np.nan_to_num(groups.gains, neginf=0)).sum(axis=1)
    return replace(groups, volume=np.maximum(volume, volume.mean() * 1e-9 or 1))


def _fixed(
    problem: CliquePartitioning, search: Search, groups: Groups, proof: Proof | None
) -> Groups | None:
    """With the heavy losses kept apart, or else the heavy gains joined. None if there are none."""
    relaxation = Relaxation.without_cuts(groups)
    if search.incumbent is None:
        return None
    gap = relaxation.bound - groups.level(search) + 2 * groups.precision(search).rounding
    if gap < 0:
        return None
    pairs = groups.undecided
    if len(losing := pairs[groups.costs[pairs] < -_HEAVY * gap]):
        first, second = np.divmod(losing, groups.count)
        if proof:
            proof.add_parting(groups, first, second)
        return groups.parted(first, second)
    forest = forest_of(groups, pairs[groups.costs[pairs] > _HEAVY * gap])
    if forest is None:
        return None
    if proof:
        proof.add_fixing((), relaxation, forest.pairs)
    return groups.joined(forest.hosts)
