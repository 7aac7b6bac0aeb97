"""resolution_profile, by the method of Eisner and Severance.

Solve at both ends, then wherever the lines of two partitions cross. If nothing beats them there,
that is a breakpoint; and a partition that is optimal at both ends of a segment is so throughout.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any

from coterie.constraints import Groups, Rules
from coterie.errors import InputError, choose, notify
from coterie.graph.arithmetic import rounded_up
from coterie.graph.convert import Weight, as_network
from coterie.objectives.cliques import CliquePartitioning, exact_amount
from coterie.problems.conclusion import UNRESOLVED, conclude
from coterie.problems.envelope import Line, Piece, lower_hull, upper_envelope
from coterie.problems.families import make_problem
from coterie.problems.options import Listener, Options, Seed, takes_options, without_options
from coterie.problems.plan import Plan, make_plan
from coterie.problems.policy import begin, conduct, ensure_solution, run
from coterie.problems.progress import Reporter
from coterie.results.profile import Profile, Segment, chord
from coterie.results.result import Result
from coterie.runtime.clock import Clock
from coterie.search import Search

#: The objectives that have a resolution, and the range that is looked at unless one is given.
_RANGES = {"modularity": (0.5, 2), "cpm": (0, 1)}
#: The heuristic runs at so many resolutions: fewer on a large graph, whose partitions fill memory.
_MOST_GUESSES, _FEWEST_GUESSES, _MOST_LABELS = 400, 8, 3_000_000


@takes_options
def resolution_profile(
    G: Any,
    objective: str = "modularity",
    low: float | Fraction | None = None,
    high: float | Fraction | None = None,
    *,
    weight: Weight = "weight",
    blocks: Any = None,
    null_model: str | None = None,
    cohesion: str | None = None,
    max_communities: int | None = None,
    min_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    together: Groups | None = None,
    apart: Groups | None = None,
    connected: bool = False,
    n_communities: int | None = None,
    rules: Rules | None = None,
    method: str = "auto",
    formulation: str | None = None,
    heuristic: str | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    threshold: int | None = None,
    threads: int | None = None,
    seed: Seed = 0,
    progress: Listener = False,
) -> Profile:
    """Find the partitions that are optimal somewhere in a range of resolutions, and where.

    Args:
        objective: ``modularity`` or ``cpm``.
        low: The least resolution. Default: 0.5 for modularity, 0 for cpm.
        high: The greatest. Default: 2 for modularity, 1 for cpm.
        time_limit: For the whole profile.

    The others are as for ``best_partition``.
    """
    arguments = dict(locals())
    options = Options.of(arguments)
    clock = options.start_clock()
    usual = _RANGES[choose("objective for a profile", objective, _RANGES)]
    keywords = without_options(arguments, "G", "weight", "low", "high")
    problem = make_problem(as_network(G, weight), **keywords)
    assert isinstance(problem, CliquePartitioning)
    first = exact_amount("low", usual[0] if low is None else low, problem.most_resolution)
    last = exact_amount("high", usual[1] if high is None else high, problem.most_resolution)
    if first > last:
        raise InputError(f"low is {float(first):g}, above high, which is {float(last):g}")
    for notice in problem.notices:
        notify(notice)
    tracer = _ProfileTracer(problem, first, last, options, clock)
    return conduct(tracer.run, tracer.profile, options, clock)


class _ProfileTracer:
    def __init__(
        self,
        problem: CliquePartitioning,
        low: Fraction,
        high: Fraction,
        options: Options,
        clock: Clock,
    ) -> None:
        self.problem, self.low, self.high = problem, low, high
        self.options, self.clock = options, clock
        self.plan = make_plan(problem.at(high), options)
        self.searches: dict[Fraction, Search] = {}
        self.lines: list[Line] = []
        self.pieces: list[Piece] = []
        self.hurried = False
        for end in (low, high):
            self._search(end)

    def run(self, reporter: Reporter) -> None:
        if self.plan.heuristic:
            self._guess(reporter)
        if self.plan.exact:
            self._prove(reporter)
        reporter.tick("done", self.searches[self.low], force=True)

    def _guess(self, reporter: Reporter) -> None:
        """At each breakpoint in turn, the one with most room above it first."""
        plan, tried = replace(self.plan, exact=None), set[Fraction]()
        most = min(_MOST_GUESSES, max(_FEWEST_GUESSES, _MOST_LABELS // self.problem.network.n))
        end = self.clock.used + self.clock.remaining / (3 if self.plan.exact else 1)
        while (waiting := self._corners() - tried) and len(tried) < most:
            if tried and self.clock.used > end:
                self.hurried = True
                return
            if waiting & {self.low, self.high}:
                at = min(waiting & {self.low, self.high})
            else:
                reached = [(r, self._value(r)) for r in sorted(tried)]
                at = max(sorted(waiting), key=lambda r: chord(reached, r) - self._value(r))
            tried.add(at)
            self._solve(
                at, plan, max(0, end - self.clock.used) / (2 if len(tried) == 1 else 1), reporter
            )

    def _prove(self, reporter: Reporter) -> None:
        """Each open breakpoint gets its share of the time left, and again if that has doubled."""
        plan, given = replace(self.plan, heuristic=None), dict[Fraction, float]()
        while not (self.clock.expired or self._infeasible):
            hull = self._hull()
            waiting = sorted(r for r in self._corners() if not self._is_settled(r, hull))
            share = self.clock.remaining / max(1, len(waiting))
            due = [r for r in waiting if share > 2 * given.get(r, 0)]
            if not due:
                self.hurried |= any(
                    not (s.report.failure or s.closed) for s in map(self._search, waiting)
                )
                return
            at = min(due, key=lambda r: given.get(r, 0))
            given[at] = min(3 * share, self.clock.remaining / min(len(waiting), 2))
            self._solve(at, plan, given[at], reporter)

    def _solve(self, at: Fraction, plan: Plan, seconds: float, reporter: Reporter) -> None:
        search = self._search(at)
        search.clock = Clock(min(seconds, self.clock.remaining))
        if plan.exact and self.lines:
            search.offer(max(self.lines, key=lambda line: line.at(at)).labels)
        try:
            run(plan, search, reporter)
        finally:
            self._learn(search)

    def _search(self, at: Fraction) -> Search:
        if at not in self.searches:
            search = begin(self.problem.at(at), self.plan, self.options, self.clock)
            search.settings = replace(search.settings, thorough=False)
            self.searches[at] = search
        return self.searches[at]

    def _learn(self, search: Search) -> None:
        if search.best is not None:
            lines = [*self.lines, Line.of(self.problem, search.best)]
            self.pieces = upper_envelope(lines, self.low, self.high)
            self.lines = [piece.line for piece in self.pieces]

    def _corners(self) -> set[Fraction]:
        return {self.high, self.low, *(piece.low for piece in self.pieces)}

    def _value(self, at: Fraction) -> Fraction:
        return max(line.at(at) for line in self.lines)

    @property
    def _infeasible(self) -> Search | None:
        """No constraint depends on the resolution, so one proof does for all."""
        return next((s for s in self.searches.values() if s.proved and s.best is None), None)

    def _hull(self) -> list[tuple[Fraction, Fraction]]:
        """The best bounds. One that a partition from another resolution beats is dropped."""
        bounds = {}
        for at, search in self.searches.items():
            known = self._value(at) if self.lines else None
            claimed = _bound_of(search)
            if known is not None and claimed + Fraction(search.margin or 0) < known:
                search.contradicted = True
                claimed = Fraction(search.problem.cheap_bound() + search.precision.rounding)
                search.note(
                    failure=search.report.failure or f"a checked solution beats the bound at {at}"
                )
            bounds[at] = claimed if known is None else max(claimed, known)
        return lower_hull(bounds.items())

    def _is_settled(self, at: Fraction, hull: list[tuple[Fraction, Fraction]]) -> bool:
        return bool(self.lines) and chord(hull, at) <= self._value(at)

    def profile(self, stopped: str | None) -> Profile:
        stopped = stopped or ("time limit" if self.hurried else None)
        if not self.lines:
            ensure_solution(self.searches[self.low])
            self._learn(self.searches[self.low])
        method = self.plan.describe(self.options)
        if self._infeasible:
            return Profile((Segment(self.low, self.high, conclude(self._infeasible, method)),), ())
        hull = self._hull()
        segments = [
            Segment(p.low, p.high, self._result(p, hull, stopped), float(p.line.slope))
            for p in self.pieces
        ] or [Segment(self.low, self.high, conclude(self.searches[self.low], method, stopped))]
        return Profile(tuple(segments), tuple((at, float(bound)) for at, bound in hull))

    def _result(
        self, piece: Piece, hull: list[tuple[Fraction, Fraction]], stopped: str | None
    ) -> Result:
        """At a short decimal in the segment, with the status of all of it."""
        at = _plainest(piece.low, piece.high)
        search = Search(self.problem.at(at), self.clock)
        search.offer(piece.line.labels)
        ends = [self.searches[r] for r in (piece.low, piece.high) if r in self.searches]
        stopped = stopped or (UNRESOLVED if any(s.closed and not s.proved for s in ends) else None)
        failure = next(filter(None, (end.report.failure for end in ends)), None)
        checks = dict.fromkeys(check for end in ends for check in end.report.checked_by)
        search.report = replace(search.report, failure=failure, checked_by=tuple(checks))
        result = conclude(search, self.plan.describe(self.options), stopped)
        assert result.value is not None
        if not all(self._is_settled(r, hull) for r in (piece.low, piece.high)):
            bound = max(rounded_up(chord(hull, at)), result.value)
            return replace(result, bound=bound, gap=bound - result.value)
        method = {k: v for k, v in result.method.items() if k != "stopped"}
        proof = "solver" if self.plan.exact and self.plan.exact.method.pyomo else "safe-bounds"
        if margin := max((end.margin or 0 for end in self.searches.values()), default=0):
            method["margin"] = margin
        return replace(
            result, status="optimal", bound=result.value, gap=0.0, method=method | {"proof": proof}
        )


def _bound_of(search: Search) -> Fraction:
    """The optimum, if that is proved. A search whose bound was refuted has only the cheap one."""
    if search.proved and search.incumbent:
        return Fraction(search.incumbent.value)
    cheap = math.inf if math.isfinite(search.ceiling) else search.problem.cheap_bound()
    return Fraction(min(search.ceiling, cheap + search.precision.rounding))


def _plainest(low: Fraction, high: Fraction) -> Fraction:
    """The middle, rounded as far as leaves it strictly inside."""
    middle = (low + high) / 2
    places = count(-math.ceil(math.log10(max(float(middle), 1.0))))
    return (
        middle if low == high else next(r for r in map(middle.__round__, places) if low < r < high)
    )
