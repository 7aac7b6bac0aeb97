"""The search tree: where cuts stall, branch on whether two groups are together."""

import copy
import heapq
import math
from fractions import Fraction
from functools import partial

import numpy as np

from coterie.constraints import ON_CLIQUES
from coterie.exact.cliques import flow_bound
from coterie.exact.cliques.cutting_planes import CuttingPlanes, Node, cutoff
from coterie.exact.cliques.forecast import Forecast
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.heavy import fix_heavy_pairs
from coterie.exact.cliques.presolve import contract
from coterie.exact.cliques.proof import Path, Proof
from coterie.exact.cliques.relaxation import Relaxation
from coterie.exact.cliques.separation import first_relaxation
from coterie.objectives.cliques import CliquePartitioning
from coterie.runtime.threads import run_all
from coterie.search import Method, Search, only_under

#: With more nodes than this the first rounds are slow, so a flow gives a bound meanwhile.
_MANY_NODES = 1000
#: With fewer groups than this, a second thread would mostly wait for the GIL.
_MANY_GROUPS = 40
#: Once the waiting nodes take this many bytes, the search goes depth first.
_MOST_STORED = 1e9


class _Waiting:
    """The open nodes: highest bound first while memory allows, and else newest first."""

    def __init__(self) -> None:
        self.heap: list[Node] = []
        self.stack: list[Node] = []

    def __bool__(self) -> bool:
        return bool(self.heap or self.stack)

    def push(self, node: Node) -> None:
        if len(self.heap) * node.relaxation.bytes < _MOST_STORED:
            heapq.heappush(self.heap, node)
        else:
            self.stack.append(node)

    def pop(self) -> Node:
        return self.stack.pop() if self.stack else heapq.heappop(self.heap)

    @property
    def bound(self) -> float:
        return max((-node.rank for node in self.heap[:1] + self.stack), default=-math.inf)


class _BranchAndCut:
    def __init__(
        self, problem: CliquePartitioning, search: Search, groups: Groups, proof: Proof | None
    ) -> None:
        self.problem, self.search, self.groups, self.proof = problem, search, groups, proof
        self.rng = np.random.default_rng(search.settings.seed)
        self.waiting, self.forecast = _Waiting(), Forecast(search)

    @property
    def cutoff(self) -> float:
        return cutoff(self.search, self.groups)

    def run(self) -> None:
        root = first_relaxation(self.groups, self.problem.known_hypermetric())
        self.waiting.push(Node(-math.inf, (), root))
        visited = 0
        while self.waiting:
            nodes = [self.waiting.pop() for _ in range(2) if self.waiting]
            visited += len(nodes)
            self.search.note(nodes=visited)
            for node in self._cut(nodes):
                if node.relaxation.bound <= self.cutoff:
                    self._close(node.path, node.relaxation)
                elif self.search.clock.expired:
                    return
                else:
                    self._branch(node)
        self._finish()

    def _finish(self) -> None:
        """The bound is given as a fraction, since the groups may resolve more than the problem."""
        search, incumbent = self.search, self.search.incumbent
        if self.proof and incumbent:
            search.note(proof=self.proof.as_json(self.groups.magnitude or self.problem.scale))
        if incumbent and isinstance(incumbent.value, Fraction):
            precision = self.groups.precision(search)
            pruned = self.cutoff - self.groups.level(search) + precision.rounding
            search.tighten(incumbent.value + Fraction(min(pruned, precision.overlooked)))
        else:
            search.tighten(search.value)

    def _cut(self, nodes: list[Node]) -> list[Node]:
        """Neither of two nodes sees what the other finds, so threads change only the time."""
        search = self.search
        threads = search.settings.threads if self.groups.count >= _MANY_GROUPS else 1
        others = max([self.waiting.bound, *(-node.rank for node in nodes[1:])])
        share, aside = max(1, threads // len(nodes)), copy.copy(search)
        first, second = self.rng.spawn(2)
        report = partial(self._report, others)
        loops = (
            CuttingPlanes(self.problem, search, self.proof, first, share, report),
            CuttingPlanes(self.problem, aside, self.proof, second, share),
        )
        jobs = [partial(loop.run, node) for loop, node in zip(loops, nodes, strict=False)]
        nodes = run_all(jobs, threads)
        if aside.best is not None and aside.value >= search.value and aside.best is not search.best:
            search.offer(aside.best)
        return nodes

    def _report(self, *bounds: float) -> None:
        """Only ``_finish`` reports a bound that ends the search, once it has kept the proof."""
        search, groups, bound = self.search, self.groups, max(bounds)
        if not self.cutoff < bound < math.inf:
            return
        valid = Fraction(groups.offset) + Fraction(bound + groups.precision(search).rounding)
        if not search.is_proof(valid) and (valid > search.cutoff or not search.precision.decisive):
            search.tighten(valid)
            self.forecast.record(float(valid))

    def _close(self, path: Path, relaxation: Relaxation) -> None:
        if self.proof:
            self.proof.add_leaf(path, relaxation)

    def _branch(self, node: Node) -> None:
        relaxation, groups = node.relaxation, node.relaxation.groups
        pair = _most_doubtful(relaxation)
        if pair is None:  # one partition is left, and no cut is needed to bound it
            self.search.offer(groups.of)
            self._close(node.path, Relaxation.without_cuts(groups))
            return
        if self.proof:
            self.proof.add_branch(node.path, groups, *pair)
        hosts = np.where(np.arange(groups.count) == pair[0], pair[1], np.arange(groups.count))
        joined = relaxation.joined(hosts, self.problem.limits.max_size)
        for side, child in enumerate([joined, relaxation.parted(*pair)]):
            self.waiting.push(Node(node.rank, (*node.path, side), child))


def _most_doubtful(relaxation: Relaxation) -> tuple[int, int] | None:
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
    groups, merges = contract(problem, search.clock)
    if groups is None:
        search.tighten(-math.inf)
        return
    certify = search.settings.certify and not METHOD.uncertifiable(problem)
    proof = Proof(merges, problem) if certify else None
    _BranchAndCut(problem, search, fix_heavy_pairs(problem, search, groups, proof), proof).run()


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
