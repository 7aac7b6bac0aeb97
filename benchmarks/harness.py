"""Runs one case in a process of its own, and writes tables into docs/benchmarks.md."""

import csv
import multiprocessing
import os
import platform
import re
import resource
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "benchmarks.md"
DATA = Path(os.environ.get("COTERIE_DATA", ROOT.parent / "shared"))

#: A suite yields its header, then its rows, then any sentences to go below the table.
Lines = Iterator[Sequence[object] | str]
Suite = Callable[[], Lines]

_PACKAGES = (
    "coterie",
    "highspy",
    "pyscipopt",
    "pyomo",
    "numba",
    "igraph",
    "leidenalg",
    "scalednap",
    "vieclus",
)


@dataclass
class Measured:
    seconds: float
    megabytes: float = 0
    finished: bool = True
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def time(self) -> str:
        """A run that met its limit counts as the limit, and is marked."""
        return f"{self.seconds:.3g}" if self.finished else f"{self.seconds:.0f}†"

    @property
    def cell(self) -> str:
        """The time and, without a proof, the gap."""
        gap = "no solution" if self.facts.get("gap") is None else f"gap {self.facts['gap']:.2g}"
        return self.time if self.finished else f"{self.time} ({gap})"

    @property
    def memory(self) -> str:
        return f"{self.megabytes:,.0f}"


def graph(name: str, folder: str = "graphs") -> Any:
    """A public graph from the data folder, as a networkx graph."""
    import coterie

    return coterie.read_graph(DATA / folder / f"{name}.edges")


def references() -> list[dict[str, str]]:
    """The known values, one published optimum corrected: see docs/departures.md."""
    with (DATA / "reference.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if (row["graph"], row["cohesion"]) == ("polbooks", "extra-weak"):
            row["value"] = "0.526985"
    return rows


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    outcome = call()
    return time.perf_counter() - start, outcome


def solved(solve: Callable[[], Any], known: float | None = None) -> Measured:
    """Time a solve in this process. A benchmark of a wrong answer is worthless, so stop at one."""
    seconds, result = timed(solve)
    proved = result.status in ("optimal", "infeasible")
    wrong = known is not None and (result.bound < known - 1e-6 or result.value > known + 1e-6)
    if wrong or "failure" in result.method:
        raise RuntimeError(f"{result!r}, {result.method.get('failure')}; the optimum is {known}")
    return Measured(seconds, finished=proved, facts={"result": result, "gap": result.gap})


def cohesion_graphs() -> list[str]:
    return list(dict.fromkeys(row["graph"] for row in references() if row["cohesion"]))


def isolated(
    case: Callable[..., Measured], *arguments: Any, limit: float | None = None
) -> Measured:
    """Run ``case`` in a new process and add its peak memory. ``limit`` is for a peer."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, case, arguments))
    process.start()
    sender.close()
    try:
        if limit is not None and not receiver.poll(limit + 2):  # two seconds for its imports
            return Measured(limit, finished=False)
        measured = receiver.recv()
        process.join(5)
        return measured
    finally:
        process.kill()
        process.join()


def _serve(sender: Any, case: Callable[..., Measured], arguments: tuple[Any, ...]) -> None:
    measured = case(*arguments)
    measured.megabytes = peak_megabytes()
    sender.send(measured)


def peak_megabytes() -> float:
    """Of this process and its worker, added up. ru_maxrss would include the parent's."""
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    peaks = [Path(f"/proc/{p.pid}/status").read_text().partition("VmHWM:")[2] for p in family]
    own, *workers = (int(peak.split()[0]) for peak in peaks if peak)
    killed = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return (own + max(sum(workers), killed)) / 1024


def publish(name: str, lines: Lines) -> None:
    """Print a suite's table as it comes, then put it between its marks on the page."""
    text: list[str] = []
    for line in lines:
        row = f"\n{line}" if isinstance(line, str) else f"| {' | '.join(map(str, line))} |"
        text.append(row if text else f"{row}\n|{'---|' * len(line)}")
        print(text[-1], flush=True)
    marks = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    body = "\n".join(text)
    page, found = marks.subn(lambda at: f"{at[1]}{body}\n{at[2]}", PAGE.read_text())
    if not found:
        raise LookupError(f"{PAGE.name} has no place for {name}")
    PAGE.write_text(page)


def machine() -> Lines:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0))
    versions = ", ".join(f"{package} {metadata.version(package)}" for package in _PACKAGES)
    yield "hardware", "software"
    yield (
        f"{model[1] if model else platform.machine()}, {cores} cores, {memory:.0f} GB",
        f"{platform.system()}, Python {platform.python_version()}, {versions}",
    )
