"""The families of objectives. Each has a module here, and its methods in ``registry``."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from coterie.errors import InputError, choose
from coterie.graph.network import Network
from coterie.objectives.problem import Problem, is_given
from coterie.problems.registry import FORMULATIONS, HEURISTICS, OBJECTIVES
from coterie.results.result import parse_fraction


@dataclass(frozen=True)
class Family:
    problems: tuple[type[Problem], ...]
    #: The most nodes at which ``auto`` tries to prove this problem.
    threshold: Callable[[Any], int]
    #: A problem on a small graph, whose proof compiles what the default formulation needs.
    sample: Callable[[Network], Problem]
    #: A method that only bounds, for graphs past the threshold.
    bounding: str | None = None
    #: A formulation that suits this problem better than the first in the table, or None.
    preferred: Callable[[Any], str | None] = lambda problem: None
    #: The function in ``truth.verification.certificates`` that checks its certificates, if any.
    checker: str | None = None

    @property
    def heuristics(self) -> Mapping[str, str]:
        return HEURISTICS[OBJECTIVES[self.problems[0].objective]]

    @property
    def formulations(self) -> Mapping[str, str]:
        return FORMULATIONS[OBJECTIVES[self.problems[0].objective]]

    def formulations_for(self, problem: Problem) -> Mapping[str, str]:
        """The same table, with the preferred one first."""
        table, name = self.formulations, self.preferred(problem)
        return {name: table[name], **table} if name else table


def family_of(objective: str) -> Family:
    module = OBJECTIVES[choose("objective", objective, OBJECTIVES)]
    return importlib.import_module(f"{__name__}.{module}").FAMILY


def problem_class(objective: str) -> type[Problem]:
    return next(kind for kind in family_of(objective).problems if kind.objective == objective)


def make_problem(network: Network, objective: str, **keywords: Any) -> Problem:
    """Keywords that leave the default may be any objective's."""
    given = {name: value for name, value in keywords.items() if is_given(name, value)}
    return problem_class(objective)(network, **given)


def restore_problem(network: Network, stored: Mapping[str, Any]) -> Problem:
    """The problem that a result describes, but for its rank and the user's own constraints."""
    keywords = {k: v for k, v in stored.items() if k not in ("rank", "side_constraints")}
    if (exact := keywords.pop("exact_resolution", None)) is not None:
        if float(exact := parse_fraction(str(exact))) != keywords.get("resolution"):
            raise InputError("the problem's resolution and exact_resolution differ")
        keywords["resolution"] = exact
    if isinstance(blocks := keywords.get("blocks"), dict):
        keywords["blocks"] = dict(zip(network.names, map(blocks.get, network.texts), strict=True))
    for kind in problem_class(keywords["objective"]).kinds:
        keywords[kind.keyword] = kind.restored(network, keywords.get(kind.keyword))
    return make_problem(network, **keywords)
