"""Three rules on a made-up load, for any graph whose nodes are numbers."""

from fractions import Fraction
from typing import Any

#: The modularity that a simple annealer reaches under the cap, the floor and the balance.
ANNEALED = {
    "karate": (0.299474, 0.395874, 0.382643),
    "dolphins": (0.455105, 0.514932, 0.507832),
    "lesmis": (0.533728, 0.537394, 0.531016),
    "polbooks": (0.475843, 0.522074, 0.502905),
    "football": (0.603428, 0.541451, 0.544192),
    "jazz": (0.376313, 0.444469, 0.438332),
}


def rule_cases(G: Any) -> dict[str, dict[str, Any]]:
    """The keywords of ``best_partition`` for each case, by its name.

    The i-th node in numeric order has the load 10 + (37·i mod 90). A community holds at most 15% of
    all load, or at least 20%, or is one of four that are within 10% of an equal share.
    """
    from coterie import Total

    load = {node: 10 + 37 * i % 90 for i, node in enumerate(sorted(G, key=int))}
    percent = Fraction(sum(load.values()), 100)
    return {
        "cap": {"rules": [Total(load, at_most=15 * percent)]},
        "floor": {"rules": [Total(load, at_least=20 * percent)]},
        "balanced": {"rules": [Total(load, within=0.1)], "n_communities": 4},
    }
