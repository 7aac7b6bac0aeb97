"""How often heuristics reach the catalogue's optima. Rewrites the table in docs/ground-truth.md.

Run it from the checkout, with leidenalg installed: python -m benchmarks.study
"""

import contextlib
import io
import json
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx

from coterie.cli import run
from coterie.io import catalogue_folder

PAGE = Path(__file__).resolve().parents[1] / "docs" / "ground-truth.md"

#: Problem -> the label of each method -> a function here, or the flags that pick our heuristic.
STUDY: dict[str, dict[str, str | list[str]]] = {
    "modularity": {
        "Louvain (networkx)": "benchmarks.study:louvain",
        "Leiden (leidenalg)": "benchmarks.study:leiden",
        "Coterie's default": [],
    },
    "persistence": {"Milan": ["--heuristic", "milan"], "Coterie's default": []},
    "community,k=25%": {"Coterie's default": []},
}


def louvain(G: nx.Graph) -> list[set[str]]:
    return nx.community.louvain_communities(G, seed=0)


def leiden(G: nx.Graph) -> dict[str, int]:
    """Iterated until nothing improves."""
    import igraph
    import leidenalg

    kind = leidenalg.ModularityVertexPartition
    found = leidenalg.find_partition(igraph.Graph.from_networkx(G), kind, n_iterations=-1, seed=0)
    return dict(zip(G, found.membership, strict=True))


def coterie(*arguments: str) -> str:
    """Run a command, and return what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if code := run(arguments):
            sys.exit(code)
    return printed.getvalue()


def measure(problem: str, method: str | list[str]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(method, list):
            flags = ["--pattern", "*.edges", "--problem", problem, "--method", "heuristic", *method]
            method = f"{scratch}/answers.jsonl"
            coterie("batch", str(catalogue_folder()), "-o", method, *flags)
        printed = coterie("compare", "catalogue", method, "--problem", problem, "--json")
    summary = json.loads(printed)["summary"][method]
    if summary["unusable"]:
        sys.exit(f"{method} gave no usable answer on {summary['unusable']} graphs")
    return summary


def table() -> Iterator[str]:
    yield "| problem | method | optimal | mean gap | largest gap | mean NMI |"
    yield "|---|---|---|---|---|---|"
    for problem, methods in STUDY.items():
        for label, method in methods.items():
            s = measure(problem, method)
            yield (
                f"| `{problem}` | {label} | {s['optimal']} of {s['proved']} ({s['share']:.0%}) "
                f"| {s['mean_gap']:.5f} | {s['max_gap']:.5f} | {s['nmi']:.3f} |"
            )


def main() -> None:
    print(body := "\n".join(table()))
    marks = re.compile(r"(<!-- study -->\n).*?(<!-- end -->)", re.DOTALL)
    PAGE.write_text(marks.sub(lambda at: f"{at[1]}{body}\n{at[2]}", PAGE.read_text()))


if __name__ == "__main__":
    main()
