"""The search tree that the exact methods for partitions share. Each says how to visit a node."""

import copy
import heapq
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from coterie.exact.forecast import Forecast
from coterie.runtime.threads import run_all
from coterie.search import Search

State = TypeVar("State")
#: The way from the root to a node: the place of each step among its siblings.
Path = tuple[int, ...]

#: Once the waiting nodes take this many bytes, the search goes depth first.
_MOST_STORED = 1e9


@dataclass(frozen=True)
class Node(Generic[State]):
    """A part of the search. No solution in it is worth more than ``bound``."""

    state: State
    bound: float = math.inf
    path: Path = ()
    #: The node with the highest estimate is visited first. None stands for the bound.
    estimate: float | None = None

    def children(
        self, bound: float, *states: State, estimate: float | None = None
    ) -> list["Node[State]"]:
        """Nodes that together hold every solution of this one that could beat the incumbent."""
        bound = min(bound, self.bound)
        return [Node(state, bound, (*self.path, at), estimate) for at, state in enumerate(states)]


class Visit(NamedTuple):
    """What the work at one node may use."""

    search: Search
    rng: np.random.Generator
    threads: int
    #: Hears each new bound on the node.
    report: Callable[[float], None]


class Tree(ABC, Generic[State]):
    """A best-first branch-and-bound. Its values are in the method's own units."""

    #: So many nodes are visited at once. None sees what the others find, so threads change only
    #: the time that the search takes.
    width = 1

    def __init__(self, search: Search, root: Node[State]) -> None:
        self.search, self.threads, self.visited = search, search.settings.threads, 0
        self._rng, self._forecast = np.random.default_rng(search.settings.seed), Forecast(search)
        self._waiting: _Waiting[State] = _Waiting()
        self._waiting.push(root, 0)

    @property
    @abstractmethod
    def cutoff(self) -> float:
        """A node with a bound no higher than this holds nothing better than the incumbent."""

    @abstractmethod
    def visit(self, node: Node[State], visit: Visit) -> list[Node[State]]:
        """Bound the node and return its children. A node that is closed has none."""

    @abstractmethod
    def publish(self, bound: float) -> float:
        """Tell the search a bound on the whole tree, and return it in the problem's units."""

    def bytes(self, state: State) -> int:
        """Roughly the memory that a waiting node holds."""
        return 0

    def explore(self, most_nodes: float = math.inf) -> bool:
        """Return True once every node is closed, or False if the time or the nodes ran out first.

        The bound that ends the search is left for the caller to report, after it has kept a proof.
        """
        while self._waiting and self.visited < most_nodes and not self.search.clock.expired:
            nodes = [self._waiting.pop() for _ in range(self.width) if self._waiting]
            self.visited += len(nodes)
            self.search.note(nodes=(self.search.report.nodes or 0) + len(nodes))
            try:
                children = self._visit_all(nodes)
                nodes = nodes if self.search.clock.expired else children
            finally:  # a visit that was cut short has closed nothing, so its node waits again
                for node in nodes:
                    self._waiting.push(node, self.bytes(node.state))
            self._report(self._waiting.bound)
        return not self._waiting

    def _visit_all(self, nodes: list[Node[State]]) -> list[Node[State]]:
        """The first node reports its bounds. The others work on copies of the search."""
        search, share = self.search, max(1, self.threads // len(nodes))
        others = max([self._waiting.bound, *(node.bound for node in nodes[1:])])
        first, *rngs = self._rng.spawn(self.width)
        visits = [
            Visit(search, first, share, lambda own: self._report(others, min(own, nodes[0].bound))),
            *(
                Visit(copy.copy(search), rng, share, lambda _: None)
                for rng in rngs[: len(nodes) - 1]
            ),
        ]
        jobs = [partial(self.visit, *pair) for pair in zip(nodes, visits, strict=True)]
        families = run_all(jobs, self.threads)
        for aside in (visit.search for visit in visits[1:]):
            if (
                aside.best is not None
                and aside.best is not search.best
                and aside.value >= search.value
            ):
                search.offer(aside.best)
        return [child for children in families for child in children]

    def _report(self, *bounds: float) -> None:
        if self.cutoff < (bound := max(bounds)) < math.inf:
            self._forecast.record(self.publish(bound))


class _Waiting(Generic[State]):
    """The open nodes: highest estimate first while memory allows, and else newest first."""

    def __init__(self) -> None:
        self._nodes: dict[int, tuple[Node[State], int]] = {}
        self._numbers, self._stored = count(), 0
        self._by_estimate: list[tuple[float, Path, int]] = []
        self._newest: list[int] = []
        #: It also lists nodes that have left, until they come to the top.
        self._by_bound: list[tuple[float, int]] = []

    def __bool__(self) -> bool:
        return bool(self._nodes)

    def push(self, node: Node[State], size: int) -> None:
        number, estimate = (
            next(self._numbers),
            node.bound if node.estimate is None else node.estimate,
        )
        if self._stored < _MOST_STORED:
            heapq.heappush(self._by_estimate, (-estimate, node.path, number))
        else:
            self._newest.append(number)
        heapq.heappush(self._by_bound, (-node.bound, number))
        self._nodes[number], self._stored = (node, size), self._stored + size

    def pop(self) -> Node[State]:
        number = self._newest.pop() if self._newest else heapq.heappop(self._by_estimate)[-1]
        node, size = self._nodes.pop(number)
        self._stored -= size
        return node

    @property
    def bound(self) -> float:
        while self._by_bound and self._by_bound[0][1] not in self._nodes:
            heapq.heappop(self._by_bound)
        return -self._by_bound[0][0] if self._by_bound else -math.inf
