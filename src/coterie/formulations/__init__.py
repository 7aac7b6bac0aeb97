"""Graph in, Pyomo model out. Nothing is solved here: pass a model to ``coterie.solve``."""

from coterie.formulations.cliques import clique_partitioning
from coterie.formulations.community import p1
from coterie.formulations.modularity import modularity_slots
from coterie.formulations.permanence import permanence_pairs
from coterie.formulations.persistence import persistence_slots
from coterie.formulations.persistence_on_pairs import persistence_pairs
from coterie.formulations.rooted import rooted_flow

__all__ = [
    "clique_partitioning",
    "modularity_slots",
    "p1",
    "permanence_pairs",
    "persistence_pairs",
    "persistence_slots",
    "rooted_flow",
]
