"""A batch's jobs, and how one is solved in a worker process."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

from coterie.errors import CoterieError, SolverError
from coterie.graph.network import Network
from coterie.problems.families import make_problem
from coterie.problems.options import Options
from coterie.problems.policy import solve_problem
from coterie.results.result import Result
from coterie.runtime.serving import Line
from coterie.runtime.workers import ONE_THREAD, WorkerDied, Workers

#: A result, or why there is none.
Outcome = Result | str

POLL = 0.1
_TRIES = 2
_SAME_SET_ORDER = {"PYTHONHASHSEED": "0"}


class Work(Protocol):
    """What a pool takes."""

    def supervise(self, workers: Workers, abandoned: Callable[[], bool]) -> Any:
        """Have one of the workers do it, and return the outcome, or a text that says why not."""


@dataclass(frozen=True)
class Job:
    """All that a worker needs, the graph included."""

    network: Network
    objective: str
    parameters: dict[str, Any]
    options: Options

    def run(self, line: Line) -> Outcome:
        try:
            clock = self.options.start_clock()
            problem = make_problem(self.network, self.objective, **self.parameters)
            return solve_problem(problem, replace(self.options, threads=1), clock)
        except Exception as error:
            return explain(error)

    def supervise(self, workers: Workers, abandoned: Callable[[], bool]) -> Outcome:
        """A job whose process dies gets one more try, since the job may not be to blame."""
        outcome = "the job was abandoned"
        for _ in range(_TRIES):
            try:
                with workers.running(pickle.dumps(self.run)) as worker:
                    while not abandoned():
                        if message := worker.receive(POLL):
                            return message[1]
                    break
            except WorkerDied as error:
                outcome = str(error)
            except SolverError as error:
                return str(error)
        return outcome


def explain(error: BaseException) -> str:
    return str(error) if isinstance(error, CoterieError) else f"{type(error).__name__}: {error}"


def single_threaded_workers() -> Workers:
    return Workers(ONE_THREAD | _SAME_SET_ORDER)
