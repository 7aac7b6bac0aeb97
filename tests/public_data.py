"""Public graphs and their known values. They are not ours to ship, so tests skip without them.

They are looked for in $COTERIE_DATA, or else in a folder named shared beside the checkout.
"""

import csv
import os
from pathlib import Path

import networkx as nx
import pytest

DATA = Path(os.environ.get("COTERIE_DATA", Path(__file__).resolve().parents[2] / "shared"))


def path(*parts):
    file = DATA.joinpath(*parts)
    if not file.exists():
        pytest.skip(f"no public data: {'/'.join(parts)}")
    return file


def graph(name):
    """Read by networkx, not by our readers. Node names are strings."""
    file = path("graphs", f"{name}.edges")
    kind = nx.DiGraph if "# directed: true" in file.read_text() else nx.Graph
    return nx.read_edgelist(file, create_using=kind, data=[("weight", float)])


def reached(name, problem):
    """The value that release 0.1.0 reached on a real graph."""
    with path("real", "status.csv").open(newline="") as file:
        rows = [r for r in csv.DictReader(file) if (r["graph"], r["problem"]) == (name, problem)]
    return float(rows[0]["value"])


def reference(name, problem, cohesion="", k=""):
    """The known value, to six decimals."""
    with path("reference.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            key = row["graph"], row["problem"], row["cohesion"], row["k"]
            if key == (name, problem, cohesion or "", str(k)):
                return float(row["value"])
    raise KeyError((name, problem, cohesion, k))
