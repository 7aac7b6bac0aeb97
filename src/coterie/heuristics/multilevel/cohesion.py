"""Modularity under a cohesion condition. Only partitions that meet it are ever recorded."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.constraints.conditions import CONDITIONS, breaking, neighbours_needed
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel.cycle import cycle, lifted
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.evolution import Candidate, Evolution
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.mending import Rules, kick_and_mend, mend
from coterie.heuristics.multilevel.partition import Partition
from coterie.objectives.modularity import Modularity

Nodes = NDArray[np.intp]


def cohesive_evolution(
    problem: Modularity, condition: str, level: Level, effort: Effort
) -> Evolution:
    kind = _NodeCohesion if CONDITIONS[condition].per_node else _CommunityCohesion
    return kind(problem, condition, level, effort)


class _Cohesion(Evolution):
    """What the five conditions share: merging mends any fault in the end."""

    resolutions = 0.3, 1.3  # cohesion favours fewer communities

    def __init__(self, problem: Modularity, condition: str, level: Level, effort: Effort) -> None:
        super().__init__(level, effort, problem.limits.count_limit)
        self.unconstrained = False
        self.network, self.condition = problem.network, condition
        self.tails, self.heads = level.edges.row(), level.edges.column

    def candidate(self, labels: Labels) -> Candidate:
        return Candidate(labels, self.recorded(labels).value)

    def faults(self, labels: Labels) -> Nodes:
        overhead = 60_000 if CONDITIONS[self.condition].per_rival else 15_000
        self.effort.work += 2 * self.level.size + overhead
        return breaking(self.network, labels, self.condition)

    def merge_until_cohesive(self, labels: Labels) -> Labels:
        """This ends, at worst with the components. Out of time, any earlier partition will do."""
        while len(faults := self.faults(labels)):
            if self.effort.stopped and len(self.effort.best):
                return self.effort.best
            labels = self.merge(labels, faults)
        return labels

    def merge(self, labels: Labels, faults: Nodes, price: float = math.inf) -> Labels:
        """Merge each community with the one that most edges from its nodes at fault lead to.

        A merge is left out if it would cost about ``price`` or more for each of those nodes.
        """
        self.effort.work += self.level.size + 60_000
        edges = np.isin(self.tails, faults, kind="table")
        sources, targets = labels[self.tails[edges]], labels[self.heads[edges]]
        keys = sources.astype(np.int64) * self.level.n + targets
        keys, counts = np.unique(keys[sources != targets], return_counts=True)
        sources, targets = np.divmod(keys[np.argsort(-counts, kind="stable")], self.level.n)
        sources, first = np.unique(sources, return_index=True)
        targets = targets[first]
        out, into = (np.bincount(labels, self.level.nodes[side]) for side in ("out", "into"))
        cheap = 2 * out[sources] * into[targets] <= price * np.bincount(labels[faults])[sources]
        return _components(sources[cheap], targets[cheap], len(out))[labels]


class _CommunityCohesion(_Cohesion):
    """Weak and extra-weak: merge communities at fault, and search on with that many fewer."""

    def improve(self, labels: Labels) -> Candidate:
        merged, limit = self.candidate(self.merge_until_cohesive(labels)), self.limit
        while not self.effort.stopped:
            # Kicks lead to the same few optima, which may all be at fault: some runs go without.
            labels = cycle(Partition(self.level, self.effort, labels, limit), kicks=self.runs % 4)
            faults = self.faults(labels)
            if len(faults) == 0:
                return max(merged, self.candidate(labels), key=lambda found: found.value)
            labels = self.merge(labels, self._some_communities(labels, faults))
            limit = int(labels.max()) + 1
        return merged

    def _some_communities(self, labels: Labels, faults: Nodes) -> Nodes:
        """The nodes of a third of the communities at fault, whose end may save the others."""
        communities = self.effort.random.permutation(np.unique(labels[faults]))
        return faults[np.isin(labels[faults], communities[: 1 + len(communities) // 3])]


class _NodeCohesion(_Cohesion):
    """Strong, almost-strong and semi-strong: mend the nodes at fault, then kick and mend.

    A node that needs all its neighbours moves with them as one group. That holds under semi-strong
    too: with two neighbours, one outside is a tie.
    """

    def __init__(self, problem: Modularity, condition: str, level: Level, effort: Effort) -> None:
        super().__init__(problem, condition, level, effort)
        needed = neighbours_needed(self.network, condition)
        forced = (needed == self.network.degree)[self.tails]
        self._groups = groups = _components(self.tails[forced], self.heads[forced], level.n)
        self._coarse = level.contract(groups)
        self._rules = Rules(
            CONDITIONS[condition].per_rival,
            needed,
            level.edges.start,
            self.heads,
            groups,
            first_member=np.append(0, np.bincount(groups).cumsum()),
            members=np.argsort(groups, kind="stable"),
            tally=np.zeros(self._coarse.n, np.int64),
            rank=np.zeros(self._coarse.n, np.int64),
        )

    def construct(self, level: Level) -> Labels:
        return super().construct(self._coarse)[self._groups]

    def improve(self, labels: Labels) -> Candidate:
        size = self.level.size
        if len(self.effort.best) == 0:
            self.recorded(self.merge_until_cohesive(labels))
        partition = self._on_groups(self._mended(labels))
        patience = min(2 * size, 20_000)
        partition.repeat(kick_and_mend, min(100 * size, 3e6 + 3 * size), self._rules, patience)
        return self.candidate(partition.labels[self._groups])

    def cross(self, better: Candidate, worse: Candidate) -> Candidate:
        """Paste one community of the worse partition into the better."""
        pasted = worse.labels == self.effort.random.choice(worse.labels)
        full = self.limit is not None and better.labels.max() + 1 >= self.limit
        label = self.effort.random.choice(better.labels[pasted]) if full else -1
        return self.improve(renumber(np.where(pasted, label, better.labels)))

    def _mended(self, labels: Labels) -> Labels:
        """Use the cheapest cure for each fault: offer a rising price for moves, then for merges."""
        size, random = self.level.size, self.effort.random
        price = 4 / size * (100 ** random.random() if self.runs > 1 else 1)
        while not self.effort.spent and len(faults := self.faults(labels)):
            partition = self._on_groups(labels)
            nodes = random.permutation(np.unique(self._groups[faults]))
            patience = (10 * size + 30_000) // len(nodes)
            for batch in np.array_split(nodes, min(len(nodes), 1 + size // 50_000)):
                if not self.effort.stopped:
                    partition.call(mend, self._rules, batch, patience, price)
            labels = partition.labels[self._groups]
            if len(faults := self.faults(labels)) == 0:
                return labels
            labels, price = self.merge(labels, faults, price / 2), 3 * price
        return self.merge_until_cohesive(labels)

    def _on_groups(self, labels: Labels) -> Partition:
        """The partition with one node for each group, and new ranks for its communities."""
        self._rules.rank[:] = self.effort.random.permutation(self._coarse.n)
        return Partition(self._coarse, self.effort, lifted(labels, self._groups), self.limit)


def _components(tails: NDArray[np.integer], heads: NDArray[np.integer], n: int) -> Labels:
    from scipy.sparse.csgraph import connected_components  # slow to import

    graph = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(n, n))
    return connected_components(graph, directed=False)[1].astype(np.int32)
