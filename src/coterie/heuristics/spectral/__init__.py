"""The leading-eigenvector method of the block-corrected modularity paper, for every null model."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

from coterie.constraints.count import MaxCommunities
from coterie.errors import whole_number
from coterie.graph.convert import as_network
from coterie.heuristics.multilevel.level import pair_gain_level
from coterie.heuristics.spectral.bisection import bisect
from coterie.objectives.modularity import Modularity
from coterie.search import Method, Search, Settings

__all__ = ["METHOD", "SINGLE_BISECTION", "spectral_bisection"]


def spectral_bisection(
    G: Any,
    *,
    blocks: str | Mapping[Any, Hashable] | None = None,
    null_model: str | None = None,
    resolution: float = 1,
    single: bool = False,
    split_tuning: bool = True,
    final_tuning: bool = True,
    weight: str | None = "weight",
    seed: int = 0,
) -> list[set[Hashable]]:
    """Partition a graph by the signs of leading eigenvectors of its modularity matrix.

    ``blocks``, ``null_model``, ``resolution`` and ``weight`` are as in ``best_partition``.

    Args:
        single: Split once only. Isolated nodes still stand alone.
        split_tuning: After each split, move the best node across while that gains.
        final_tuning: At the end, move nodes between all communities while that gains.
        seed: Fixes the eigensolver's start and the order of the final tuning.
    """
    network = as_network(G, weight)
    problem = Modularity(network, resolution=resolution, null_model=null_model, blocks=blocks)
    search = Search(problem, settings=Settings(whole_number("seed", seed, 0)))
    labels = bisect(
        pair_gain_level(problem),
        search,
        single=single,
        split_tuning=split_tuning,
        final_tuning=final_tuning,
    )
    return network.groups(problem.tidy(labels))


def _run(problem: Modularity, search: Search, *, single: bool) -> None:
    search.offer(bisect(pair_gain_level(problem), search, single=single))


def _unsupported(problem: Modularity, *, single: bool) -> str | None:
    if single and problem.limits.max_communities > 1:
        return problem.refusal(MaxCommunities)
    return problem.refusal()


METHOD = Method(
    partial(_run, single=False),
    "repeated spectral bisection with fine-tuning, as published",
    unsupported=partial(_unsupported, single=False),
)
SINGLE_BISECTION = Method(
    partial(_run, single=True),
    "one spectral bisection with fine-tuning, as published",
    unsupported=partial(_unsupported, single=True),
)
