"""Hands a certificate to the checker that its ``Family`` names: one of the functions at the end."""

import pkgutil
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from coterie.graph.network import Network
from coterie.objectives.community import Community
from coterie.objectives.modularity import Modularity
from coterie.objectives.persistence import Persistence
from coterie.objectives.potts import ConstantPotts
from coterie.objectives.precision import MOST_MARGIN
from coterie.objectives.problem import Problem
from coterie.problems.families import family_of
from coterie.results.certificate import checksum
from coterie.results.result import Result
from coterie.truth.verification import (
    check_cliques,
    check_community,
    check_pair_gains,
    check_persistence,
)
from coterie.truth.verification.check_constraints import Rules, require
from coterie.truth.verification.claims import Rejected, check_claim, close

#: The value that a checker itself finds for the solution, and the slack of the proof.
Finding = tuple[Fraction, Fraction]


class Evidence(NamedTuple):
    """What every checker is given, in Python's own types."""

    n: int
    edges: check_cliques.Edges
    stated: dict[str, Any]
    labels: list[int]
    proof: Any
    most_slack: Fraction

    def require_allowed_partition(self) -> None:
        rules = Rules(self.n, self.edges, self.stated)
        require(rules.allows(self.labels), "its solution breaks a constraint")


def check_certificate(
    network: Network, problem: Problem, claim: Result, certificate: dict[str, Any]
) -> Fraction:
    """The most by which any solution can beat the claim."""
    own = Result.from_dict(certificate.get("result"))
    check_claim(network, own)
    if own.problem != claim.problem or own.graph != claim.graph:
        raise Rejected("the certificate is for another problem")
    if not claim.communities:
        raise Rejected("there is no solution to certify")
    if unstated := {"rank", "side_constraints"} & claim.problem.keys():
        raise Rejected(f"no certificate covers a problem with {min(unstated)}")
    value, slack = _check_proof(problem, problem.labels(claim).tolist(), certificate.get("proof"))
    if claim.exact_value not in (None, value) or not close(problem, claim.value, value):
        raise Rejected(f"the checker finds the solution worth {float(value)}, not what is stated")
    if certificate.get("sha256") != checksum(certificate["proof"]):
        raise Rejected("the proof was altered after it was written: its sha256 does not match")
    return slack


def _most_slack(problem: Problem) -> Fraction:
    """A proof that leaves more room than this is wrong. One that leaves less may still be loose.

    Up to 0.2.0, a search could stop at a gap of 1e-12 of the total weight.
    """
    return Fraction(min(problem.faintest / 2, max(MOST_MARGIN, 1e-12 * problem.scale)))


def stated_constraints(problem: Problem) -> dict[str, Any]:
    """The constraints by keyword, with nodes as numbers. Rules are taken from their stored form."""
    stated = {c.keyword: _plain(c.value) for c in problem.constraints if c.keyword != "rules"}
    for rule in problem.describe().get("rules", ()):
        columns = {key: list(rule[key].values()) for key in rule.keys() & {"values", "weights"}}
        stated.setdefault("rules", []).append(rule | columns)
    return stated


def _plain(value: Any) -> Any:
    """A constraint's value in Python's own types, whose arithmetic does not overflow."""
    if isinstance(value, list):
        return [_plain(part) for part in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _check_proof(problem: Problem, labels: list[int], proof: Any) -> Finding:
    if (checker := family_of(problem.objective).checker) is None:
        raise Rejected(f"there are no certificates for {problem.objective}")
    solved, stated = problem.network, stated_constraints(problem)
    weights = solved.exact_weights()
    edges = list(zip(solved.tails.tolist(), solved.heads.tolist(), weights, strict=True))
    evidence = Evidence(solved.n, edges, stated, labels, proof, _most_slack(problem))
    try:
        return pkgutil.resolve_name(f"{__name__}:{checker}")(problem, evidence)
    except ValueError as reason:
        raise Rejected(f"the certificate is wrong: {reason}") from None


def of_community(problem: Community, evidence: Evidence) -> Finding:
    n, edges, stated, labels, proof, most_slack = evidence
    members = {node for node, label in enumerate(labels) if label == 0}
    require(len(members) == problem.k, "its set does not have k nodes")
    slack = check_community.check(n, edges, members, proof, **stated)
    require(slack <= most_slack, "its hurdle is not at the value")
    return check_community.value_of(edges, members), slack


def of_persistence(problem: Persistence, evidence: Evidence) -> Finding:
    n, edges, stated, labels, proof, most_slack = evidence
    evidence.require_allowed_partition()
    value = check_persistence.value_of(edges, labels)
    slack = check_persistence.check(n, edges, value, proof, stated, most_slack)
    return value + problem.offset, slack


def of_modularity(problem: Modularity, evidence: Evidence) -> Finding:
    blocks = problem.null.block.tolist() if problem.blocks else None
    model = problem.network.directed, problem.exact_resolution, problem.null_model, blocks
    return _of_pair_gains(check_cliques.modularity(evidence.n, evidence.edges, *model), evidence)


def of_potts(problem: ConstantPotts, evidence: Evidence) -> Finding:
    root = check_cliques.potts(evidence.n, evidence.edges, problem.exact_resolution)
    return _of_pair_gains(root, evidence)


def _of_pair_gains(root: check_cliques.Case, evidence: Evidence) -> Finding:
    """A proof of the column generation has parts, and one of the branch-and-cut has none."""
    _, edges, stated, labels, proof, most_slack = evidence
    evidence.require_allowed_partition()
    by_prices = isinstance(proof, dict) and "parts" in proof
    check = check_pair_gains.check if by_prices else check_cliques.check
    value = check_cliques.value_of(root, labels)
    return value, check(root, value, proof, most_slack, edges, stated)
