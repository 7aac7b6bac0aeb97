"""Branch-and-cut on pair variables: where cuts stall, branch on whether two groups are together."""

import math
from fractions import Fraction
from typing import Self

import numpy as np

from coterie.constraints import ON_CLIQUES
from coterie.exact.cliques import flow_bound
from coterie.exact.cliques.cutting_planes import CuttingPlanes, cutoff
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.heavy import fix_heavy_pairs
from coterie.exact.cliques.presolve import contract
from coterie.exact.cliques.proof import Proof
from coterie.exact.cliques.relaxation import Relaxation
from coterie.exact.cliques.separation import first_relaxation
from coterie.exact.tree import Node, Path, Tree, Visit
from coterie.objectives.cliques import CliquePartitioning
from coterie.search import Method, Search, only_under

#: With more nodes than this the first rounds are slow, so a flow gives a bound meanwhile.
_MANY_NODES = 1000
#: With fewer groups than this, a second thread would mostly wait for the GIL.
_MANY_GROUPS = 40


class BranchAndCut(Tree[Relaxation]):
    """Its values count from the offset of the groups that presolve has left."""

    width = 2

    def __init__(
        self, problem: CliquePartitioning, search: Search, groups: Groups, proof: Proof | None
    ) -> None:
        super().__init__(search, Node(first_relaxation(groups, problem.known_hypermetric())))
        self.problem, self.groups, self.proof = problem, groups, proof
        if groups.count < _MANY_GROUPS:
            self.threads = 1

    @classmethod
    def presolved(cls, problem: CliquePartitioning, search: Search) -> Self | None:
        """None if presolve has shown that there is no solution."""
        groups, merges = contract(problem, search.clock)
        if groups is None:
            search.tighten(-math.inf)
            return None
        certify = search.settings.certify and not METHOD.uncertifiable(problem)
        proof = Proof(merges, problem) if certify else None
        return cls(problem, search, fix_heavy_pairs(problem, search, groups, proof), proof)

    @property
    def cutoff(self) -> float:
        return cutoff(self.search, self.groups)

    def bytes(self, state: Relaxation) -> int:
        return state.bytes

    def prove(self, most_nodes: float = math.inf) -> bool:
        """Explore the tree. If that ends the search, keep the proof and report the last bound.

        That bound is a fraction, since the groups may resolve more than the problem.
        """
        if not self.explore(most_nodes):
            return False
        search, incumbent = self.search, self.search.incumbent
        if self.proof and incumbent:
            search.note(proof=self.proof.as_json(self.groups.magnitude or self.problem.scale))
        if incumbent and isinstance(incumbent.value, Fraction):
            precision = self.groups.precision(search)
            pruned = cutoff(search, self.groups) - self.groups.level(search) + precision.rounding
            search.tighten(incumbent.value + Fraction(min(pruned, precision.overlooked)))
        else:
            search.tighten(search.value)
        return True

    def publish(self, bound: float) -> float:
        """A bound that would end the search is held back until ``prove`` has kept the proof."""
        search, groups = self.search, self.groups
        valid = Fraction(groups.offset) + Fraction(bound + groups.precision(search).rounding)
        if not search.is_proof(valid) and (valid > search.cutoff or not search.precision.decisive):
            search.tighten(valid)
        return float(valid)

    def visit(self, node: Node[Relaxation], visit: Visit) -> list[Node[Relaxation]]:
        loop = CuttingPlanes(self.problem, self.proof, node.path, visit)
        relaxation, bound = loop.run(node.state)
        groups = relaxation.groups
        if relaxation.bound <= cutoff(visit.search, self.groups):
            return self._close(node.path, relaxation)
        pair = _most_fractional(relaxation)
        if pair is None:  # one partition is left, and no cut is needed to bound it
            visit.search.offer(groups.of)
            return self._close(node.path, Relaxation.without_cuts(groups))
        if self.proof:
            self.proof.add_branch(node.path, groups, *pair)
        hosts = np.where(np.arange(groups.count) == pair[0], pair[1], np.arange(groups.count))
        return node.children(bound, relaxation.joined(hosts), relaxation.parted(*pair))

    def _close(self, path: Path, relaxation: Relaxation) -> list[Node[Relaxation]]:
        if self.proof:
            self.proof.add_leaf(path, relaxation)
        return []


def _most_fractional(relaxation: Relaxation) -> tuple[int, int] | None:
    """An undecided pair of heavy groups with x near a half, the lighter group first."""
    groups, pairs, x = relaxation.groups, relaxation.x.pairs, relaxation.x.values
    doubt = np.minimum(x, 1 - x) + 1e-9
    if not (doubt > 1e-6).any():
        pairs, doubt = groups.undecided, np.ones(1)
    if len(pairs) == 0:
        return None
    i, j = np.divmod(pairs, groups.count)
    best = (doubt / (groups.scaling[i] * groups.scaling[j])).argmax()
    a, b = int(i[best]), int(j[best])
    return (a, b) if groups.volume[a] <= groups.volume[b] else (b, a)


def _run(problem: CliquePartitioning, search: Search) -> None:
    if problem.network.n > _MANY_NODES and not flow_bound.METHOD.unsupported(problem):
        flow_bound.METHOD.run(problem, search)
    if tree := BranchAndCut.presolved(problem, search):
        tree.prove()


def _memory(problem: CliquePartitioning) -> float:
    """A few tables of pairs, some cuts for each node, and for cohesion arcs by groups."""
    n, m = problem.network.n, problem.network.m
    return 50.0 * n * (n + 4000) + (
        0 if all(c.within_limits for c in problem.constraints) else 100.0 * n * m
    )


METHOD = Method(
    run=_run,
    summary="branch-and-cut on pair variables",
    memory=_memory,
    solvers=("highs", "scip"),
    uncertifiable=only_under(*ON_CLIQUES),
)
