"""Whether the results of a curve or a profile hold, and fit together."""

from itertools import pairwise
from typing import Any

from coterie.graph.network import Network
from coterie.objectives.cliques import CliquePartitioning
from coterie.objectives.community import null_adjusted
from coterie.objectives.problem import Problem
from coterie.problems.envelope import Line
from coterie.results.curve import Curve
from coterie.results.profile import Profile, Segment, chord
from coterie.truth.verification.claims import FAULTS, Rejected, Verdict, basis, check_claim, close


def verify_curve(network: Network, stored: dict[str, Any]) -> Verdict:
    curve = Curve.from_dict(stored)
    for k, result in curve.items():
        try:
            problem = check_claim(network, result)
            if result.problem | {"k": 0} != next(iter(curve.values())).problem | {"k": 0}:
                raise Rejected("its constraints are not those of the curve's first size")
            if result.communities:
                adjusted = null_adjusted(problem.network, problem.labels(result))
                if not close(problem, curve.null_adjusted.get(k), adjusted):
                    raise Rejected(f"the null-adjusted value should be {adjusted}")
        except FAULTS as reason:
            return Verdict(False, False, f"FAILED at k={k}: {reason}")
    derived = {key: getattr(curve, key) for key in ("peaks", "first_peak", "median_peak")}
    for key, actual in (derived | {"ks": list(curve)}).items():
        if stored.get(key) != actual:
            return Verdict(False, False, f"FAILED: the curve's {key} should be {actual}")
    found = sum(bool(result.communities) for result in curve.values())
    proved = sum(result.status == "optimal" for result in curve.values())
    rests = basis(*curve.values())
    return Verdict(
        True,
        False,
        f"The fingerprint matches. The communities of {found} of {len(curve)} sizes are feasible "
        f"and worth what is stated.\nOptimality, claimed for {proved}, is {rests}.",
    )


def verify_profile(network: Network, stored: dict[str, Any]) -> Verdict:
    profile = Profile.from_dict(stored)
    results = [segment.result for segment in profile]
    try:
        problems = [check_claim(network, result) for result in results]
        if (
            not isinstance(problem := problems[0], CliquePartitioning)
            or "resolution" not in problem.parameters
        ):
            raise Rejected("its objective has no resolution")
        stated = [
            {k: v for k, v in r.problem.items() if "resolution" not in k} | r.graph for r in results
        ]
        if any(other != stated[0] for other in stated):
            raise Rejected("its segments are for different problems")
        if len(profile) > 1 or results[0].communities:
            _check_envelope(problem, profile)
    except FAULTS as reason:
        return Verdict(False, False, f"FAILED: {reason}")
    found, proved = (
        sum(bool(r.communities) for r in results),
        sum(r.status == "optimal" for r in results),
    )
    return Verdict(
        True,
        False,
        f"The fingerprint matches. The partitions of {found} segment(s) are feasible, are worth "
        "what is stated, and tie at the breakpoints.\n"
        f"Optimality, claimed for {proved}, is {basis(*results)}.",
    )


def _check_envelope(problem: CliquePartitioning, profile: Profile) -> None:
    """Neighbours that tie, with falling slopes, make each the best of them all on its segment."""
    lines = [Line.of(problem, problem.labels(segment.result)) for segment in profile]
    for (left, first), (right, second) in pairwise(zip(profile, lines, strict=True)):
        if left.high != right.low or first.slope <= second.slope:
            raise Rejected(f"the segments that meet at {left.high} do not follow each other")
        if not close(problem, float(first.at(left.high)), second.at(left.high)):
            raise Rejected(f"the partitions on both sides of {left.high} do not tie there")
    places = [at for at, _ in profile.bounds]
    if places != sorted(set(places)) or places[:1] + places[-1:] != [
        profile[0].low,
        profile[-1].high,
    ]:
        raise Rejected("its bounds do not span its range")
    for segment, line in zip(profile, lines, strict=True):
        _check_segment(problem.at(segment.high), profile, segment, line)


def _check_segment(problem: Problem, profile: Profile, segment: Segment, line: Line) -> None:
    low, high, result, slope = segment
    if not float(low) <= result.problem["resolution"] <= float(high) or not close(
        problem, slope, line.slope
    ):
        raise Rejected(f"the segment from {low} has the wrong slope, or a result from outside it")
    for at in (low, high, *(at for at, _ in profile.bounds if low < at < high)):
        value = float(line.at(at))
        room = chord(profile.bounds, at) - value
        # A chord is rounded as coarsely as the larger of its ends.
        least = problem.margin + 1e-15 * max(abs(bound) for _, bound in profile.bounds)
        if not room >= -least or (result.status == "optimal" and room > least):
            raise Rejected(f"the bound at {at} does not fit the segment's value and status")
