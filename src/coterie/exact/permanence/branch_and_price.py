"""Ryan-Foster branching on pairs of nodes. Pricing patterns bounds each branch."""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from coterie.errors import SolverError
from coterie.exact.permanence.hubs import add_hub
from coterie.exact.permanence.master import Master, Pattern, Point
from coterie.exact.permanence.relaxation import Model, is_hub
from coterie.graph.arrays import Floats, Mask
from coterie.graph.connectivity import linked
from coterie.graph.network import Labels
from coterie.objectives.permanence import Permanence, triangle_counts
from coterie.search import Method, Search

#: The share of the best duals so far in those that are priced. The LP's own swing widely.
_SMOOTHING = 0.7
#: Branch once bound − LP value is below this share of LP value − cutoff.
_SETTLED = 0.5
_MOST_ROUNDS = 500
_IMPROVING = 1e-10


@dataclass
class Branch:
    """The partitions that keep the ``joined`` pairs together and the ``parted`` ones apart."""

    bound: float
    duals: Floats  # the best so far, here or in the parent
    reached: float = math.inf  # the bound that they give here
    patterns: list[Pattern] = field(default_factory=list)  # those that the parent used
    joined: list[int] = field(default_factory=list)
    parted: list[int] = field(default_factory=list)

    def __lt__(self, other: "Branch") -> bool:
        return self.bound > other.bound  # a heap yields the highest bound first


class Tree:
    def __init__(self, problem: Permanence, search: Search) -> None:
        self.search = search
        self.model = model = Model(problem)
        for hub in np.flatnonzero(is_hub(model.degree)).tolist():
            add_hub(model, hub)
        self.master = Master(model, search.settings.solver)
        self.master.add_partition(problem.fallback())
        if search.best is not None:
            self.master.add_partition(search.best)
        links = problem.limits.must_links, problem.limits.cannot_links
        joined, parted = (
            model.together[i, j][i != j].tolist() for i, j in map(np.transpose, links)
        )
        bound = problem.cheap_bound() * model.n
        self.open = [Branch(bound, np.zeros(0), joined=joined, parted=parted)]

    @property
    def cutoff(self) -> float:
        """No node scores less than −1, so a bound well below that prunes with no incumbent."""
        return max(self.search.cutoff, -1.5) * self.model.n

    def run(self) -> None:
        visited = 0
        while self.open and self.open[0].bound > self.cutoff:
            visited += 1
            self.search.note(nodes=visited)
            self._visit(heapq.heappop(self.open))
            if self.search.clock.expired:
                return
        self.search.tighten(self.search.value)

    def _visit(self, branch: Branch) -> None:
        """Close the branch, or put its two halves among the open ones."""
        groups = self._components(branch.joined)
        lower, upper = self._pair_bounds(groups, branch.parted)
        if (lower == upper).all() or (lower > upper).any():  # one partition is left, or none
            self.search.offer(groups)
            return
        self.master.restrict(lower, upper, groups)
        self.master.add_patterns(branch.patterns)
        point = self._bound(branch)
        if point is None or branch.bound <= self.cutoff:
            return
        pair = self._most_doubtful(point.x[: len(lower)], lower < upper)
        half = replace(branch, reached=math.inf, patterns=point.patterns)
        heapq.heappush(self.open, replace(half, joined=[*branch.joined, pair]))
        heapq.heappush(self.open, replace(half, parted=[*branch.parted, pair]))

    def _components(self, pairs: list[int] | Mask) -> Labels:
        """The finest partition that keeps these pairs together."""
        model = self.model
        return linked(model.n, np.column_stack([model.first[pairs], model.second[pairs]]))

    def _pair_bounds(self, groups: Labels, parted: list[int]) -> tuple[Mask, Mask]:
        """Which pairs must be together, and which may: a decision holds for their whole groups."""
        first, second = groups[self.model.first], groups[self.model.second]
        sizes = np.bincount(groups)
        may_meet = sizes[:, None] + sizes - np.diag(sizes) <= self.search.problem.limits.max_size
        may_meet[first[parted], second[parted]] = may_meet[second[parted], first[parted]] = False
        return first == second, may_meet[first, second]

    def _most_doubtful(self, x: Floats, undecided: Mask) -> int:
        """A pair that is far from whole, between nodes with many neighbours."""
        degree = self.model.degree
        doubt = (np.minimum(x, 1 - x) + 1e-6) * degree[self.model.first] * degree[self.model.second]
        return int(np.where(undecided, doubt, -np.inf).argmax())

    def _bound(self, branch: Branch) -> Point | None:
        """Add patterns and cuts while it pays. Return the last LP point, if one was needed."""
        master, clock, point = self.master, self.search.clock, None
        master.add_patterns(self._price(branch, branch.duals))
        for _ in range(_MOST_ROUNDS):
            if branch.bound <= self.cutoff:
                break
            point = master.solve(clock)
            if clock.expired:
                return None
            if point is None:
                raise SolverError("the LP solver failed on the permanence relaxation")
            promising = point.value > self.cutoff
            if promising:
                self.search.offer(self._components(point.x[: len(self.model.first)] > 0.6))
            patterns = self._improving(branch, point)
            master.forget(point)
            cut = promising and master.add_cuts(point.x)
            priced = master.add_patterns(patterns)
            settled = branch.bound - point.value < _SETTLED * (point.value - self.cutoff)
            if not cut and (settled or not priced):
                break
        return point

    def _improving(self, branch: Branch, point: Point) -> list[Pattern]:
        """Patterns that could raise the LP's value, sought first at smoothed duals."""
        centre = np.pad(branch.duals, (0, len(point.duals) - len(branch.duals)))
        for share in (_SMOOTHING, 0):
            found = self._price(branch, share * centre + (1 - share) * point.duals)
            if found := [p for p in found if self.master.reduced_cost(p, point.duals) > _IMPROVING]:
                break
        return found

    def _price(self, branch: Branch, duals: Floats) -> list[Pattern]:
        bound, patterns = self.master.price(duals)
        if bound < branch.reached:
            branch.reached, branch.duals = bound, duals
        if bound < branch.bound:
            branch.bound = bound
            highest = max(other.bound for other in [branch, *self.open[:1]])
            self.search.tighten(max(highest / self.model.n, self.search.value))
        return patterns


def _run(problem: Permanence, search: Search) -> None:
    if not search.proved:
        Tree(problem, search).run()


def _memory(problem: Permanence) -> float:
    """Tables over all pairs, an equation and some patterns per pair of neighbours, and the hubs."""
    network = problem.network
    degree, hub = network.degree.astype(float), is_hub(network.degree)
    tables = (50 if problem.only_links else 500) * network.n**2
    hubs = 100 * degree**3 + 2000 * degree * triangle_counts(network.adjacency)
    return float(tables + 4000 * (degree**2).sum() + hubs[hub].sum())


METHOD = Method(
    _run,
    "branch-and-price over the partitions of each node's neighbourhood",
    memory=_memory,
    solvers=("highs", "scip"),
)
