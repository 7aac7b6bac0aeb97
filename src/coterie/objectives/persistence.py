"""The persistence of a partition, plain and null-adjusted."""

from typing import Any, ClassVar

from coterie.graph.arithmetic import Value, sum_of_ratios
from coterie.graph.network import Labels, Network
from coterie.graph.requirements import require_undirected
from coterie.objectives.problem import inner_and_volume
from coterie.objectives.separable import Quality, SeparableProblem


class Persistence(SeparableProblem):
    """Maximise the sum over communities of 2·in / vol, with 0/0 = 0, plus ``offset``."""

    objective = "persistence"
    splitting_never_loses = True
    offset: ClassVar[int] = 0

    def __init__(self, network: Network, **constraints: Any) -> None:
        super().__init__(network, **constraints)
        require_undirected(network, "persistence")

    def value(self, labels: Labels) -> Value:
        inner, volume = inner_and_volume(self.network, labels)
        return 2 * sum_of_ratios(inner, volume) + self.offset

    @property
    def quality(self) -> Quality:
        return Quality((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), lowest=0.0, highest=1.0)

    def cheap_bound(self) -> float:
        """Node i adds (its inner weight) / vol, and each neighbour j it keeps adds d_j to vol."""
        network = self.network
        volume = network.volume + (network.volume == 0)
        strength = network.volume - 2 * network.loops
        best_share = (network.adjacency / volume).max(axis=1).toarray()  # max over j of w_ij / d_j
        kept = strength * best_share / (volume * best_share + strength + (best_share == 0))
        total = float((kept + 2 * network.loops / volume).sum())
        return min(total, self.limits.most_communities) + self.offset


class NullAdjusted(Persistence):
    """Each community also pays vol / 2m. Those terms sum to 1, so the optima are the same."""

    objective = "null-adjusted"
    offset = -1
