"""The heuristics of Avellone, Benati, Grassi and Rizzini, each callable on its own.

They take what ``best_community`` takes as a graph, and return connected sets of the caller's nodes.
They have no time limit and prove nothing.
"""

from collections.abc import Hashable, Iterable
from typing import Any

from coterie.errors import InputError, whole_number
from coterie.graph.convert import as_network
from coterie.graph.solutions import community_labels
from coterie.heuristics.community import published
from coterie.heuristics.community.merging import best_clusters
from coterie.objectives.community import Community
from coterie.runtime.clock import Clock
from coterie.search import Search, Settings


def random_shrink(
    G: Any,
    *,
    starts: int = published.STARTS,
    random_steps: int | None = None,
    weight: str | None = "weight",
    seed: int = 0,
) -> dict[int, set[Hashable]]:
    """The best community of each size k that merging clusters produced. A size may be missing.

    Each of ``starts`` runs begins with single nodes and merges adjacent clusters: ``random_steps``
    times at random (default: a third of the nodes), and then by the persistence of the union.
    """
    problem, search = _begin(G, 1, None, weight, seed)
    network = problem.network
    clusters = best_clusters(
        network, Clock(), search.settings.seed, _count(starts), _steps(random_steps)
    )
    return {k: {network.names[v] for v in members.tolist()} for k, members in clusters.items()}


def interchange(
    G: Any,
    k: int | None = None,
    *,
    start: Iterable[Hashable] | None = None,
    weight: str | None = "weight",
    seed: int = 0,
) -> set[Hashable]:
    """Swap a member for an outsider until no swap gains, from ``start`` or a random k-set."""
    problem, search = _begin(G, k, start, weight, seed)
    published.interchange(problem, search)
    return _community(search)


def random_shrink_interchange(
    G: Any,
    k: int,
    *,
    starts: int = published.STARTS,
    random_steps: int | None = None,
    weight: str | None = "weight",
    seed: int = 0,
) -> set[Hashable]:
    """``interchange`` from the community of k nodes that ``random_shrink`` finds."""
    problem, search = _begin(G, k, None, weight, seed)
    published.random_shrink_interchange(problem, search, _count(starts), _steps(random_steps))
    return _community(search)


def tree_vns(
    G: Any,
    k: int | None = None,
    *,
    start: Iterable[Hashable] | None = None,
    starts: int = published.STARTS,
    weight: str | None = "weight",
    seed: int = 0,
) -> set[Hashable]:
    """Replace leaves of a random spanning tree and ``interchange``, ``starts`` times.

    It begins from ``start``, or from ``random_shrink_interchange``.
    """
    problem, search = _begin(G, k, start, weight, seed)
    published.tree_vns(problem, search, _count(starts))
    return _community(search)


def constrained_random_restart(
    G: Any,
    k: int,
    *,
    starts: int = published.STARTS,
    min_distance: int = published.MIN_DISTANCE,
    weight: str | None = "weight",
    seed: int = 0,
) -> set[Hashable]:
    """``interchange`` from ``starts`` random sets, grown around centres ``min_distance`` apart.

    Distance counts edges. When no node is far enough from the centres, they are forgotten.
    """
    problem, search = _begin(G, k, None, weight, seed)
    distance = min(whole_number("min_distance", min_distance, 1), problem.network.n)
    published.constrained_random_restart(problem, search, _count(starts), distance)
    return _community(search)


def _begin(G: Any, k: Any, start: Any, weight: str | None, seed: int) -> tuple[Community, Search]:
    network = as_network(G, weight)
    labels = None if start is None else community_labels(network, start)
    if k is None and labels is not None:
        k = int((labels == 0).sum())
    problem = Community(network, k=k)
    search = Search(problem, settings=Settings(whole_number("seed", seed, 0)))
    if labels is not None and not search.offer(labels):
        raise InputError(f"the start is not a community of k nodes: {problem.violation(labels)}")
    return problem, search


def _community(search: Search) -> set[Hashable]:
    assert search.best is not None  # nothing is excluded, and no clock runs out
    return search.problem.network.groups(search.best)[0]


def _count(starts: int) -> int:
    return whole_number("starts", starts, 1)


def _steps(random_steps: int | None) -> int | None:
    return None if random_steps is None else whole_number("random_steps", random_steps, 0)
