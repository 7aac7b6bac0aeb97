"""Has the worker compile the exact method while the caller compiles the heuristic."""

import contextlib
import pkgutil
from collections.abc import Callable
from functools import partial
from typing import Self

from coterie.errors import SolverError
from coterie.graph.convert import as_network
from coterie.problems.families import family_of
from coterie.problems.supervisor import Job, in_thread, in_worker
from coterie.runtime.clock import COMPILER, Clock
from coterie.runtime.threads import Thread
from coterie.search import Search

#: Its own time limit, which leaves out compilation like any other.
_SECONDS = 4.0
_POLL, _WIND_UP = 0.05, 0.5


class _Cancelled(Exception):
    pass


class Rehearsal:
    """A proof on a small graph, supervised like any other, of which only the compiled code is kept.

    It starts only once something compiles here, so a warm solve never has one. It is always of the
    default method, which also checks the solvers of Pyomo models.
    """

    def __init__(
        self, objective: str | None, clock: Clock, fail: Callable[[BaseException], None]
    ) -> None:
        """``objective`` is None if no proof will follow.

        When the ``with`` block ends, ``fail`` gets any error of the thread that supervises.
        """
        self._objective, self._clock, self._fail = objective, clock, fail
        self._own = Clock()
        self._thread: Thread | None = None  # once it has started
        self._cancelled = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """If it still runs, no proof wants it, and its worker is killed."""
        self._cancelled = True
        if self._thread and self._thread.wait(_WIND_UP) and self._thread.error:
            self._fail(self._thread.error)

    def beside(self, heuristic: Job, tick: Job) -> None:
        """Run the heuristic, and rehearse meanwhile if it compiles."""

        def watch() -> None:
            tick()
            if self._objective and not self._thread and COMPILER.depth:
                self._own = Clock(_SECONDS)
                job = partial(_rehearse, self._objective, self._own)
                self._thread = Thread(partial(self._supervise, job))

        in_thread(heuristic, self._clock, watch)

    def finish(self, tick: Job) -> None:
        """Free the worker once its present kernel is compiled, at no cost to the time left."""
        if self._thread:
            before = self._clock.used
            self._own.halt()
            while not self._thread.wait(_POLL):
                tick()
            self._clock.limit += self._clock.used - before

    def _supervise(self, job: Job) -> None:
        with contextlib.suppress(SolverError, _Cancelled):  # the proof will speak for itself
            in_worker(job, [], self._own, self._check)

    def _check(self) -> None:
        if self._cancelled:
            raise _Cancelled


def _rehearse(objective: str, clock: Clock) -> None:
    import networkx as nx

    family = family_of(objective)
    problem = family.sample(as_network(nx.karate_club_graph(), None))
    search = Search(problem, clock)
    search.offer(problem.fallback())
    pkgutil.resolve_name(next(iter(family.formulations.values()))).run(problem, search)
