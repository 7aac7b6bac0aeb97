"""The Constant Potts Model and correlation clustering."""

from dataclasses import replace

from coterie.objectives.potts import ConstantPotts, Correlation
from coterie.problems.families import modularity

FAMILY = replace(modularity.FAMILY, problems=(ConstantPotts, Correlation), checker="of_potts")
