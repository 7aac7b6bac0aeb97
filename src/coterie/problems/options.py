"""The options that every solving function takes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self, TypedDict

import numpy as np

from coterie.errors import InputError, choose, is_amount, whole_number
from coterie.problems.progress import Progress
from coterie.runtime.clock import Clock

METHODS = ("auto", "exact", "heuristic")
AUTO_TIME_LIMIT = 60.0


class OptionKeywords(TypedDict, total=False):
    """The keyword form of ``Options``, for type checkers."""

    method: str
    formulation: str | None
    heuristic: str | None
    solver: str | None
    time_limit: float | None
    threshold: int | None
    seed: int | None
    start: Any
    progress: bool | Callable[[Progress], Any]
    certificate: bool
    alternatives: int


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    formulation: str | None = None
    heuristic: str | None = None
    solver: str | None = None
    time_limit: float | None = None
    threshold: int | None = None
    seed: int = 0
    start: Any = None
    progress: bool | Callable[[Progress], Any] = False
    certificate: bool = False
    alternatives: int = 0

    @classmethod
    def of(cls, keywords: OptionKeywords) -> Self:
        """Check a caller's keywords. None stands for the default."""
        for name in keywords:
            choose("option", name, OptionKeywords.__annotations__)
        given: dict[str, Any] = {k: v for k, v in keywords.items() if v is not None}
        if isinstance(given.get("seed"), np.random.Generator):
            given["seed"] = given["seed"].integers(2**63)
        for name in {"seed", "threshold", "alternatives"} & given.keys():
            given[name] = whole_number(name, given[name], 0)
        return cls(**given)

    def __post_init__(self) -> None:
        choose("method", self.method, METHODS)
        if self.certificate not in (True, False):
            raise InputError("certificate must be True or False; the proof is Result.certificate")
        limit = self.time_limit
        if limit is not None and not is_amount(limit):
            raise InputError(f"time_limit must be a number of seconds, 0 or more, not {limit!r}")
        for name in ("formulation", "certificate", "alternatives"):
            if self.method == "heuristic" and getattr(self, name):
                raise InputError(f"{name} needs an exact solve, which method 'heuristic' rules out")

    def start_clock(self) -> Clock:
        if self.time_limit is None:
            return Clock(AUTO_TIME_LIMIT if self.method == "auto" else math.inf)
        return Clock(float(self.time_limit), chosen=math.isfinite(self.time_limit))
