"""How often heuristics reach the catalogue's optima. Rewrites the table in docs/ground-truth.md.

Run it from the checkout, with leidenalg installed: python -m benchmarks.study
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from coterie.truth import compare
from coterie.truth.comparison.figures import percent

PAGE = Path(__file__).resolve().parents[1] / "docs" / "ground-truth.md"

#: Problem -> baseline -> its runs on each graph.
STUDY = {
    "modularity": {"louvain": 5, "leiden": 5, "coterie": 1},
    "persistence": {"coterie-milan": 5, "coterie": 1},
    "community,k=25%": {"coterie": 1},
}


def table() -> Iterator[str]:
    yield "| problem | method | optimal runs | 95% interval | mean gap | largest gap | mean NMI |"
    yield "|---|---|---|---|---|---|---|"
    for problem, methods in STUDY.items():
        for name, runs in methods.items():
            s = compare(name, problem=problem, runs=runs).summary()[name]
            if s["unusable"]:
                sys.exit(f"{name} gave no usable answer in {s['unusable']} runs")
            yield (
                f"| `{problem}` | `{name}` | {s['optimal']} of {s['runs']} ({percent(s['share'])}) "
                f"| {percent(s['share_low'])} to {percent(s['share_high'])} "
                f"| {s['mean_gap']:.5f} | {s['max_gap']:.5f} | {s['nmi']:.3f} |"
            )


def main() -> None:
    print(body := "\n".join(table()))
    marks = re.compile(r"(<!-- study -->\n).*?(<!-- end -->)", re.DOTALL)
    PAGE.write_text(marks.sub(lambda at: f"{at[1]}{body}\n{at[2]}", PAGE.read_text()))


if __name__ == "__main__":
    main()
