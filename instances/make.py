"""Remake the catalogue: generate its graphs and prove their optima. It resumes if interrupted."""

import argparse
import csv
import json
import re
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import draws
import proofs

from coterie.io.output import atomic_write
from coterie.results.result import Result
from coterie.truth import Entry, read_batch, solve_batch
from coterie.truth.batch.journal import open_journal
from coterie.truth.generators.files import write_generated

HERE = Path(__file__).resolve().parent
PROBLEMS = ("modularity", "persistence", "community,k=25%")
HARD = HERE / "hard"
CPM = "cpm,resolution=0.1"
COHESION = [f"modularity,cohesion={condition}" for condition in proofs.WEAKER]
#: What each folder's further.jsonl is to hold, on the graphs that ``takes_further`` picks.
FURTHER = {HERE: [CPM, *COHESION], HARD: [CPM, *COHESION[:2]]}
#: Seconds for each search, unless --time-limit is given.
TIME_LIMITS = {"catalogue": 300, "hard": 40, "unique": 60, "further": 5, "public": 300}
PUBLIC_FORMAT_VERSION = 1
MOST_PUBLIC_NODES = 400


def recipes() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The name, family and parameters of each graph."""
    for cliques, size in ((5, 3), (6, 5), (10, 3), (15, 4), (24, 5), (30, 5)):
        yield f"ring-{cliques}x{size}", "ring-of-cliques", {"cliques": cliques, "size": size}
    for n in (15, 25, 40, 60, 80, 100, 120, 150):
        for letter, rewire in zip("abcd", (0.05, 0.1, 0.15, 0.2), strict=True):
            yield f"caveman-{n}{letter}", "caveman", {"caves": n // 5, "rewire": rewire}
    for n in (15, 20, 25, 30, 35, 40, 45, 50):
        for letter in "abcd":
            yield f"planted-{n}{letter}", "planted", {"nodes": n}
    for n in (20, 30, 40, 50):
        for letter, p_out in zip("abcd", (0.02, 0.035, 0.05, 0.065), strict=True):
            yield f"two-block-{n}{letter}", "two-block", {"nodes": n, "p_out": p_out}
    for n in (20, 30, 40, 50, 60, 80, 100, 120, 150):
        for letter, mu in zip("abcd", (0.1, 0.2, 0.3, 0.4), strict=True):
            mu = mu if n <= 100 else round(0.8 * mu, 2)
            yield f"lfr-{n}{letter}", "lfr", {"nodes": n, "mu": mu, "average_degree": 5}


def make_catalogue(**options: Any) -> None:
    for pattern in ("*.edges", "*.labels"):
        for file in HERE.glob(pattern):
            file.unlink()
    for name, family, parameters in recipes():
        write_generated(HERE, name, family, zlib.crc32(name.encode()), **parameters)
    draft = HERE / ".optima.jsonl"
    entries = solve_batch(HERE, draft, PROBLEMS, pattern="*.edges", retry=True, **options)
    if unproved := [f"{e.name} ({e.problem})" for e in entries if not e.proved]:
        sys.exit(f"not proved: {', '.join(unproved)}; run again with a longer --time-limit")
    publish(entries, HERE / "optima.jsonl")
    draft.unlink()


def make_hard(**options: Any) -> None:
    """Keep every draw that is proved, and no other."""
    HARD.mkdir(exist_ok=True)
    draft, entries = HARD / ".optima.jsonl", []
    for name, family in draws.FAMILIES.items():
        draws.write_draws(HARD, name)
        entries += solve_batch(HARD, draft, family.problem, pattern=f"{name}-*.edges", **options)
    publish(entries, HARD / "optima.jsonl")
    for file in set(HARD.glob("*.edges")) - {entry.path for entry in entries if entry.proved}:
        file.unlink()
    draft.unlink()


def make_unique(time_limit: float, **_: Any) -> None:
    """Say in each optima.jsonl whether the optimum is unique."""

    def settle(entry: Entry, _: dict[tuple[str, str], Entry]) -> Result:
        assert entry.result
        return proofs.settled(entry.result, proofs.problem_on(entry, entry.problem), time_limit)

    for folder in FURTHER:
        answer_each(read_batch(folder / "optima.jsonl"), settle, folder / ".unique.jsonl")
    for folder in FURTHER:
        publish(read_batch(folder / ".unique.jsonl"), folder / "optima.jsonl")
    for folder in FURTHER:
        (folder / ".unique.jsonl").unlink()


def make_further(time_limit: float, **_: Any) -> None:
    """Keep what is proved of the further problems, with its uniqueness."""
    plain = {(e.path.name, e.problem): e for folder in FURTHER for e in modularity_optima(folder)}

    def solve(entry: Entry, done: dict[tuple[str, str], Entry]) -> Result:
        problem, known = proofs.problem_on(entry, entry.problem), plain | done
        keys = ((entry.path.name, text) for text in proofs.wider_problems(entry.problem))
        result = proofs.prove(problem, (known[key] for key in keys if key in known), time_limit)
        return proofs.settled(result, problem, max(time_limit, TIME_LIMITS["unique"]))

    options = {"method": "exact", "time_limit": str(float(time_limit))}
    for text in FURTHER[HERE]:
        for folder in (folder for folder in FURTHER if text in FURTHER[folder]):
            graphs = filter(takes_further, modularity_optima(folder))
            asked = [
                replace(e, task=replace(e.task, problem=text, options=options)) for e in graphs
            ]
            answer_each(asked, solve, folder / ".further.jsonl")
    for folder in FURTHER:
        publish(read_batch(folder / ".further.jsonl"), folder / "further.jsonl")
    for folder in FURTHER:
        (folder / ".further.jsonl").unlink()


def modularity_optima(folder: Path) -> list[Entry]:
    return [e for e in read_batch(folder / "optima.jsonl") if e.problem.startswith("modularity")]


def takes_further(entry: Entry) -> bool:
    """Undirected graphs with neither signs nor sides."""
    assert entry.result
    return entry.problem == "modularity" and not entry.result.graph["directed"]


def answer_each(
    asked: list[Entry], answer: Callable[[Entry, dict[tuple[str, str], Entry]], Result], draft: Path
) -> None:
    """Add to the draft what it lacks. ``answer`` also gets what it has, by file and problem."""
    with open_journal(draft) as journal:
        for done, entry in enumerate(asked, 1):
            known = journal.entries.get((entry.path.name, entry.problem))
            if known is None or known.task != entry.task:
                result = answer(entry, journal.entries)
                show(journal.add(entry.path.name, entry.task, result), done, len(asked))


def publish(entries: Iterable[Entry], file: Path) -> None:
    """Replace a batch file with the proved entries."""
    (new := file.with_name(".new.jsonl")).unlink(missing_ok=True)
    with open_journal(new) as journal:
        for entry in entries:
            if entry.result and entry.proved:
                journal.add(entry.path.name, entry.task, entry.result)
    new.replace(file)


def write_counts(**_: Any) -> None:
    """Rewrite the two tables of the README."""
    text = (page := HERE / "README.md").read_text()
    for mark, rows in (("draws", draw_counts()), ("optima", optimum_counts())):
        start, end = f"<!-- {mark} -->\n", "<!-- end -->"
        before, _, rest = text.partition(start)
        table = "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
        text = before + start + table + rest[rest.index(end) :]
    atomic_write(page, text)


def draw_counts() -> Iterator[list[Any]]:
    yield ["family", "nodes", "drawn", "proved", "mean seconds", "most seconds", "not proved"]
    yield ["---"] * 7
    seconds = {e.name: e.result.seconds for e in modularity_optima(HARD) if e.result}
    for family, (_, sizes, _) in draws.FAMILIES.items():
        names = [name for name, _ in draws.names(family)]
        took = [seconds[name] for name in names if name in seconds]
        lost = ", ".join(name.removeprefix(f"{family}-") for name in names if name not in seconds)
        counts = [", ".join(map(str, sizes)), len(names), len(took)]
        yield [f"`{family}`", *counts, f"{sum(took) / len(took):.1f}", f"{max(took):.1f}", lost]


def optimum_counts() -> Iterator[list[Any]]:
    yield ["collection", "problem", "proved", "not proved", "unique", "tied", "not settled"]
    yield ["---"] * 7
    for name, folder in (("catalogue", HERE), ("hard", HARD)):
        own = read_batch(folder / "optima.jsonl")
        tried = Counter(entry.problem for entry in own)
        if folder == HARD:
            tried = Counter(f.problem for n, f in draws.FAMILIES.items() for _ in draws.names(n))
        tried.update(dict.fromkeys(FURTHER[folder], sum(map(takes_further, own))))
        entries = own + read_batch(folder / "further.jsonl")
        for problem, count in tried.items():
            found = Counter(e.result.unique for e in entries if e.result and e.problem == problem)
            counts = [found.total(), count - found.total(), found[True], found[False], found[None]]
            yield [f"`{name}`", f"`{problem}`", *counts]


def make_public(data: Path, **options: Any) -> None:
    """Keep what we prove of the problems in reference.csv and on the real graphs."""
    draft = HERE / ".public.jsonl"
    graphs = []
    for file, problems in public_problems(data).items():
        if "citation" in header(file):
            entries = solve_batch(file.parent, draft, problems, pattern=file.name, **options)
            if proved := [
                e.result.to_dict() for e in entries if e.result and e.status == "optimal"
            ]:
                graphs.append(public_entry(file, proved))
    stored = {"format_version": PUBLIC_FORMAT_VERSION, "graphs": graphs}
    atomic_write(HERE / "public.json", json.dumps(stored, indent=1) + "\n")
    draft.unlink(missing_ok=True)


def header(file: Path) -> dict[str, str]:
    return dict(re.findall(r"^# (\w+): (.*)", file.read_text(), re.MULTILINE))


def public_entry(file: Path, results: list[dict[str, Any]]) -> dict[str, Any]:
    optima = [{key: r[key] for key in ("problem", "value", "exact_value")} for r in results]
    credit = header(file)["citation"]
    return {"name": file.stem, "credit": credit, **results[0]["graph"], "optima": optima}


def public_problems(data: Path) -> dict[Path, list[str]]:
    """The known values in the two tables are not looked at."""
    problems = defaultdict(list)
    with (data / "reference.csv").open(newline="") as table:
        for row in csv.DictReader(table):
            file = data / "graphs" / f"{row['graph']}.edges"
            if int(header(file).get("n", 0)) <= MOST_PUBLIC_NODES:
                settings = (f"{key}={row[key]}" for key in ("cohesion", "k") if row[key])
                problems[file].append(",".join([row["problem"], *settings]))
    with (data / "real" / "status.csv").open(newline="") as table:
        for row in csv.DictReader(table):
            if row["problem"] in ("modularity", "persistence"):
                problems[data / "real" / f"{row['graph']}.edges"].append(row["problem"])
    problems[data / "graphs" / "power.edges"].append("modularity")
    return problems


def show(entry: Entry, done: int, total: int) -> None:
    took = f" in {entry.result.seconds:.1f} s" if entry.result else f": {entry.error}"
    if entry.result and entry.result.unique is not None:
        took += ", unique" if entry.result.unique else ", tied"
    print(f"[{done}/{total}] {entry.name}, {entry.problem}: {entry.status}{took}", flush=True)


STEPS: dict[str, Callable[..., None]] = {
    "catalogue": make_catalogue,
    "hard": make_hard,
    "unique": make_unique,
    "further": make_further,
    "counts": write_counts,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="*", help=f"default: {' '.join(STEPS)}")
    parser.add_argument(
        "--public",
        type=Path,
        metavar="DATA",
        help="remake public.json instead, from a folder with reference.csv, graphs/ and real/",
    )
    parser.add_argument("--time-limit", type=float, help="seconds per search")
    parser.add_argument("--workers", type=int, help="default: one per core")
    given = parser.parse_args()
    if unknown := set(given.steps) - set(STEPS):
        parser.error(f"no step {', '.join(unknown)}; there are {', '.join(STEPS)}")

    def options(step: str) -> dict[str, Any]:
        limit = given.time_limit or TIME_LIMITS.get(step)
        return {"method": "exact", "report": show, "workers": given.workers, "time_limit": limit}

    if given.public:
        return make_public(given.public, **options("public"))
    finished = HERE / ".finished"  # the steps that an interrupted run need not repeat
    done = finished.read_text().split() if finished.exists() and not given.steps else []
    for step in given.steps or [step for step in STEPS if step not in done]:
        STEPS[step](**options(step))
        if not given.steps:
            finished.write_text(" ".join(done := [*done, step]))
    if not given.steps:
        finished.unlink()


if __name__ == "__main__":
    main()
