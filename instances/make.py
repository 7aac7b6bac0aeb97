"""Remake the catalogue: generate its graphs and prove their optima. It resumes if interrupted."""

import argparse
import csv
import json
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coterie.io.output import atomic_write
from coterie.truth import Entry, solve_batch
from coterie.truth.generators.files import write_generated

HERE = Path(__file__).resolve().parent
PROBLEMS = ("modularity", "persistence", "community,k=25%")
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
    lines = {}
    for line in draft.read_text().splitlines(keepends=True):
        data = json.loads(line)
        lines[data["file"], data["task"]["problem"]] = line
    atomic_write(HERE / "optima.jsonl", "".join(lines[e.path.name, e.problem] for e in entries))
    draft.unlink()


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
            if row["problem"] == "modularity":
                problems[data / "real" / f"{row['graph']}.edges"].append("modularity")
    return problems


def show(entry: Entry, done: int, total: int) -> None:
    took = f" in {entry.result.seconds:.1f} s" if entry.result else f": {entry.error}"
    print(f"[{done}/{total}] {entry.name}, {entry.problem}: {entry.status}{took}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--public",
        type=Path,
        metavar="DATA",
        help="remake public.json instead, from a folder with reference.csv, graphs/ and real/",
    )
    parser.add_argument("--time-limit", type=float, default=300, help="seconds per solve")
    parser.add_argument("--workers", type=int, help="default: one per core")
    options = vars(parser.parse_args()) | {"method": "exact", "report": show}
    if data := options.pop("public"):
        make_public(data, **options)
    else:
        make_catalogue(**options)


if __name__ == "__main__":
    main()
