"""The options that every solving function takes."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ParamSpec, Self, TypeVar

import numpy as np

from coterie.errors import InputError, choose, is_amount, shown, whole_number
from coterie.problems.progress import Progress
from coterie.runtime.clock import Clock
from coterie.runtime.workers import prepare_to_prove

Seed = int | np.random.Generator | None
Listener = bool | Callable[[Progress], Any]
_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")

METHODS = ("auto", "exact", "heuristic")
AUTO_TIME_LIMIT = 60.0
#: Solvers cannot hold every number. More seconds than this, some thirty years, count as no limit.
_LONGEST_LIMIT = 10**9
_MOST_THREADS = 1024


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    formulation: str | None = None
    heuristic: str | None = None
    solver: str | None = None
    time_limit: float | None = None
    threshold: int | None = None
    threads: int | None = None
    seed: int = 0
    start: Any = None
    progress: Listener = False
    certificate: bool = False
    alternatives: int = 0

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Check the options among a call's arguments. None stands for the default."""
        given = {k: v for k, v in arguments.items() if k in _NAMES and v is not None}
        if isinstance(given.get("seed"), np.random.Generator):
            given["seed"] = given["seed"].integers(2**63)
        for name in {"seed", "threshold", "alternatives"} & given.keys():
            given[name] = whole_number(name, given[name], 0)
        if "threads" in given:
            given["threads"] = min(whole_number("threads", given["threads"], 1), _MOST_THREADS)
        return cls(**given)

    def __post_init__(self) -> None:
        choose("method", self.method, METHODS)
        if self.certificate not in (True, False):
            raise InputError("certificate must be True or False; the proof is Result.certificate")
        limit = self.time_limit
        if isinstance(limit, numbers.Real) and limit > _LONGEST_LIMIT:
            object.__setattr__(self, "time_limit", math.inf)
        elif limit is not None and not is_amount(limit):
            raise InputError(
                f"time_limit must be a number of seconds, 0 or more, not {shown(limit)}"
            )
        for name in ("formulation", "certificate", "alternatives"):
            if self.method == "heuristic" and getattr(self, name):
                raise InputError(f"{name} needs an exact solve, which method 'heuristic' rules out")

    @property
    def insists(self) -> bool:
        """Whether only a proof will do."""
        return bool(self.method == "exact" or self.certificate or self.alternatives)

    def start_clock(self) -> Clock:
        """A worker starts with it, so as to be ready when the heuristic is."""
        if self.method != "heuristic":
            prepare_to_prove()
        if self.time_limit is None:
            return Clock(AUTO_TIME_LIMIT if self.method == "auto" else math.inf)
        return Clock(float(self.time_limit), chosen=math.isfinite(self.time_limit))


_NAMES = [field.name for field in fields(Options)]


def without_options(arguments: Mapping[str, Any], *others: str) -> dict[str, Any]:
    """What is left of a call's arguments: those that define its problem."""
    return {name: value for name, value in arguments.items() if name not in (*_NAMES, *others)}


def takes_options(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Answer a keyword that is not in the signature with an InputError, and a hint."""
    known = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Returned:
        for name in [name for name in keywords if name not in known]:
            if name not in _NAMES:
                choose("option", name, known)
            if keywords.pop(name):
                raise InputError(f"{name} does not apply to {function.__name__}")
        return function(*arguments, **keywords)

    return checked
