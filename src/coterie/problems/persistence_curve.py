"""persistence_curve."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from coterie.constraints import Nodes, Rules
from coterie.constraints.constraint import Constraint
from coterie.errors import InputError, whole_number
from coterie.graph.convert import Weight, as_network
from coterie.graph.network import Network
from coterie.graph.solutions import community_labels
from coterie.heuristics.community import combined
from coterie.objectives.community import Community, null_adjusted
from coterie.problems.conclusion import conclude
from coterie.problems.options import Listener, Options, Seed, takes_options
from coterie.problems.plan import Plan, make_plan
from coterie.problems.policy import begin, conduct, ensure_solution, prove
from coterie.problems.progress import Reporter
from coterie.problems.rehearsal import Rehearsal
from coterie.problems.supervisor import note_failure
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


@takes_options
def persistence_curve(
    G: Any,
    ks: Iterable[int] | None = None,
    *,
    weight: Weight = "weight",
    containing: Nodes | None = None,
    excluding: Nodes | None = None,
    rules: Rules | None = None,
    method: str = "auto",
    formulation: str | None = None,
    heuristic: str | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    threshold: int | None = None,
    threads: int | None = None,
    seed: Seed = 0,
    start: Any = None,
    progress: Listener = False,
) -> Curve:
    """Find the most persistent connected community of each size, and the peaks among them.

    Args:
        G: An undirected graph, in any form that ``best_partition`` takes.
        ks: The sizes, such as ``range(5, 50)``. Default: from 1 to the largest component.
        containing: Nodes that every community must hold. A size that cannot is ``infeasible``.
        excluding: Nodes that none may hold.
        rules: Limits on the node data of every community: a list of ``Total`` and ``Mean``.
        time_limit: For the whole curve. A size that it leaves no time for is ``unknown``.
        start: A community of one of the sizes, or an earlier Curve.

    The others are as for ``best_partition``.
    """
    options = Options.of(locals())
    clock = options.start_clock()
    network = as_network(G, weight)
    single = Community(network, k=1, containing=containing, excluding=excluding, rules=rules)
    tracer = _CurveTracer(network, _sizes(network, ks), single.constraints, options, clock)
    return conduct(tracer.run, tracer.curve, options, clock)


def _sizes(network: Network, ks: Any) -> list[int]:
    if ks is None:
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


class _CurveTracer:
    """The policy of a single solve, applied to all sizes stage by stage."""

    def __init__(
        self,
        network: Network,
        sizes: list[int],
        constraints: tuple[Constraint, ...],
        options: Options,
        clock: Clock,
    ) -> None:
        self.network, self.sizes, self.options = network, sizes, options
        self.constraints, self.clock = constraints, clock
        self.starts = _starts(network, sizes, options.start)
        self.points: dict[int, _Point] = {}
        self.hurried = False  # whether a heuristic stage was cut short
        self.current = self._point(sizes[-1])  # refuses bad options before any time is spent

    def run(self, reporter: Reporter) -> None:
        def tick(stage: str, point: _Point) -> None:
            reporter.tick(f"{stage} k={point.problem.k}", point.search)

        def fail(error: BaseException) -> None:
            note_failure(self.current.search, error)

        exact = self.current.plan.exact or self._point(self.sizes[0]).plan.exact
        with Rehearsal(Community.objective if exact else None, self.clock, fail) as rehearsal:
            if heuristic := self.current.plan.heuristic:
                job = self._combine if heuristic.method is combined.METHOD else self._search_each
                rehearsal.beside(job, lambda: tick(heuristic.name, self.current))
            for k in self.sizes:
                if self.clock.used > max(self.clock.limit, 0) + _GRACE:
                    break
                ensure_solution(self._point(k).search)
            self._prove(tick, rehearsal)
        reporter.tick("done", self.current.search, force=True)

    def curve(self, stopped: str | None) -> Curve:
        """What is known so far. ``stopped`` is what cut the call short, if anything did."""
        points, reason = dict(self.points), stopped or "time limit"
        results, adjusted = {}, {}
        for k, (plan, search, _) in points.items():
            unfinished = plan.exact or self.hurried or stopped
            results[k] = conclude(
                search, plan.describe(self.options), reason if unfinished else None
            )
            if search.best is not None:
                adjusted[k] = null_adjusted(self.network, search.best)
        blank = conclude(Search(self.current.problem, self.clock), {}, reason)
        for k in set(self.sizes) - points.keys():
            results[k] = replace(blank, communities=[], problem=blank.problem | {"k": k})
        return Curve(results, adjusted)

    def _point(self, k: int) -> _Point:
        """Made on first use, since on a large graph even that takes time."""
        if k not in self.points:
            problem = Community(self.network, k=k).under(*self.constraints)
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
            if not self.current.search.report.reason:
                yield self.current

    def _search_each(self) -> None:
        for plan, search, problem in self._visit(self.sizes):
            assert plan.heuristic is not None
            plan.heuristic.method.run(problem, search)

    def _combine(self) -> None:
        """A community for every size at once; then a search for each, and its neighbours' best."""
        points = map(self._point, self.sizes)
        for first in islice((point for point in points if not point.search.report.reason), 1):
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

    def _prove(self, tick: Callable[[str, _Point], None], rehearsal: Rehearsal) -> None:
        """One worker serves every size. The smallest and the largest are the easiest."""
        points = [p for p in list(self.points.values()) if p.plan.exact and not p.search.closed]
        points.sort(key=lambda p: min(p.problem.k, self.network.n - p.problem.k))
        if not points or self.clock.expired:
            return

        def tick_latest() -> None:
            latest = max(points, key=lambda p: p.search.history[-1][0])
            tick(latest.plan.exact.name if latest.plan.exact else "", latest)

        rehearsal.finish(tick_latest)
        searches = [point.search for point in points]
        prove(partial(_prove_in_rounds, points, self.clock), searches, tick_latest)


def _prove_in_rounds(points: list[_Point], clock: Clock) -> None:
    """Time that one size does not need goes to those after it. Without a limit, one round does."""
    given: dict[int, float] = {}
    for share in _SHARES:
        points = [point for point in points if not point.search.closed]
        for done, (plan, search, problem) in enumerate(points):
            seconds = share * clock.remaining / (len(points) - done)
            if plan.exact and seconds > given.get(problem.k, 0):
                given[problem.k] = seconds
                search.clock = clock.shortened(seconds)
                plan.exact.method.run(problem, search)


def _coarse_to_fine(sizes: list[int]) -> list[int]:
    """An order of which every beginning is spread evenly, in case the time runs out."""
    return [sizes[at] for at in sorted(range(len(sizes)), key=lambda at: -(at & -at))]
