"""A clique partitioning problem after some nodes have been contracted into groups."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from coterie.constraints.rows import Rows
from coterie.graph.arithmetic import Value
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels
from coterie.objectives.cliques import CliquePartitioning
from coterie.objectives.precision import Precision
from coterie.search import Search


@dataclass(frozen=True)
class Groups:
    """A partition of the groups is worth ``constant`` plus the ``gains`` of the pairs it joins.

    All these floats count from an exact ``offset``, so a huge gain inside a group costs no digits.
    """

    of: Labels  # the group of each node
    leaders: Indices  # the node that stands for each group
    gains: Floats  # symmetric, with a zero diagonal; -inf for a pair that must be apart
    constant: float
    volume: Floats  # positive: how much each group matters
    #: Well below the value of every partition: a bound this low shows that there is none.
    floor: float
    rows: Rows  # with the loads of the groups
    offset: Value = 0.0
    #: The positive terms that the gains were added up from, and so the scale of rounding errors.
    magnitude: float = 0.0

    @property
    def count(self) -> int:
        return len(self.leaders)

    @cached_property
    def costs(self) -> Floats:
        """The gain of each pair by its number: see ``cuts``."""
        return self.gains.ravel()

    @cached_property
    def gaining(self) -> Indices:
        """The numbers of the pairs with a positive gain."""
        return np.flatnonzero(np.triu(self.gains > 0))

    @cached_property
    def undecided(self) -> Indices:
        """The numbers of the pairs that may still be together."""
        return np.flatnonzero(np.triu(self.gains > -np.inf, 1))

    @cached_property
    def mean_gain(self) -> float:
        """The usual size of a gain. Never 0."""
        return float(np.abs(self.gains[self.gains > -np.inf]).mean()) or self.constant - self.floor

    @cached_property
    def scaling(self) -> Floats:
        """Of each group's variables: about 1 at the mean volume, and less for a heavier group."""
        return (self.volume / self.volume.mean()).clip(0.01, 100) ** -0.5

    def value(self, labels: Labels) -> float:
        return self.constant + float(self.gains[labels[:, None] == labels].sum()) / 2

    def level(self, search: Search) -> float:
        """The incumbent's value, counted from the offset; -inf if there is none."""
        return float(search.incumbent.value - self.offset) if search.incumbent else search.value

    def precision(self, search: Search) -> Precision:
        """A partition that beats the incumbent has costs of at most magnitude − level."""
        problem, level = search.problem, self.level(search) if search.incumbent else 0
        if not isinstance(self.offset, Fraction):
            return search.precision
        terms = self.magnitude + max(0, self.magnitude - level)
        return problem.precision._replace(rounding=problem.relative_error * terms)

    def rebased(self, problem: CliquePartitioning) -> "Groups":
        """With the value of the groups themselves as the offset."""
        network = problem.network
        first, second = self.of[network.tails], self.of[network.heads]
        undecided = (first != second) & (self.gains[first, second] > -np.inf)
        gained = problem.edge_gain * float(network.scaled[undecided].clip(0).sum())
        return replace(
            self,
            constant=0.0,
            floor=self.floor - self.constant,
            offset=problem.value(self.of),
            magnitude=gained + problem.most_rewards,
        )

    def parted(self, i: Indices | int, j: Indices | int) -> "Groups":
        gains = self.gains.copy()
        gains[i, j] = gains[j, i] = -np.inf
        return replace(self, gains=gains)

    def within_rows(self) -> "Groups":
        """With every two groups parted that no community can hold together."""
        if not self.rows.bind:
            return self
        each = np.arange(self.count)
        return self.parted(*np.nonzero(np.triu(~self.rows.may_join(each[:, None], each), 1)))

    def joined(self, hosts: Indices) -> "Groups":
        """Each group g becomes part of group hosts[g], which is its own host."""
        stays, position = np.unique(hosts, return_inverse=True)
        members = sparse.csr_array((np.ones(self.count), (position, np.arange(self.count))))
        gains = np.ascontiguousarray(members @ (members @ self.gains).T)
        constant = self.constant + float(gains.trace()) / 2
        np.fill_diagonal(gains, 0)
        of, volume = position.astype(np.int32)[self.of], members @ self.volume
        leaders, rows = self.leaders[stays], self.rows.contract(position.astype(np.int32))
        return replace(
            self, of=of, leaders=leaders, gains=gains, constant=constant, volume=volume, rows=rows
        ).within_rows()
