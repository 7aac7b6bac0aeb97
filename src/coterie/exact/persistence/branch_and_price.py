"""The default exact method for the persistence partition: branch-and-price on each component."""

import contextlib
import math

import numpy as np

from coterie.constraints import ON_PARTITIONS
from coterie.exact.columns import certificate
from coterie.exact.columns.branch_and_price import BranchAndPrice
from coterie.exact.columns.terms import OutOfTime
from coterie.exact.persistence.parts import is_separable, parts_of
from coterie.objectives.persistence import Persistence
from coterie.search import Method, Search, only_under


def prove(problem: Persistence, search: Search) -> None:
    """Time may also run out while a proof is written, which leaves the result without one."""
    with contextlib.suppress(OutOfTime):
        _prove_parts(problem, search)


def _prove_parts(problem: Persistence, search: Search) -> None:
    certify, trees = search.settings.certify, []
    search.note(nodes=0)
    for nodes, part in parts_of(problem, search):
        closed = part.search.bound <= part.search.value + part.slack
        if (closed or search.proved) and not certify:
            continue
        tree = BranchAndPrice(part)
        if not tree.explore():
            return
        part.tighten(-math.inf)
        if certify:
            trees.append((nodes, tree))
    if certify and search.incumbent and (proof := certificate.write(trees, _version(problem))):
        search.note(proof=proof)


def _version(problem: Persistence) -> int:
    """The oldest format that can state the proof. Version 2 knows only links."""
    if not problem.only_links:
        return 3
    return 2 if problem.constraints else 1


def _memory(problem: Persistence) -> float:
    """Room for a tree with an open branch per node, each listing a dozen communities per node."""
    network = problem.network
    largest = int(np.bincount(problem.fallback()).max()) if is_separable(problem) else network.n
    return 100.0 * largest**2 + 1000.0 * network.m


def _unsupported(problem: Persistence) -> str | None:
    """The pricing cannot see a user's own inequalities, so a MILP does far better with them."""
    general = [c.keyword for c in problem.constraints if not c.within_limits]
    return "does not support side_constraints" if "side_constraints" in general else None


METHOD = Method(
    run=prove,
    summary="column generation with a combinatorial pricing search, cuts and branching",
    memory=_memory,
    unsupported=_unsupported,
    solvers=("highs", "scip"),
    uncertifiable=only_under(*ON_PARTITIONS),
)
