"""A problem as the column generation sees it: in the units of a pricer."""

from dataclasses import dataclass

import numpy as np

from coterie.constraints.limits import Limits
from coterie.exact.columns.pricer import Pricer
from coterie.objectives.partition import PartitionProblem
from coterie.search import Search


@dataclass(frozen=True)
class Part:
    """A partition is worth ``offset`` plus ``unit`` times the values of its communities."""

    problem: PartitionProblem
    search: Search
    #: On the branch that holds every partition.
    pricer: Pricer
    #: The reduced cost that the pricing may overlook in one community.
    margin: float
    #: A better partition gains more than this, which is at least twice the margin for each node.
    slack: float
    offset: float = 0
    unit: float = 1

    @property
    def limits(self) -> Limits:
        return self.pricer.branch.limits

    @property
    def value(self) -> float:
        """The value to beat."""
        return max((self.search.value - self.offset) / self.unit, self.pricer.floor)

    @property
    def cutoff(self) -> float:
        return self.value + self.slack if self.search.incumbent else self.pricer.floor

    def tighten(self, bound: float) -> float:
        """Report a bound on the partitions that beat the incumbent, and return it as reported."""
        self.search.tighten(bound := max(self.offset + self.unit * bound, self.search.value))
        return bound


def enforced_limits(problem: PartitionProblem) -> Limits:
    """Those that the search must enforce, and a place for the nodes that could go anywhere."""
    limits = problem.under(*problem.binding).limits
    matters = np.bincount(limits.groups, problem.pinned | problem.counted) > 0
    idle = np.flatnonzero(~matters[limits.groups])
    hub = np.full(len(idle), problem.network.volume.argmax())
    return limits.linking(np.column_stack([hub, idle]), [])
