"""The table of objectives. Each has a module here that names its problem class and its methods."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from coterie.errors import InputError, choose
from coterie.graph.network import Network
from coterie.objectives.problem import Problem

#: Objective -> its module in this package.
PARTITION_OBJECTIVES = {
    "modularity": "modularity",
    "persistence": "persistence",
    "null-adjusted": "persistence",
    "permanence": "permanence",
}
OBJECTIVES = PARTITION_OBJECTIVES | {"community": "community"}


@dataclass(frozen=True)
class Family:
    """Methods are given as ``module:NAME`` of a Method, and imported only when they are used.

    In each table, the default is the first entry that supports the problem.
    """

    problems: tuple[type[Problem], ...]
    heuristics: Mapping[str, str]
    formulations: Mapping[str, str]
    #: The most nodes at which ``auto`` tries to prove this problem.
    threshold: Callable[[Any], int]


def family_of(objective: str) -> Family:
    module = OBJECTIVES[choose("objective", objective, OBJECTIVES)]
    return importlib.import_module(f"{__name__}.{module}").FAMILY


def make_problem(network: Network, objective: str, **parameters: Any) -> Problem:
    """Parameters that are None, and a resolution of 1, count as not given."""
    kind = next(p for p in family_of(objective).problems if p.objective == objective)
    given = {k: v for k, v in parameters.items() if v is not None and (k, v) != ("resolution", 1)}
    for name in given:
        if name not in kind.parameters:
            takes = ", ".join(kind.parameters)
            raise InputError(f"{name} does not apply to {objective}, which takes: {takes}")
    return kind(network, **given)
