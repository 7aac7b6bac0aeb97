"""What narrows a problem. Each constraint is a plug-in: see ``constraint.Constraint``."""

from collections.abc import Hashable, Iterable

from coterie.constraints.cohesion import Cohesion
from coterie.constraints.connected import Connected
from coterie.constraints.constraint import Constraint
from coterie.constraints.count import MaxCommunities, MinCommunities
from coterie.constraints.links import Apart, Together
from coterie.constraints.membership import Containing, Excluding
from coterie.constraints.node_rules import NodeRules
from coterie.constraints.rules import Rule
from coterie.constraints.size import MaxSize, MinSize

#: What users give.
Nodes = Iterable[Hashable]
Groups = Iterable[Nodes]
Rules = Iterable[Rule]

Kinds = tuple[type[Constraint], ...]

#: Those that every partition takes as keywords; clique partitioning; and one community.
ON_PARTITIONS: Kinds = (
    MaxCommunities,
    MinCommunities,
    MinSize,
    MaxSize,
    Together,
    Apart,
    Connected,
    NodeRules,
)
ON_CLIQUES: Kinds = (Cohesion, *ON_PARTITIONS)
ON_ONE_COMMUNITY: Kinds = (Containing, Excluding, NodeRules)
KINDS = {kind.keyword: kind for kind in (*ON_CLIQUES, *ON_ONE_COMMUNITY)}
