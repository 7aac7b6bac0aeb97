"""Where jobs run: on this machine or on a Dask cluster. Both use the same worker processes."""

import contextlib
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

from coterie.errors import CoterieError, InputError, notify, whole_number
from coterie.runtime.threads import cores
from coterie.truth.batch.workers import Work, explain, single_threaded_workers

_CONNECT_SECONDS = 10
_Key = TypeVar("_Key")

#: Those of this process when it is a Dask worker. They end with it.
_cluster_workers = single_threaded_workers()


class Pool(NamedTuple):
    submit: Callable[[Work], Future[Any]]
    #: How many jobs can run at once just now.
    slots: Callable[[], int]


def worker_count(workers: int | None, scheduler: str | None) -> int | None:
    """Check the user's choice of where to run."""
    if workers is not None and scheduler is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
    return None if workers is None else whole_number("workers", workers, 1)


def open_pool(count: int | None, scheduler: str | None) -> contextlib.AbstractContextManager[Pool]:
    return _local_pool(count) if scheduler is None else _cluster_pool(scheduler)


def outcomes(jobs: Iterable[tuple[_Key, Work | str]], pool: Pool) -> Iterator[tuple[_Key, Any]]:
    """Outcomes as they come. Jobs are handed out only a little ahead, to bound the memory."""
    running: dict[Future[Any], _Key] = {}

    def finished(timeout: float) -> Iterator[tuple[_Key, Any]]:
        for future in futures.wait(running, timeout, futures.FIRST_COMPLETED).done:
            try:
                outcome = future.result()
            except futures.CancelledError:
                raise CoterieError(
                    "the scheduler dropped the jobs; run the command again"
                ) from None
            except Exception as error:
                outcome = explain(error)
            yield running.pop(future), outcome

    for key, job in jobs:
        if isinstance(job, str):
            yield key, job
            continue
        running[pool.submit(job)] = key
        yield from finished(timeout=0)
        while len(running) > 2 * pool.slots():
            yield from finished(timeout=1)
    while running:
        yield from finished(timeout=1)


@contextlib.contextmanager
def _local_pool(count: int | None) -> Iterator[Pool]:
    """Leaving the block kills whatever is still running."""
    count = count or cores()
    workers, ended = single_threaded_workers(), threading.Event()
    threads = ThreadPoolExecutor(count)
    try:
        yield Pool(lambda job: threads.submit(job.supervise, workers, ended.is_set), lambda: count)
    finally:
        ended.set()
        threads.shutdown(cancel_futures=True)
        workers.close()


@contextlib.contextmanager
def _cluster_pool(address: str) -> Iterator[Pool]:
    """Dask moves the jobs of a lost worker to another, and cancels ours when we disconnect."""
    client = _connect(address)

    def slots() -> int:
        try:
            return sum(client.nthreads().values())
        except Exception as error:  # Dask has many ways to say that the connection is gone
            raise CoterieError(f"lost the Dask scheduler: {explain(error)}") from None

    try:
        if not slots():
            notify("the scheduler has no workers yet; waiting for them")
        executor = client.get_executor(pure=False)
        yield Pool(lambda job: executor.submit(solve_on_cluster, job), slots)
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=1)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("a cluster needs Dask: pip install 'dask[distributed]'") from None

    class Client(distributed.Client):
        def __del__(self) -> None:
            """Dask's would hold up the exit for 20 s if connecting or closing was cut short."""

    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def solve_on_cluster(job: Work) -> Any:
    """In a process of its own, so that the Dask worker cannot die with it."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    stopped = False

    def abandoned() -> bool:
        nonlocal stopped
        stopped = stopped or state.state == "cancelled" or worker.status.name.startswith("clos")
        return stopped

    outcome = job.supervise(_cluster_workers, abandoned)
    if stopped:
        raise Reschedule  # no fault of the job's, so another worker takes it if it is still wanted
    return outcome
