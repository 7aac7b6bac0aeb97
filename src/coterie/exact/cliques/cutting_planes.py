"""The work at one node: new cuts and better multipliers in turn, until it closes or stalls."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.fixing import fixing
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.proof import Proof
from coterie.exact.cliques.relaxation import Relaxation
from coterie.exact.cliques.rounding import offer_rounded
from coterie.exact.cliques.semidefinite import Gram
from coterie.exact.cliques.separation import violated_cuts
from coterie.exact.tree import Path, Visit
from coterie.objectives.cliques import CliquePartitioning
from coterie.search import Search


class _Patience(NamedTuple):
    """How many rounds may pass without closing a tenth of the gap."""

    at_root: int
    below: int


#: Cuts alone close most plain problems. Side constraints yield sooner to branching, and rows
#: soonest, since any mixture of partitions that meets them on average passes the cuts.
_PLAIN, _CONSTRAINED, _UNDER_ROWS = _Patience(20, 6), _Patience(10, 5), _Patience(8, 1)
_ROUNDS_PER_ROUNDING = 6
#: With more coefficients than this, one run of the simplex method takes as long as many nodes.
_MOST_SIMPLEX = 30_000
#: The semidefinite constraint joins after so many rounds at the root, if the gap is still this
#: share of what the incumbent gains, and the groups are neither few nor too many for eigenvalues.
_LINEAR_ROUNDS, _WIDE, _SEMIDEFINITE_GROUPS = 8, 0.1, range(90, 2000)


def cutoff(search: Search, groups: Groups) -> float:
    """A node with a bound no higher than this is closed.

    It is ``Search.cutoff`` in the terms of the groups, less room to round a proof's multipliers.
    """
    if search.incumbent is None:
        return groups.floor
    return groups.level(search) + 0.99 * groups.precision(search).slack


def _is_slow(lowest: list[float], gap: float) -> bool:
    """Whether another round like the last would leave the node open."""
    return len(lowest) > 1 and lowest[-2] - lowest[-1] < gap


@dataclass(frozen=True)
class CuttingPlanes:
    problem: CliquePartitioning
    proof: Proof | None
    path: Path
    visit: Visit

    @property
    def search(self) -> Search:
        return self.visit.search

    def run(self, relaxation: Relaxation) -> tuple[Relaxation, float]:
        """Return the last relaxation, and the lowest bound on the way to it.

        Run dual ascent. If it stalls while the cuts would allow a lower bound, solve the LP with
        the simplex method. That is also quicker to show a node infeasible, so it always runs when
        there is no incumbent.
        """
        relaxation, bound = self._rounds(relaxation, math.inf, by_simplex=False)
        gap = self._gap(relaxation)
        if gap <= 0 or relaxation.cuts.lengths.sum() > _MOST_SIMPLEX:
            return relaxation, bound
        if self.search.best is None or relaxation.bound - relaxation.value > 0.9 * gap:
            return self._rounds(relaxation, bound, by_simplex=True)
        return relaxation, bound

    def _gap(self, relaxation: Relaxation) -> float:
        return relaxation.bound - cutoff(self.search, relaxation.groups)

    def _rounds(
        self, relaxation: Relaxation, bound: float, by_simplex: bool
    ) -> tuple[Relaxation, float]:
        search, rng, threads, report = self.visit
        rule = _PLAIN if self.problem.only_links else _CONSTRAINED
        rule = _UNDER_ROWS if self.problem.limits.rows.bind else rule
        patience = rule.below if self.path or by_simplex else rule.at_root
        lowest: list[float] = []  # the lowest bound so far, after each round
        while (gap := self._gap(relaxation)) > 0 and not search.clock.expired:
            report(bound)
            if len(lowest) > patience and lowest[-patience - 1] - lowest[-1] < gap / 10:
                break
            if _is_slow(lowest, gap):
                relaxation = self._fixed(relaxation)
            if len(lowest) == _LINEAR_ROUNDS and not (self.path or by_simplex):
                relaxation = self._strengthened(relaxation)
            found = violated_cuts(relaxation, rng, threads) + self._side_cuts(relaxation)
            kept = (relaxation.multipliers > 0) | by_simplex  # the solver would go round in circles
            relaxation = relaxation.renewed(kept, found, rng)
            if by_simplex:
                relaxation = relaxation.solved(search.settings.solver, search.clock.remaining)
            else:
                relaxation = relaxation.ascended()
            if by_simplex or len(lowest) % _ROUNDS_PER_ROUNDING == 0:
                offer_rounded(self.problem, search, relaxation.groups, relaxation.x, rng)
            lowest.append(min([relaxation.bound, *lowest[-1:]]))
            bound = min(bound, relaxation.bound)
        return relaxation, bound

    def _fixed(self, relaxation: Relaxation) -> Relaxation:
        most = cutoff(self.search, relaxation.groups)
        forest = fixing(relaxation, most, bool(self.proof))
        if forest is None:
            return relaxation
        if self.proof:
            self.proof.add_fixing(self.path, relaxation, forest.pairs)
        return relaxation.joined(forest.hosts)

    def _strengthened(self, relaxation: Relaxation) -> Relaxation:
        """Where communities are faint, it takes very many cuts to do what this constraint does."""
        groups, count = relaxation.groups, relaxation.groups.count
        gained = self.search.value - self.problem.constant
        wide = relaxation.bound - groups.level(self.search) > _WIDE * gained
        if not wide or count not in _SEMIDEFINITE_GROUPS or self.proof:
            return relaxation
        return replace(relaxation, gram=Gram.zero(count))

    def _side_cuts(self, relaxation: Relaxation) -> list[Cuts]:
        if not (separators := self.problem.separators):
            return []
        groups, x = relaxation.groups, relaxation.x.dense()
        found = (
            cuts for separate in separators for cuts in separate(x, groups.of) if len(cuts.limits)
        )
        cuts = [Cuts.of(groups.count, inequalities, bool(self.proof)) for inequalities in found]
        if not cuts:
            return []
        # The point obeys the cuts only roughly, so it may violate one that is in use already.
        old, new = relaxation.cuts, Cuts.stack(cuts)
        in_use = old.hashes[(relaxation.multipliers > 0) & old.is_side]
        return [new[np.flatnonzero(~np.isin(new.hashes, in_use))]]
