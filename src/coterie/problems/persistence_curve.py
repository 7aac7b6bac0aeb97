"""persistence_curve."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple, Unpack

import numpy as np

from coterie.errors import InputError, Interrupted, SolverError, whole_number
from coterie.graph.convert import as_network
from coterie.graph.network import Network
from coterie.graph.solutions import community_labels
from coterie.heuristics.community import combined
from coterie.objectives.community import Community, null_adjusted
from coterie.problems.options import OptionKeywords, Options
from coterie.problems.plan import Plan, make_plan
from coterie.problems.policy import begin, conclude, ensure_solution
from coterie.problems.progress import Reporter
from coterie.problems.supervisor import in_child, in_thread
from coterie.results.curve import Curve
from coterie.runtime.clock import Clock
from coterie.search import Search

#: What a curve may hold, to stay within about 2 GB: members of communities, and labels of nodes.
_MOST_MEMBERS = 15_000_000
_MOST_LABELS = 100_000_000
#: Set aside from the time limit for writing out each result, per node of the graph.
_SECONDS_PER_LABEL = 5e-7
#: Past the limit, sizes that have no community yet get a trivial one for this many seconds.
_GRACE = 0.25
#: In each round of proofs, a size gets this part of an equal share of the time left.
_SHARES = (0.1, 1.0, 1.0)


def persistence_curve(
    G: Any,
    ks: Iterable[int] | None = None,
    *,
    weight: str | None = "weight",
    **options: Unpack[OptionKeywords],
) -> Curve:
    """Find the most persistent connected community of each size, and the peaks among them.

    Args:
        G: An undirected networkx or igraph graph, or a SciPy or NumPy adjacency matrix.
        ks: The sizes, such as ``range(5, 50)``. Default: from 1 to the largest component.
        weight: The edge attribute that holds weights, or None to ignore them.
        **options: As for ``best_community``, but for ``alternatives``. ``time_limit`` is for the
            whole curve; a size that it leaves no time for is ``unknown``. A ``start`` is a
            community of one of the sizes, or an earlier Curve.
    """
    checked = Options.of(options)
    if checked.alternatives:
        raise InputError("alternatives does not apply to a curve; ask best_community for them")
    clock = checked.start_clock()
    network = as_network(G, weight)
    with Reporter(checked.progress, clock) as reporter:
        tracer = _Tracer(network, _sizes(network, ks), checked, clock, reporter)
        try:
            tracer.run()
        except KeyboardInterrupt:
            raise Interrupted(tracer.curve("interrupted")) from None
    return tracer.curve("time limit")


def _sizes(network: Network, ks: Any) -> list[int]:
    if ks is None:
        Community(network, k=1)  # refuses a graph that has no communities
        ks = range(1, np.bincount(network.components).max() + 1)
    if isinstance(ks, str) or not isinstance(ks, Iterable):
        raise InputError(f"ks must be sizes, such as range(2, 50) or [5, 19], not {ks!r}")
    sizes: set[int] = set()
    for k in ks:
        sizes.add(whole_number("k", k, 1))
        if k > network.n:
            break
    if not sizes:
        raise InputError("ks is empty; give at least one size")
    Community(network, k=max(sizes))
    if len(sizes) > 1 and (sum(sizes) > _MOST_MEMBERS or len(sizes) * network.n > _MOST_LABELS):
        raise InputError(
            f"a curve of {len(sizes):,} sizes on {network.n:,} nodes is too large to hold; ask for "
            f"a range of at most {_MOST_LABELS // network.n:,} sizes that add up to at most "
            f"{_MOST_MEMBERS:,}"
        )
    return sorted(sizes)


def _starts(network: Network, sizes: list[int], start: Any) -> dict[int, Any]:
    """The user's start for each size that has one."""
    if start is None:
        return {}
    if isinstance(start, Curve):
        return {k: result for k, result in start.items() if result.communities}
    labels = community_labels(network, start)
    if (k := int((labels == 0).sum())) not in sizes:
        raise InputError(f"the start has {k} nodes, which is not one of the curve's sizes")
    return {k: start}


class _Point(NamedTuple):
    plan: Plan
    search: Search
    problem: Community


class _Tracer:
    """The policy of a single solve, applied to all sizes stage by stage."""

    def __init__(
        self, network: Network, sizes: list[int], options: Options, clock: Clock, reporter: Reporter
    ) -> None:
        self.network, self.sizes, self.options = network, sizes, options
        self.clock, self.reporter = clock, reporter
        self.starts = _starts(network, sizes, options.start)
        self.points: dict[int, _Point] = {}
        self.hurried = False  # whether a heuristic stage was cut short
        self.current = self._point(sizes[-1])  # refuses bad options before any time is spent

    def run(self) -> None:
        if heuristic := self.current.plan.heuristic:
            job = self._combine if heuristic.method is combined.METHOD else self._search_each
            in_thread(job, self.clock, lambda: self._tick(heuristic.name, self.current))
        for k in self.sizes:
            if self.clock.used > max(self.clock.limit, 0) + _GRACE:
                break
            ensure_solution(self._point(k).search)
        self._prove()
        self.reporter.tick("done", self.current.search, force=True)

    def curve(self, reason: str) -> Curve:
        """What is known so far. ``reason`` is why a size may have been left unfinished."""
        points = dict(self.points)
        results, adjusted = {}, {}
        for k, (plan, search, _) in points.items():
            unfinished = plan.exact or self.hurried or self.clock.expired or reason == "interrupted"
            if unfinished and not search.proved and "failure" not in search.facts:
                search.note("stopped", reason)
            results[k] = conclude(search, plan.describe(self.options))
            if search.best is not None:
                adjusted[k] = null_adjusted(self.network, search.best)
        blank = conclude(Search(self.current.problem, self.clock), {"stopped": reason})
        for k in set(self.sizes) - points.keys():
            results[k] = replace(blank, communities=[], problem=blank.problem | {"k": k})
        return Curve(results, adjusted)

    def _point(self, k: int) -> _Point:
        """Made on first use, since on a large graph even that takes time."""
        if k not in self.points:
            problem = Community(self.network, k=k)
            plan = make_plan(problem, self.options)
            options = replace(self.options, start=self.starts.get(k))
            self.points[k] = _Point(plan, begin(problem, plan, options, self.clock), problem)
            self.clock.limit -= _SECONDS_PER_LABEL * self.network.n
        return self.points[k]

    def _visit(self, sizes: Iterable[int], share: float = 1.0) -> Iterator[_Point]:
        """The points of these sizes, until that share of the time left is used."""
        end = self.clock.used + share * self.clock.remaining
        for k in sizes:
            if self.clock.expired or self.clock.used > end:
                self.hurried = True
                return
            self.current = self._point(k)
            yield self.current

    def _tick(self, stage: str, point: _Point) -> None:
        self.reporter.tick(f"{stage} k={point.problem.k}", point.search)

    def _search_each(self) -> None:
        for plan, search, problem in self._visit(self.sizes):
            assert plan.heuristic is not None
            plan.heuristic.method.run(problem, search)

    def _combine(self) -> None:
        """A community for every size at once; then a search for each, and its neighbours' best."""
        first = self._point(self.sizes[0])
        combined.explore(first.problem, first.search, thorough=False)
        part = 0.15 if self.current.plan.exact else 0.4  # proofs get most of the time
        self._carry(self._visit(self.sizes), polish=False)
        for _, search, problem in self._visit(_coarse_to_fine(self.sizes), part / 2):
            combined.explore(problem, search, thorough=False)
        self._carry(self._visit(reversed(self.sizes), part), polish=True)
        self._carry(self._visit(self.sizes, 2 * part), polish=True)

    def _carry(self, points: Iterator[_Point], *, polish: bool) -> None:
        for last, point in pairwise(points):
            if last.search.best is not None:
                members = np.flatnonzero(last.search.best == 0)
                combined.adapt(point.problem, point.search, members, polish=polish)

    def _prove(self) -> None:
        """One child serves every size. The smallest and the largest are the easiest."""
        points = [p for p in list(self.points.values()) if p.plan.exact and not p.search.proved]
        points.sort(key=lambda p: min(p.problem.k, self.network.n - p.problem.k))
        if not points or self.clock.expired:
            return

        def tick() -> None:
            latest = max(points, key=lambda p: p.search.history[-1][0])
            self._tick(latest.plan.exact.name if latest.plan.exact else "", latest)

        try:
            searches = [point.search for point in points]
            in_child(lambda: _prove_in_rounds(points, self.clock), searches, self.clock, tick)
        except SolverError as error:
            for point in points:
                if not point.search.proved:
                    point.search.note("failure", str(error))


def _prove_in_rounds(points: list[_Point], clock: Clock) -> None:
    """Time that one size does not need goes to those after it. Without a limit, one round does."""
    given: dict[int, float] = {}
    for share in _SHARES:
        points = [point for point in points if not point.search.proved]
        for done, (plan, search, problem) in enumerate(points):
            seconds = share * clock.remaining / (len(points) - done)
            if plan.exact and seconds > given.get(problem.k, 0):
                given[problem.k] = seconds
                search.clock = copy.copy(clock)
                search.clock.limit = clock.used + seconds
                plan.exact.method.run(problem, search)


def _coarse_to_fine(sizes: list[int]) -> list[int]:
    """An order of which every beginning is spread evenly, in case the time runs out."""
    return [sizes[at] for at in sorted(range(len(sizes)), key=lambda at: -(at & -at))]
