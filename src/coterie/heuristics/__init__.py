"""Methods that search without proof. The papers' algorithms can be called on their own."""

from typing import TYPE_CHECKING

from coterie.lazy import on_first_use

if TYPE_CHECKING:
    from coterie.heuristics.community.public import (
        constrained_random_restart,
        interchange,
        random_shrink,
        random_shrink_interchange,
        tree_vns,
    )
    from coterie.heuristics.milan_method import milan
    from coterie.heuristics.permanence.maxperm import max_perm
    from coterie.heuristics.spectral import spectral_bisection

_HOMES = {
    "constrained_random_restart": "community.public",
    "interchange": "community.public",
    "max_perm": "permanence.maxperm",
    "milan": "milan_method",
    "random_shrink": "community.public",
    "random_shrink_interchange": "community.public",
    "spectral_bisection": "spectral",
    "tree_vns": "community.public",
}

__all__ = [
    "constrained_random_restart",
    "interchange",
    "max_perm",
    "milan",
    "random_shrink",
    "random_shrink_interchange",
    "spectral_bisection",
    "tree_vns",
]

__getattr__ = on_first_use(__name__, _HOMES)
