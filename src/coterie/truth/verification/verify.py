"""verify: no solver runs."""

from typing import Any

from coterie.errors import InputError
from coterie.graph.convert import Weight, as_network
from coterie.graph.network import Network
from coterie.objectives.problem import Problem
from coterie.results.certificate import FORMAT_VERSION as CERTIFICATE_VERSION
from coterie.results.curve import Curve
from coterie.results.profile import Profile
from coterie.results.result import FORMAT_VERSION, Result, check_version
from coterie.truth.verification.certificates import check_certificate
from coterie.truth.verification.claims import FAULTS, Verdict, basis, check_claim
from coterie.truth.verification.series import verify_curve, verify_profile


def verify(
    G: Any,
    result: Result | Curve | Profile | dict[str, Any],
    certificate: dict[str, Any] | None = None,
    *,
    weight: Weight = "weight",
) -> Verdict:
    """Check a result's fingerprint, feasibility and exact value, and its proof if there is one.

    Args:
        G: The graph. Its weights are ignored if the result says that it was solved without them.
        result: A Result, Curve or Profile; its stored form; or a certificate, with its own result.
        certificate: Default: ``result.certificate``.
    """
    network = as_network(G, weight)
    if not isinstance(result, Result | Curve | Profile | dict):
        raise InputError(
            f"verify takes a result, or its JSON as a dict, not {type(result).__name__}"
        )
    if isinstance(result, Curve | Profile):
        result = result.to_dict()
    for key, check in (("results", verify_curve), ("segments", verify_profile)):
        if isinstance(result, dict) and key in result:
            if certificate is not None:
                raise InputError("there are no certificates for a curve or a profile")
            return check(network, result)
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
        problem = check_claim(network, claim)
        if certificate is None:
            return Verdict(True, False, _uncertified(network, problem, claim))
        slack = check_certificate(network, problem, claim, certificate)
    except FAULTS as reason:
        return Verdict(False, False, f"FAILED: {reason}")
    margin = f" by more than {float(slack):.1e}" if slack else ""
    shown = f"in exact arithmetic, no solution is better{margin}."
    if _is_rounded(network, problem):
        proof = "not certified: the proof is for those floats."
    elif slack > problem.margin:
        proof = f"not certified: the proof is too loose for these weights. It shows that, {shown}"
    else:
        return Verdict(
            True, True, f"{_checked(network, problem, claim)}\nOptimality is certified: {shown}"
        )
    return Verdict(True, False, f"{_checked(network, problem, claim)}\nOptimality is {proof}")


def _is_rounded(network: Network, problem: Problem) -> bool:
    """Whether an older release solved it for floats that are not quite the graph's weights."""
    return problem.network is not network and problem.network.weighted


def _checked(network: Network, problem: Problem, claim: Result) -> str:
    ignored = network.weighted and not problem.network.weighted
    text = f"The fingerprint matches{' the graph without its weights' if ignored else ''}."
    if _is_rounded(network, problem):
        text = "The fingerprint matches the graph with its weights rounded to floats."
    if claim.value is not None:
        text += f" The solution is feasible and worth {claim.value:.6f}, as stated."
    if claim.unique or claim.alternatives:
        what = "Uniqueness" if claim.unique else "The rank of the alternatives"
        text += f" {what} is {basis(*claim.alternatives or [claim])}."
    if claim.problem.get("side_constraints"):
        text += " The user's own constraints are not stored, so they were not checked."
    return text


def _uncertified(network: Network, problem: Problem, claim: Result) -> str:
    reason = problem.contradiction()
    verdicts = {
        "optimal": f"Optimality is {basis(claim)}.",
        "infeasible": f"It is infeasible: {reason}."
        if reason
        else f"Infeasibility is {basis(claim)}.",
        "feasible": "Optimality is not claimed, and not certified.",
        "unknown": "It holds no solution.",
    }
    return f"{_checked(network, problem, claim)}\n{verdicts[claim.status]}"
