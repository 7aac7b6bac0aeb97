"""Solutions that are forbidden because they are already listed, so that the next best is found."""

import numpy as np

from coterie.constraints.constraint import Constraint
from coterie.constraints.inequalities import PairInequalities
from coterie.graph.arrays import Floats, Mask
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import renumber


class Listed(Constraint):
    """Two solutions are the same if they agree on the ``counted`` nodes."""

    keyword = "rank"

    def __init__(self, network: Network, solutions: tuple[Labels, ...], counted: Mask) -> None:
        super().__init__(network, len(solutions) + 1)
        self.solutions, self._counted = solutions, counted

    def violation(self, labels: Labels) -> str | None:
        own = self._standard(labels)
        repeats = any(np.array_equal(own, self._standard(known)) for known in self.solutions)
        return "it is already listed" if repeats else None

    def _standard(self, labels: Labels) -> Labels:
        counted = labels[self._counted]
        return np.where(counted < 0, -1, renumber(counted))

    def pinned(self) -> Mask:
        return self._counted

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        """No-good cuts: part a group from the first of its community, or join two firsts."""
        present, some_node = np.unique(groups[self._counted], return_index=True)
        cuts = []
        for known in self.solutions:
            labels = np.zeros(len(x), np.int32)
            labels[present] = known[self._counted][some_node]
            if (labels[groups] == known)[self._counted].all():  # or it splits a group
                _, first, community = np.unique(
                    labels[present], return_index=True, return_inverse=True
                )
                firsts, (i, j) = present[first], np.triu_indices(len(first), 1)
                terms = (0, present, firsts[community], 1), (0, firsts[i], firsts[j], -1)
                cuts.append(PairInequalities.of([len(present) - 1], *terms).violated(x))
        return cuts
