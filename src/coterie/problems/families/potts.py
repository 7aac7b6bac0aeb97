"""Methods for the Constant Potts Model and for correlation clustering."""

from dataclasses import replace

from coterie.objectives.potts import ConstantPotts, Correlation
from coterie.problems.families import modularity

_ANY_GAINS = ("multilevel", "cutting-planes", "clique-partitioning")

FAMILY = replace(
    modularity.FAMILY,
    problems=(ConstantPotts, Correlation),
    heuristics={k: v for k, v in modularity.FAMILY.heuristics.items() if k in _ANY_GAINS},
    formulations={k: v for k, v in modularity.FAMILY.formulations.items() if k in _ANY_GAINS},
)
