"""The command as a user meets it: start-up, time limits, Ctrl-C and batches."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

from benchmarks.harness import DATA, Lines, Suite, graph, timed

COMMAND = str(Path(sys.executable).with_name("coterie"))
LIMIT = 3


def _seconds(*line: str, **environment: str) -> float:
    run = partial(subprocess.run, check=True, capture_output=True, env=os.environ | environment)
    return timed(lambda: run(line))[0]


def start_up() -> Lines:
    yield "command", "seconds, best of 5", "the very first run, median of 3"
    imports = "import networkx, numba, scipy.sparse, highspy"
    for line in (["-c", "pass"], ["-c", imports]):
        best = min(_seconds(sys.executable, *line) for _ in range(5))
        yield f'baseline: `python -c "{line[1]}"`', f"{best:.2f}", ""
    for text in (
        "--help",
        "partition karate",
        "partition karate --objective persistence",
        "partition karate --objective permanence",
        "community karate -k 5",
    ):
        with tempfile.TemporaryDirectory() as folder:
            seconds = [
                _seconds(COMMAND, *text.split(), NUMBA_CACHE_DIR=f"{folder}/{cache}")
                for cache in "abc" + 5 * "c"
            ]
        first, later = statistics.median(seconds[:3]), min(seconds[3:])
        yield f"`coterie {text}`", f"{later:.2f}", f"{first:.1f}"


def supervising() -> Lines:
    """A warm default solve, beside the same with the exact method called in this process."""
    import coterie
    from coterie.problems import policy

    yield "graph", "objective", "ms in a worker, median of 15", "ms with no supervision"
    for name, objective in (
        ("karate", "modularity"),
        ("karate", "persistence"),
        ("football", "modularity"),
    ):
        solve, medians = partial(coterie.best_partition, graph(name), objective), []
        for supervise in (policy.in_worker, lambda job, *_: job()):
            with mock.patch.object(policy, "in_worker", supervise):
                medians.append(statistics.median(timed(solve)[0] for _ in range(15)))
        yield name, objective, *(f"{1000 * median:.0f}" for median in medians)


def _after_ctrl_c(line: list[str]) -> float:
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        time.sleep(LIMIT)
        if process.poll() is not None:
            raise RuntimeError(f"{line} ended before Ctrl-C, so it is no hard case")
        process.send_signal(signal.SIGINT)
        seconds, code = timed(process.wait)
    if code not in (0, 130):
        raise RuntimeError(f"{line} ended with {code}")
    return seconds


def limits() -> Lines:
    yield "command", f"seconds with `--time-limit {LIMIT}`", "seconds after Ctrl-C"
    for text in (
        "partition email --solver highs",
        "partition jazz --cohesion strong --solver scip",
        "partition jazz --formulation clique-partitioning --solver highs",
        "partition polbooks --formulation slots --cohesion extra-weak --solver scip",
        "partition foodweb_baydry --objective persistence",
        "partition polbooks --objective permanence",
        "community planted100 -k 50 --formulation p1 --solver highs",
        "curve jazz",
    ):
        verb, name, *flags = text.split()
        file = min(DATA.glob(f"*/{name}.edges"))
        line = [COMMAND, verb, str(file), *flags, "--method", "exact"]
        _seconds(*line, "--time-limit", "1")  # compile first
        yield (
            f"`{text}`",
            f"{_seconds(*line, '--time-limit', str(LIMIT)):.2f}",
            f"{_after_ctrl_c(line):.2f}",
        )


def batch() -> Lines:
    yield "workers", "seconds", "throughput"
    with tempfile.TemporaryDirectory() as folder:
        graphs = f"{folder}/graphs"
        _seconds(COMMAND, "generate", "caveman", "--count", "600", "-o", graphs)
        alone = 0.0
        for workers in ("1", "2"):
            seconds = _seconds(
                COMMAND, "batch", graphs, "-o", f"{folder}/{workers}.jsonl", "--workers", workers
            )
            alone = alone or seconds
            yield workers, f"{seconds:.1f}", f"{alone / seconds:.2f}"


SUITES: dict[str, Suite] = {
    "start-up": start_up,
    "supervising": supervising,
    "limits": limits,
    "batch": batch,
}
