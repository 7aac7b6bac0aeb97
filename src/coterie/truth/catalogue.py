"""The graphs that ship with Coterie, and their proved optima."""

from pathlib import Path

from coterie.io import catalogue_folder
from coterie.results.result import Result
from coterie.truth.batch.journal import read_batch


def catalogue_file() -> Path:
    """The batch file that holds the optima."""
    return catalogue_folder() / "optima.jsonl"


def catalogue_optima() -> dict[str, dict[str, Result]]:
    """Graph name -> objective -> proved Result. ``coterie.read_graph(name)`` gives the graph.

    The objectives are ``modularity``, ``persistence`` and ``community``, whose size is in the
    result's ``problem["k"]``.
    """
    optima: dict[str, dict[str, Result]] = {}
    for entry in read_batch(catalogue_file()):
        if entry.result and entry.proved:
            optima.setdefault(entry.name, {})[entry.result.problem["objective"]] = entry.result
    return optima
