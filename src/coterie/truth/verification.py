"""Checks a stored result, and its certificate, against the graph. No solver runs."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from coterie.errors import InputError, listing
from coterie.graph.arithmetic import Value, decimal
from coterie.graph.convert import as_network
from coterie.graph.network import Network
from coterie.objectives.community import null_adjusted
from coterie.objectives.modularity import Modularity
from coterie.objectives.persistence import Persistence
from coterie.objectives.problem import Problem
from coterie.problems.families import restore_problem
from coterie.results.certificate import FORMAT_VERSION as CERTIFICATE_VERSION
from coterie.results.certificate import checksum
from coterie.results.curve import Curve
from coterie.results.result import FORMAT_VERSION, Result, check_version
from coterie.truth import check_modularity, check_persistence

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


class _Rejected(Exception):
    """A check failed."""


_FAULTS = _Rejected, InputError, OverflowError


def verify(
    G: Any,
    result: Result | Curve | dict[str, Any],
    certificate: dict[str, Any] | None = None,
    *,
    weight: str | None = "weight",
) -> Verdict:
    """Check a result's fingerprint, feasibility and exact value, and its proof if there is one.

    Args:
        G: The graph. Its weights are ignored if the result says that it was solved without them.
        result: A Result or a Curve, its stored form, or a certificate, which holds its own result.
        certificate: Default: ``result.certificate``.
    """
    network = as_network(G, weight)
    if not isinstance(result, Result | Curve | dict):
        raise InputError(
            f"verify takes a result, or its JSON as a dict, not {type(result).__name__}"
        )
    if isinstance(result, Curve) or (isinstance(result, dict) and "results" in result):
        if certificate is not None:
            raise InputError("there are no certificates for a curve")
        return _verify_curve(network, result.to_dict() if isinstance(result, Curve) else result)
    if isinstance(result, Result):
        certificate = result.certificate if certificate is None else certificate
        result = result.to_dict()
    elif isinstance(result, dict) and "result" in result and certificate is None:
        result, certificate = result["result"], result
    if certificate is not None:
        check_version(certificate, "certificate", CERTIFICATE_VERSION)
    check_version(result, "result", FORMAT_VERSION)
    try:
        claim = Result.from_dict(result)
        problem = _check_claim(network, claim)
        if certificate is None:
            return Verdict(True, False, _uncertified(network, problem, claim))
        slack = _check_certificate(network, problem, claim, certificate)
    except _FAULTS as reason:
        return Verdict(False, False, f"FAILED: {reason}")
    margin = f" by more than {float(slack):.1e}" if slack else ""
    proof = f"Optimality is certified: in exact arithmetic, no solution is better{margin}."
    return Verdict(True, True, f"{_checked(network, claim)}\n{proof}")


def _verify_curve(network: Network, stored: dict[str, Any]) -> Verdict:
    curve = Curve.from_dict(stored)
    for k, result in curve.items():
        try:
            problem = _check_claim(network, result)
            if result.communities:
                adjusted = null_adjusted(problem.network, problem.labels(result))
                if not _close(curve.null_adjusted.get(k), adjusted):
                    raise _Rejected(f"the null-adjusted value should be {adjusted}")
        except _FAULTS as reason:
            return Verdict(False, False, f"FAILED at k={k}: {reason}")
    derived = {key: getattr(curve, key) for key in ("peaks", "first_peak", "median_peak")}
    for key, actual in (derived | {"ks": list(curve)}).items():
        if stored.get(key) != actual:
            return Verdict(False, False, f"FAILED: the curve's {key} should be {actual}")
    found = sum(bool(result.communities) for result in curve.values())
    proved = sum(result.status == "optimal" for result in curve.values())
    basis = _basis(*curve.values())
    return Verdict(
        True,
        False,
        f"The fingerprint matches. The communities of {found} of {len(curve)} sizes are feasible "
        f"and worth what is stated.\nOptimality, claimed for {proved}, is {basis}.",
    )


def _check_claim(network: Network, claim: Result) -> Problem:
    problem = _problem_of(_matching(network, claim.graph), claim.problem)
    _check_solution(problem, claim)
    before = claim
    for other in claim.alternatives:
        _matching(network, other.graph)
        _check_solution(problem, other)
        if other.value is None or before.value is None or other.value > before.value + 1e-9:
            raise _Rejected("an alternative is better than the solution listed before it")
        before = other
    solutions = {frozenset(map(frozenset, r.communities)) for r in (claim, *claim.alternatives)}
    if len(solutions) <= len(claim.alternatives):
        raise _Rejected("an alternative repeats a solution")
    if claim.unique and any(r.exact_value == claim.exact_value for r in claim.alternatives):
        raise _Rejected("the optimum is called unique, but an alternative ties with it")
    return problem


def _matching(network: Network, stated: dict[str, Any]) -> Network:
    """The network as it was solved."""
    if stated.get("weighted") is False:
        network = network.unweighted()
    for key, actual in network.describe().items():
        if stated.get(key) != actual:
            raise _Rejected(
                f"the result is for another graph, or this one was read another way: its {key} is "
                f"{stated.get(key)!r}, and this graph's is {actual!r} (the fingerprints must match)"
            )
    return network


def _problem_of(network: Network, stated: dict[str, Any]) -> Problem:
    try:
        return restore_problem(network, stated)
    except (KeyError, TypeError):
        raise _Rejected(f"the problem is malformed: {listing(stated, len(stated))}") from None


def _check_solution(problem: Problem, claim: Result) -> None:
    if claim.status in ("infeasible", "unknown"):
        if claim.communities or {claim.value, claim.exact_value, claim.gap} != {None}:
            raise _Rejected(f"the status is {claim.status}, yet there is a solution or a value")
        known = not claim.problem.get("side_constraints") and problem.allows(
            problem.tidy(problem.fallback())
        )
        if claim.status == "infeasible" and known:
            raise _Rejected("the status is infeasible, but the problem has solutions")
        return
    labels = problem.labels(claim)
    if fault := problem.violation(labels):
        raise _Rejected(f"the solution is not feasible: {fault}")
    value = problem.value(labels)
    if claim.exact_value != (value if isinstance(value, Fraction) else None):
        raise _Rejected(
            f"the exact value is not that of the solution, which is worth {float(value)}"
        )
    if not _close(claim.value, value):
        raise _Rejected(f"the value is {claim.value}, but the solution is worth {float(value)}")
    if claim.bound is not None and not claim.bound >= value - 1e-12:
        raise _Rejected(f"the bound {claim.bound} is below the value {claim.value}")
    if claim.status == "optimal" and not _close(claim.bound, value):
        raise _Rejected(f"the status is optimal, but the bound {claim.bound} is not the value")
    if claim.gap is not None and not _close(claim.bound, value + claim.gap):
        raise _Rejected(f"the gap {claim.gap} is not the bound less the value")


def _close(stated: float | None, actual: Value) -> bool:
    return stated is not None and math.isclose(stated, actual, rel_tol=1e-13, abs_tol=1e-13)


def _check_certificate(
    network: Network, problem: Problem, claim: Result, certificate: dict[str, Any]
) -> Fraction:
    """The most by which any solution can beat the claim."""
    own = Result.from_dict(certificate.get("result"))
    _check_claim(network, own)
    if own.problem != claim.problem or own.graph != claim.graph:
        raise _Rejected("the certificate is for another problem")
    if not claim.communities:
        raise _Rejected("there is no solution to certify")
    if unstated := {"rank", "side_constraints"} & claim.problem.keys():
        raise _Rejected(f"no certificate covers a problem with {min(unstated)}")
    value, slack = _check_proof(problem, problem.labels(claim).tolist(), certificate.get("proof"))
    if claim.exact_value not in (None, value) or not math.isclose(
        claim.value or 0, value, abs_tol=1e-12
    ):
        raise _Rejected(f"the checker finds the solution worth {float(value)}, not what is stated")
    if certificate.get("sha256") != checksum(certificate["proof"]):
        raise _Rejected("the proof was altered after it was written: its sha256 does not match")
    return slack


def _check_proof(problem: Problem, labels: list[int], proof: Any) -> tuple[Fraction, Fraction]:
    """The value that the checker itself finds for the partition, and its slack."""
    solved = problem.network
    weights = map(decimal, solved.weights.tolist())
    edges = list(zip(solved.tails.tolist(), solved.heads.tolist(), weights, strict=True))
    try:
        if isinstance(problem, Modularity):
            blocks = problem.null.block.tolist() if problem.blocks else None
            model = decimal(problem.resolution), problem.null_model, blocks
            value = check_modularity.value_of(
                solved.n, edges, solved.directed, *model, labels=labels
            )
            return value, check_modularity.check(
                solved.n, edges, solved.directed, *model, value, proof
            )
        if isinstance(problem, Persistence):
            value = check_persistence.value_of(edges, labels)
            return value + problem.offset, check_persistence.check(solved.n, edges, value, proof)
    except ValueError as reason:
        raise _Rejected(f"the certificate is wrong: {reason}") from None
    raise _Rejected(f"there are no certificates for {problem.objective}")


def _checked(network: Network, claim: Result) -> str:
    ignored = network.weighted and not claim.graph["weighted"]
    text = f"The fingerprint matches{' the graph without its weights' if ignored else ''}."
    if claim.value is not None:
        text += f" The solution is feasible and worth {claim.value:.6f}, as stated."
    if claim.unique or claim.alternatives:
        what = "Uniqueness" if claim.unique else "The rank of the alternatives"
        text += f" {what} is {_basis(*claim.alternatives or [claim])}."
    if claim.problem.get("side_constraints"):
        text += " The user's own constraints are not stored, so they were not checked."
    return text


def _basis(*claims: Result) -> str:
    proofs = [c.method.get("proof") for c in claims if c.status in ("optimal", "infeasible")]
    return (
        _OWN_BOUNDS
        if all(proof in ("safe-bounds", "certificate") for proof in proofs)
        else _SOLVERS_WORD
    )


def _uncertified(network: Network, problem: Problem, claim: Result) -> str:
    reason = problem.contradiction()
    verdicts = {
        "optimal": f"Optimality is {_basis(claim)}.",
        "infeasible": f"It is infeasible: {reason}."
        if reason
        else f"Infeasibility is {_basis(claim)}.",
        "feasible": "Optimality is not claimed, and not certified.",
        "unknown": "It holds no solution.",
    }
    return f"{_checked(network, claim)}\n{verdicts[claim.status]}"
