"""The graphs that ship with Coterie, and their proved optima.

A collection is a folder of graphs with two batch files: ``optima.jsonl`` has what is proved for
every graph, and ``further.jsonl`` what is proved of the other problems.
"""

from pathlib import Path

from coterie.errors import choose
from coterie.io import catalogue_folder
from coterie.results.result import Result
from coterie.truth.batch.journal import Entry, read_batch, select_problem
from coterie.truth.batch.question import Question

#: Name -> subfolder.
COLLECTIONS = {"catalogue": ".", "hard": "hard"}


def catalogue_optima(
    collection: str = "catalogue", problem: str | None = None
) -> dict[str, dict[str, Result]]:
    """Graph name -> objective -> proved Result. ``coterie.read_graph(name)`` gives the graph.

    Args:
        collection: ``catalogue`` has small graphs with the objectives ``modularity``,
            ``persistence`` and ``community``, whose size is in the result's ``problem["k"]``.
            ``hard`` has larger ones with ``modularity``, under ``problem["null_model"]``.
        problem: Only this one, for the graphs on which it is proved. It may also be ``cpm``, or
            have a cohesion condition, as in ``modularity,cohesion=weak``.
    """
    if problem is None:
        entries = read_batch(collection_folder(collection) / "optima.jsonl")
    else:
        _, entries = catalogue_entries(collection, problem)
    optima: dict[str, dict[str, Result]] = {}
    for entry in entries:
        if entry.result and entry.proved:
            optima.setdefault(entry.name, {})[entry.result.problem["objective"]] = entry.result
    return optima


def catalogue_entries(collection: str, problem: str | None) -> tuple[str, list[Entry]]:
    """One problem and its entries. Plain ``modularity`` is under each graph's own null model."""
    folder = collection_folder(collection)
    entries = read_batch(folder / "optima.jsonl")
    if problem is None or str(Question.parse(problem)) == "modularity":
        return "modularity", [entry for entry in entries if entry.problem.startswith("modularity")]
    return select_problem(entries + read_batch(folder / "further.jsonl"), problem)


def collection_folder(collection: str) -> Path:
    return catalogue_folder() / COLLECTIONS[choose("collection", collection, COLLECTIONS)]
