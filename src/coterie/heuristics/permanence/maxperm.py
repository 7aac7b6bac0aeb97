"""MaxPerm (Chakraborty et al.): seed communities, then sweeps that move one node at a time."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.errors import choose, notify, whole_number
from coterie.graph.arrays import Indices
from coterie.graph.convert import as_network
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import renumber
from coterie.heuristics.permanence.gains import EPSILON, Survey, best_move
from coterie.heuristics.permanence.state import State, degree, held_now, move, new_state
from coterie.objectives.permanence import Permanence, clustering_coefficients
from coterie.runtime.clock import Clock
from coterie.runtime.compiled import entry
from coterie.search import Method, Search

_MOST_SWEEPS = 100

#: For each seeding: which nodes found a community first, and how many neighbours each may take.
SEEDINGS: dict[str, tuple[Callable[[Network], NDArray[Any]], int | None]] = {
    "degree": (lambda network: network.degree, None),
    "clustering": (clustering_coefficients, None),
    "pairwise": (lambda network: np.zeros(network.n), 1),
}


def max_perm(
    G: Any, *, seeding: str = "degree", strict: bool = False, seed: int = 0
) -> list[set[Hashable]]:
    """The communities that MaxPerm finds, largest first.

    Args:
        G: An undirected graph. Weights and loops are ignored.
        seeding: ``degree`` or ``clustering`` (nodes, highest first, take their free neighbours),
            or ``pairwise`` (each takes one).
        strict: Move a node only if both it and its neighbours gain, as the paper's pseudocode has
            it. By default a net gain is enough.
        seed: Orders the nodes, and breaks ties in the seeding.
    """
    choose("seeding", seeding, SEEDINGS)
    seed = whole_number("seed", seed, 0)
    problem = Permanence(as_network(G))
    for notice in problem.notices:
        notify(notice)
    labels = max_perm_labels(problem.network, seeding, seed, Clock(), strict=strict)
    return problem.network.groups(renumber(labels))


def max_perm_labels(
    network: Network, seeding: str, seed: int, clock: Clock, *, strict: bool = False
) -> Labels:
    order = np.random.default_rng(seed).permutation(network.n)
    state = new_state(network, seed_communities(network, seeding, order))
    survey = Survey.of(state)
    for _ in range(_MOST_SWEEPS):
        if clock.expired or not _sweep(state, survey, order, bool(strict), clock.stop):
            break
    return state.labels.astype(np.int32)


def seed_communities(network: Network, seeding: str, order: Indices) -> Labels:
    priority, most = SEEDINGS[seeding]
    founders = order[np.argsort(-priority(network)[order], kind="stable")]
    labels = np.full(network.n, -1, np.int32)
    starts, neighbours = network.adjacency.indptr, network.adjacency.indices
    _gather(
        starts.astype(np.int64), neighbours.astype(np.int32), founders, most or network.n, labels
    )
    return labels


@entry
def _gather(
    starts: Indices, neighbours: NDArray[np.int32], founders: Indices, most: int, labels: Labels
) -> None:
    for v in founders:
        if labels[v] < 0:
            labels[v], room = v, most
            for u in neighbours[starts[v] : starts[v + 1]]:
                if labels[u] < 0 and room:
                    labels[u], room = v, room - 1


@entry
def _sweep(
    state: State, survey: Survey, order: Indices, strict: bool, stop: NDArray[np.uint8]
) -> bool:
    """Move each node of permanence below 1 to its best community. Whether any moved."""
    moved = False
    for v in order:
        if stop[0]:
            break
        if degree(state, v) and held_now(state, v) < 1 - EPSILON:
            target, gain = best_move(state, survey, None, v, False, strict)
            if gain > 0:
                move(state, v, target)
                moved = True
    return moved


def _run(seeding: str, problem: Permanence, search: Search) -> None:
    search.offer(max_perm_labels(problem.network, seeding, search.settings.seed, search.clock))


def _method(seeding: str, seeds: str) -> Method:
    return Method(
        partial(_run, seeding),
        f"MaxPerm (Chakraborty et al.), seeded with {seeds}",
        unsupported=lambda problem: problem.refusal(),
    )


HIGH_DEGREE = _method("degree", "the neighbourhoods of nodes of high degree")
HIGH_CLUSTERING = _method("clustering", "the neighbourhoods of highly clustered nodes")
PAIRWISE = _method("pairwise", "pairs of neighbours")
