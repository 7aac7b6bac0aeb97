"""Ryan-Foster branching on pairs of nodes. Pricing patterns bounds each branch."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from coterie.errors import SolverError
from coterie.exact.permanence.hubs import add_hub
from coterie.exact.permanence.master import Master, Pattern, Point
from coterie.exact.permanence.relaxation import Model, is_hub
from coterie.exact.tree import Node, Tree, Visit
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
class _Branch:
    """The partitions that keep the ``joined`` pairs together and the ``parted`` ones apart."""

    bound: float
    duals: Floats  # the best so far, here or in the parent
    reached: float = math.inf  # the bound that they give here
    patterns: list[Pattern] = field(default_factory=list)  # those that the parent used
    joined: list[int] = field(default_factory=list)
    parted: list[int] = field(default_factory=list)


class BranchAndPrice(Tree[_Branch]):
    """Its values are sums over the nodes, and so n times the permanence."""

    def __init__(self, problem: Permanence, search: Search) -> None:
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
        super().__init__(search, Node(_Branch(bound, np.zeros(0), joined=joined, parted=parted)))

    @property
    def cutoff(self) -> float:
        """No node scores less than −1, so a bound well below that prunes with no incumbent."""
        return max(self.search.cutoff, -1.5) * self.model.n

    def publish(self, bound: float) -> float:
        self.search.tighten(bound / self.model.n)
        return bound / self.model.n

    def bytes(self, state: _Branch) -> int:
        return state.duals.nbytes + 8 * len(state.patterns)

    def visit(self, node: Node[_Branch], visit: Visit) -> list[Node[_Branch]]:
        branch = node.state
        if branch.bound <= self.cutoff:
            return []
        groups = self._components(branch.joined)
        lower, upper = self._pair_bounds(groups, branch.parted)
        if (lower == upper).all() or (lower > upper).any():  # one partition is left, or none
            self.search.offer(groups)
            return []
        self.master.restrict(lower, upper, groups)
        self.master.add_patterns(branch.patterns)
        point = self._bound(branch, visit.report)
        if point is None or branch.bound <= self.cutoff:
            return []
        pair = self._most_fractional(point.x[: len(lower)], lower < upper)
        half = replace(branch, reached=math.inf, patterns=point.patterns)
        joined = replace(half, joined=[*branch.joined, pair])
        return node.children(branch.bound, joined, replace(half, parted=[*branch.parted, pair]))

    def _components(self, pairs: list[int] | Mask) -> Labels:
        """The finest partition that keeps these pairs together."""
        model = self.model
        return linked(model.n, np.column_stack([model.first[pairs], model.second[pairs]]))

    def _pair_bounds(self, groups: Labels, parted: list[int]) -> tuple[Mask, Mask]:
        """Which pairs must be together, and which may: a decision holds for their whole groups."""
        first, second = groups[self.model.first], groups[self.model.second]
        rows, each = self.search.problem.limits.rows.contract(groups), np.arange(groups.max() + 1)
        may_meet = rows.may_join(each[:, None], each)
        np.fill_diagonal(may_meet, ~rows.too_heavy())
        may_meet[first[parted], second[parted]] = may_meet[second[parted], first[parted]] = False
        return first == second, may_meet[first, second]

    def _most_fractional(self, x: Floats, undecided: Mask) -> int:
        """A pair that is far from whole, between nodes with many neighbours."""
        degree = self.model.degree
        doubt = (np.minimum(x, 1 - x) + 1e-6) * degree[self.model.first] * degree[self.model.second]
        return int(np.where(undecided, doubt, -np.inf).argmax())

    def _bound(self, branch: _Branch, report: Callable[[float], None]) -> Point | None:
        """Add patterns and cuts while it pays. Return the last LP point, if one was needed."""
        master, clock, point = self.master, self.search.clock, None
        master.add_patterns(self._price(branch, branch.duals))
        for _ in range(_MOST_ROUNDS):
            if branch.bound <= self.cutoff:
                break
            report(branch.bound)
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

    def _improving(self, branch: _Branch, point: Point) -> list[Pattern]:
        """Patterns that could raise the LP's value, sought first at smoothed duals."""
        centre = np.pad(branch.duals, (0, len(point.duals) - len(branch.duals)))
        for share in (_SMOOTHING, 0):
            found = self._price(branch, share * centre + (1 - share) * point.duals)
            if found := [p for p in found if self.master.reduced_cost(p, point.duals) > _IMPROVING]:
                break
        return found

    def _price(self, branch: _Branch, duals: Floats) -> list[Pattern]:
        bound, patterns = self.master.price(duals)
        if bound < branch.reached:
            branch.reached, branch.duals = bound, duals
        branch.bound = min(branch.bound, bound)
        return patterns


def _run(problem: Permanence, search: Search) -> None:
    if not search.proved and BranchAndPrice(problem, search).explore():
        search.tighten(search.value)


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
