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
    proof = f"Optimality is certified: in exact arithmetic, no solution is better{margin}."
    return Verdict(True, True, f"{_checked(network, claim)}\n{proof}")


def _checked(network: Network, claim: Result) -> str:
    ignored = network.weighted and not claim.graph["weighted"]
    text = f"The fingerprint matches{' the graph without its weights' if ignored else ''}."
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
    return f"{_checked(network, claim)}\n{verdicts[claim.status]}"
