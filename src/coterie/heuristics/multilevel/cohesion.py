"""Pair gains under a cohesion condition. Only partitions that meet it are ever recorded."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from coterie.constraints.conditions import CONDITIONS, breaking, neighbours_needed
from coterie.graph.arrays import Indices
from coterie.graph.connectivity import linked
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel.cycle import cycle
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.evolution import Candidate, Evolution
from coterie.heuristics.multilevel.level import Level, pair_gain_level
from coterie.heuristics.multilevel.mending import Rules, kick_and_mend, mend
from coterie.heuristics.multilevel.partition import Partition
from coterie.objectives.cliques import CliquePartitioning
from coterie.objectives.modularity import Modularity

_REWEIGHTINGS = 4


def cohesive_evolution(
    problem: CliquePartitioning, condition: str, level: Level, effort: Effort
) -> Evolution:
    kind = _NodeCohesion if CONDITIONS[condition].per_node else _CommunityCohesion
    return kind(problem, condition, level, effort)


class _Cohesion(Evolution):
    """What the five conditions share: merging mends any fault in the end, but may break a limit.

    Labels are those of the level, whose nodes are groups. Faults are nodes of the network.
    """

    resolutions = 0.3, 1.3  # cohesion favours fewer communities

    def __init__(
        self, problem: CliquePartitioning, condition: str, level: Level, effort: Effort
    ) -> None:
        super().__init__(level, effort)
        self.limits_suffice = False
        self.network, self.condition = problem.network, condition
        self.groups = problem.limits.groups if effort.groups is None else effort.groups
        self.tails = np.repeat(np.arange(self.network.n, dtype=np.int32), self.network.degree)
        self.heads = self.network.adjacency.indices.astype(np.int32, copy=False)

    def candidate(self, labels: Labels) -> Candidate:
        return Candidate(labels, self.recorded(labels).net_value)

    def faults(self, labels: Labels) -> Indices:
        overhead = 60_000 if CONDITIONS[self.condition].per_rival else 15_000
        self.effort.work += 2 * self.effort.size + overhead
        return breaking(self.network, labels[self.groups], self.condition)

    def merge_until_cohesive(self, labels: Labels) -> Labels:
        """This ends, at worst with the components. Out of time, any earlier partition will do."""
        while len(faults := self.faults(labels)):
            if self.effort.stopped and len(self.effort.best):
                return self.effort.best
            labels = self.merge(labels, faults)
        return labels

    def merge(self, labels: Labels, faults: Indices, price: float = math.inf) -> Labels:
        """Merge each community with the one that most edges from its nodes at fault lead to.

        A merge is left out if it would cost about ``price`` or more for each of those nodes.
        """
        self.effort.work += self.effort.size + 60_000
        edges, home = np.isin(self.tails, faults, kind="table"), labels[self.groups]
        sources, targets = home[self.tails[edges]], home[self.heads[edges]]
        keys = sources.astype(np.int64) * self.level.n + targets
        keys, counts = np.unique(keys[sources != targets], return_counts=True)
        sources, targets = np.divmod(keys[np.argsort(-counts, kind="stable")], self.level.n)
        sources, first = np.unique(sources, return_index=True)
        targets = targets[first]
        out, into = (np.bincount(labels, self.level.nodes[side]) for side in ("out", "into"))
        cost = 2 * out[sources] * into[targets]
        if self.network.signed and price < math.inf:
            links = self.level.contract(labels).edges.matrix(len(out))
            cost -= links[sources, targets].clip(max=0)
        cheap = cost <= price * np.bincount(home[faults])[sources]
        return linked(len(out), np.column_stack([sources[cheap], targets[cheap]]))[labels]


class _CommunityCohesion(_Cohesion):
    """Weak and extra-weak: merge communities at fault, and search on with that many fewer."""

    def improve(self, labels: Labels) -> Candidate:
        merged, limit = self.candidate(self.merge_until_cohesive(labels)), None
        while not self.effort.stopped:
            # Kicks lead to the same few optima, which may all be at fault: some runs go without.
            labels = cycle(Partition(self.level, self.effort, labels, limit), kicks=self.runs % 4)
            faults = self.faults(labels)
            if len(faults) == 0:
                return max(merged, self.candidate(labels), key=lambda found: found.value)
            if self.runs > 1 and (mended := self._reweighted(labels, faults)):
                merged = max(merged, mended, key=lambda found: found.value)
            labels = self.merge(labels, self._some_communities(labels, faults))
            limit = int(labels.max()) + 1
        return merged

    def _reweighted(self, labels: Labels, faults: Indices) -> Candidate | None:
        """Limits may forbid a merge. So keep the count, and make the edges at fault dearer."""
        if self.level.limits is None:
            return None
        count, random = int(labels.max()) + 1, self.effort.random
        limits = replace(self.level.limits, fewest_communities=count, most_communities=count)
        guide = self._unweighted if random.random() < 0.7 else self.level
        tails, heads = guide.edges.row(), guide.edges.column
        for _ in range(_REWEIGHTINGS):
            at_fault, chance = np.isin(labels, labels[self.groups[faults]]), random.random(guide.n)
            leaving = (labels[tails] != labels[heads]) & (at_fault[tails] | at_fault[heads])
            raised = np.abs(guide.edges.value) * leaving * (chance[tails] + chance[heads])
            weights = guide.edges.value + raised
            guide = guide._replace(edges=guide.edges._replace(value=weights), limits=limits)
            labels = cycle(Partition(guide, self.effort, labels), kicks=3)
            if len(faults := self.faults(labels)) == 0:
                return self.candidate(labels)
            if self.effort.spent:
                break
        return None

    @cached_property
    def _unweighted(self) -> Level:
        """The condition counts edges, so their weights can mislead."""
        return pair_gain_level(Modularity(self.network.unweighted())).contract(self.groups)

    def _some_communities(self, labels: Labels, faults: Indices) -> Indices:
        """The nodes of a third of the communities at fault, whose end may save the others."""
        homes = labels[self.groups[faults]]
        communities = self.effort.random.permutation(np.unique(homes))
        return faults[np.isin(homes, communities[: 1 + len(communities) // 3])]


class _NodeCohesion(_Cohesion):
    """Strong, almost-strong and semi-strong: mend the nodes at fault, then kick and mend."""

    def __init__(
        self, problem: CliquePartitioning, condition: str, level: Level, effort: Effort
    ) -> None:
        super().__init__(problem, condition, level, effort)
        self._rules = Rules(
            CONDITIONS[condition].per_rival,
            neighbours_needed(self.network, condition),
            self.network.adjacency.indptr.astype(np.int64),
            self.heads,
            self.groups,
            first_member=np.append(0, np.bincount(self.groups).cumsum()),
            members=np.argsort(self.groups, kind="stable"),
            tally=np.zeros(level.n, np.int64),
            rank=np.zeros(level.n, np.int64),
        )

    def improve(self, labels: Labels) -> Candidate:
        size = self.effort.size
        if len(self.effort.best) == 0:
            self.recorded(self.merge_until_cohesive(labels))
        partition = self._ranked(self._mended(labels))
        patience = min(2 * size, 20_000)
        partition.repeat(kick_and_mend, min(100 * size, 3e6 + 3 * size), self._rules, patience)
        return self.candidate(partition.labels)

    def cross(self, better: Candidate, worse: Candidate) -> Candidate:
        """Paste one community of the worse partition into the better."""
        pasted = worse.labels == self.effort.random.choice(worse.labels)
        full = better.labels.max() + 1 >= self.level.most_communities
        label = self.effort.random.choice(better.labels[pasted]) if full else -1
        return self.improve(renumber(np.where(pasted, label, better.labels)))

    def _mended(self, labels: Labels) -> Labels:
        """Use the cheapest cure for each fault: offer a rising price for moves, then for merges."""
        size, random = self.effort.size, self.effort.random
        price = 4 / size * (100 ** random.random() if self.runs > 1 else 1)
        while not self.effort.spent and len(faults := self.faults(labels)):
            partition = self._ranked(labels)
            nodes = random.permutation(np.unique(self.groups[faults]))
            patience = (10 * size + 30_000) // len(nodes)
            for batch in np.array_split(nodes, min(len(nodes), 1 + size // 50_000)):
                if not self.effort.stopped:
                    partition.call(mend, self._rules, batch, patience, price)
            labels = partition.labels
            if len(faults := self.faults(labels)) == 0:
                return labels
            labels, price = self.merge(labels, faults, price / 2), 3 * price
        return self.merge_until_cohesive(labels)

    def _ranked(self, labels: Labels) -> Partition:
        """The partition, with new ranks for its communities."""
        self._rules.rank[:] = self.effort.random.permutation(self.level.n)
        return Partition(self.level, self.effort, labels)
