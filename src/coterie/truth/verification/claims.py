"""Whether one stored result is feasible and worth what it says."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from coterie.errors import InputError, listing
from coterie.graph.arithmetic import Value
from coterie.graph.network import Network
from coterie.objectives.problem import Problem
from coterie.problems.families import restore_problem
from coterie.results.result import Result

#: What a claim without a certificate rests on, by ``method["proof"]``. Older results do not say.
_SOLVERS_WORD = "not certified: it rests on the solver's floating-point word"
_OWN_BOUNDS = "not certified: it rests on Coterie's own floating-point bounds"


@dataclass(frozen=True)
class Verdict:
    """True if every check passed.

    Attributes:
        passed: The graph is the right one, and the solution is feasible and worth what it says.
        certified: A proof of optimality was checked too.
        message: The same in words; if a check failed, the reason.
    """

    passed: bool
    certified: bool
    message: str

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.message


class Rejected(Exception):
    """A check failed."""


FAULTS = Rejected, InputError, OverflowError


def check_claim(network: Network, claim: Result) -> Problem:
    """The problem that the claim is a true answer to. Raises ``Rejected`` if there is none."""
    solved = network.unweighted() if claim.graph.get("weighted") is False else network
    readings = [(solved, solved.describe()), *_older_readings(network, claim)]
    *others, last = [r for r in readings if r[1].items() <= claim.graph.items()] or readings[:1]
    for reading in others:
        with contextlib.suppress(Rejected):
            return _check_reading(claim, *reading)
    return _check_reading(claim, *last)


def _older_readings(network: Network, claim: Result) -> Iterator[tuple[Network, dict[str, Any]]]:
    """Up to 0.2.0, weights were held as floats and described without their denominator."""
    versions = claim.method.get("versions")
    if not isinstance(versions, dict) or versions.get("coterie") not in ("0.1.0", "0.2.0"):
        return
    if network.denominator == 1 and network.weights.dtype != object:
        return
    nearest = np.array(network.exact_weights(), np.float64)
    for floats in (network.weights.astype(np.float64), nearest * network.denominator):
        stated = {"weighted": bool((floats != 1).any()), "fingerprint": network.digest(floats)}
        same = np.array_equal(floats, network.weights) and network.weights.dtype != object
        yield network if same else replace(network, weights=floats), network.describe() | stated


def _check_reading(claim: Result, network: Network, described: dict[str, Any]) -> Problem:
    _require_graph(described, claim.graph)
    problem = _problem_of(network, claim.problem)
    _check_solution(problem, claim)
    before = claim
    for other in claim.alternatives:
        _require_graph(described, other.graph)
        _check_solution(problem, other)
        if other.value is None or before.value is None or _beats(problem, other, before):
            raise Rejected("an alternative is better than the solution listed before it")
        before = other
    solutions = {frozenset(map(frozenset, r.communities)) for r in (claim, *claim.alternatives)}
    if len(solutions) <= len(claim.alternatives):
        raise Rejected("an alternative repeats a solution")
    if claim.unique and any(r.exact_value == claim.exact_value for r in claim.alternatives):
        raise Rejected("the optimum is called unique, but an alternative ties with it")
    return problem


def _beats(problem: Problem, one: Result, other: Result) -> bool:
    """Whether the first is better by more than a proof may overlook."""
    if one.exact_value is not None and other.exact_value is not None:
        return one.exact_value - other.exact_value > problem.margin
    return (one.value or 0) - (other.value or 0) > problem.tolerance


def _require_graph(described: dict[str, Any], stated: dict[str, Any]) -> None:
    for key, actual in described.items():
        if stated.get(key) != actual:
            raise Rejected(
                f"the result is for another graph, or this one was read another way: its {key} is "
                f"{stated.get(key)!r}, and this graph's is {actual!r} (the fingerprints must match)"
            )


def _problem_of(network: Network, stated: dict[str, Any]) -> Problem:
    try:
        return restore_problem(network, stated)
    except (KeyError, TypeError):
        raise Rejected(f"the problem is malformed: {listing(stated, len(stated))}") from None


def _check_solution(problem: Problem, claim: Result) -> None:
    if claim.status in ("infeasible", "unknown"):
        if claim.communities or {claim.value, claim.exact_value, claim.gap} != {None}:
            raise Rejected(f"the status is {claim.status}, yet there is a solution or a value")
        known = not claim.problem.get("side_constraints") and problem.allows(
            problem.tidy(problem.fallback())
        )
        if claim.status == "infeasible" and known:
            raise Rejected("the status is infeasible, but the problem has solutions")
        return
    labels = problem.labels(claim)
    if fault := problem.violation(labels):
        raise Rejected(f"the solution is not feasible: {fault}")
    value = problem.value(labels)
    if claim.exact_value != (value if isinstance(value, Fraction) else None):
        raise Rejected(
            f"the exact value is not that of the solution, which is worth {float(value)}"
        )
    if not close(problem, claim.value, value):
        raise Rejected(f"the value is {claim.value}, but the solution is worth {float(value)}")
    if claim.bound is not None and not (
        claim.bound >= float(value) or close(problem, claim.bound, value)
    ):
        raise Rejected(f"the bound {claim.bound} is below the value {claim.value}")
    if claim.status == "optimal" and not close(problem, claim.bound, value):
        raise Rejected(f"the status is optimal, but the bound {claim.bound} is not the value")
    gap = math.nan if claim.bound is None or claim.value is None else claim.bound - claim.value
    if claim.gap is not None and not close(problem, claim.gap, gap):
        raise Rejected(f"the gap {claim.gap} is not the bound less the value")


def close(problem: Problem, stated: Value | None, actual: Value) -> bool:
    """Whether a stored number is the actual one, but for rounding."""
    rounding = problem.margin / 1000 if problem.network.exact else problem.rounding
    return stated is not None and math.isclose(stated, actual, rel_tol=1e-15, abs_tol=rounding)


def basis(*claims: Result) -> str:
    proofs = [c.method.get("proof") for c in claims if c.status in ("optimal", "infeasible")]
    return (
        _OWN_BOUNDS
        if all(proof in ("safe-bounds", "certificate") for proof in proofs)
        else _SOLVERS_WORD
    )
