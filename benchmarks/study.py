"""How often heuristics reach the catalogue's optima. Rewrites the tables in docs/ground-truth.md.

Run it from the checkout, with leidenalg installed: python -m benchmarks.study
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from coterie.truth import Comparison, compare
from coterie.truth.comparison.figures import grouped, percent

PAGE = Path(__file__).resolve().parents[1] / "docs" / "ground-truth.md"
TIME_LIMIT = 60

#: Collection and problem -> baseline -> its runs on each graph.
STUDY = {
    ("catalogue", "modularity"): {"louvain": 5, "leiden": 5, "coterie": 1},
    ("catalogue", "cpm"): {"leiden": 5, "coterie": 1},
    ("catalogue", "persistence"): {"coterie-milan": 5, "coterie": 1},
    ("catalogue", "community,k=25%"): {"coterie": 1},
    ("hard", "modularity"): {"leiden": 10, "coterie": 1},
    ("hard", "cpm"): {"leiden": 5, "coterie": 1},
}

#: By collection, problem and baseline.
Comparisons = dict[tuple[str, str, str], Comparison]


def measure() -> Comparisons:
    found = {}
    for (collection, problem), methods in STUDY.items():
        for name, runs in methods.items():
            done = compare(name, collection, problem, runs=runs, time_limit=TIME_LIMIT, workers=1)
            if unusable := done.summary()[name]["unusable"]:
                sys.exit(f"{name} gave no usable answer in {unusable} runs")
            print(f"{collection}, {problem}: {done}", flush=True)
            found[collection, problem, name] = done
    return found


def by_method(comparisons: Comparisons) -> Iterator[list[str]]:
    figures = ["optimal runs", "95% interval", "mean gap", "graphs solved", "mean NMI", "seconds"]
    yield ["graphs", "problem", "method", *figures]
    for key, comparison in comparisons.items():
        (s,) = comparison.summary().values()
        yield [
            *(f"`{part}`" for part in key),
            f"{s['optimal']} of {s['runs']} ({percent(s['share'])})",
            f"{percent(s['share_low'])} to {percent(s['share_high'])}",
            f"{s['relative_gap']:.4%}",
            f"{s['solved']} of {s['proved']}",
            f"{s['nmi']:.3f}",
            f"{s['seconds']:.2g}",
        ]


def by_family(comparisons: Comparisons) -> Iterator[list[str]]:
    names = STUDY["hard", "modularity"]
    yield ["family", *(f"`{name}`" for name in names)]
    rows = [row for name in names for row in comparisons["hard", "modularity", name].rows]
    for family, own in grouped(rows, lambda row: row.family).items():
        methods = grouped(own, lambda row: row.method).values()
        hits = ([row.verdict == "optimal" for row in runs] for runs in methods)
        yield [f"`{family}`", *(f"{sum(each)} of {len(each)}" for each in hits)]


def rewrite(mark: str, rows: Iterator[list[str]]) -> None:
    top = next(rows)
    body = "".join(f"| {' | '.join(row)} |\n" for row in (top, ["---"] * len(top), *rows))
    print(body)
    marks = re.compile(rf"(<!-- {mark} -->\n).*?(<!-- end -->)", re.DOTALL)
    PAGE.write_text(marks.sub(lambda at: f"{at[1]}{body}{at[2]}", PAGE.read_text()))


def main() -> None:
    comparisons = measure()
    rewrite("study", by_method(comparisons))
    rewrite("study-families", by_family(comparisons))


if __name__ == "__main__":
    main()
