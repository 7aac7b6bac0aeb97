"""The resolution profile, against the upper envelope of every partition."""

import json
import random
from fractions import Fraction

import networkx as nx
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.problems.options import Options
from coterie.problems.resolution_profile import _ProfileTracer
from coterie.runtime.clock import Clock
from tests import oracle

KARATE = nx.Graph(nx.karate_club_graph().edges)


def lines(G, objective, keywords):
    """(value at 0, value at 1) of every allowed partition."""
    own = {k: v for k, v in keywords.items() if k == "null_model"}
    start, then = (oracle.scorer(G, objective, resolution=r, **own) for r in (0, 1))
    return {(start(p), then(p)) for _, p in oracle.ranked_partitions(G, objective, **keywords)}


def best_at(known, resolution):
    return max(start + (then - start) * resolution for start, then in known)


@pytest.mark.parametrize("seed", range(16))
def test_every_segment_is_optimal_from_end_to_end(seed):
    rng, G, objective = (
        random.Random(seed),
        oracle.random_graph(seed, 6),
        ("modularity", "cpm")[seed % 2],
    )
    keywords = oracle.random_constraints(rng, G, objective, 2) if seed % 4 > 1 else {}
    if seed % 3 == 0:
        G, keywords = (
            oracle.with_signs(rng, G),
            keywords | ({} if seed % 2 else {"null_model": "signed"}),
        )
    known = lines(G, objective, keywords)
    profile = coterie.resolution_profile(G, objective, 0, 3.5, heuristic="none", **keywords)
    assert coterie.verify(G, json.loads(profile.to_json()))
    assert (profile[0].low, profile[-1].high) == (0, Fraction(7, 2))
    if not known:
        assert [segment.result.status for segment in profile] == ["infeasible"]
        return
    own = {k: v for k, v in keywords.items() if k == "null_model"}
    for segment in profile:
        assert segment.low < segment.high
        assert segment.result.status == "optimal"
        for at in (segment.low, segment.high):
            value = oracle.scorer(G, objective, resolution=at, **own)(segment.result.communities)
            assert value == best_at(known, at)
            assert profile.bound(at) == pytest.approx(float(value), abs=1e-12)
            assert segment.value_at(at) == pytest.approx(float(value), abs=1e-12)


@pytest.fixture(scope="module")
def karate():
    return coterie.resolution_profile(KARATE)


def test_karate(karate):
    assert {segment.result.status for segment in karate} == {"optimal"}
    assert karate.at(1).value_at(1) == pytest.approx(1277 / 3042)
    assert karate.widest[0].width == max(segment.high - segment.low for segment in karate)
    assert f"{len(karate)} proved" in str(karate)
    assert list(karate.to_frame()["communities"]) == [len(s.result.communities) for s in karate]
    assert coterie.Profile.from_json(karate.to_json()).to_dict() == karate.to_dict()


def test_a_breakpoint_can_be_solved_exactly(karate):
    at = next(at for at in karate.breakpoints if Fraction(str(float(at))) != at)
    tied = coterie.best_partition(KARATE, resolution=at, alternatives=1, certificate=True)
    assert tied.unique is False
    assert coterie.verify(KARATE, tied.certificate).certified


@pytest.mark.parametrize("options", [{"method": "heuristic"}, {"time_limit": 0}])
def test_an_unproved_profile_has_a_valid_bound_everywhere(karate, options):
    profile = coterie.resolution_profile(KARATE, **options)
    assert {segment.result.status for segment in profile} == {"feasible"}
    assert coterie.verify(KARATE, profile)
    for at in (Fraction(step, 20) for step in range(10, 41)):
        assert profile.at(at).value_at(at) - 1e-12 <= karate.bound(at) <= profile.bound(at)


def test_an_interrupt_returns_the_profile_so_far():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(coterie.Interrupted) as caught:
        coterie.resolution_profile(KARATE, method="heuristic", progress=interrupt)
    assert caught.value.result[0].result.method["stopped"] == "interrupted"


def test_a_range_of_one_resolution():
    (segment,) = coterie.resolution_profile(KARATE, "modularity", 1, 1)
    assert (segment.result.status, segment.result.exact_value) == ("optimal", Fraction(1277, 3042))


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (lambda p: p["segments"].pop(1), "do not follow"),
        (
            lambda p: p["segments"][0].update(high="3/4") or p["segments"][1].update(low="3/4"),
            "do not tie",
        ),
        (lambda p: p["segments"][0].update(slope=0.1), "wrong slope"),
        (lambda p: p["bounds"][0].__setitem__(1, 0.1), "does not fit"),
        (lambda p: p["bounds"][0].__setitem__(1, 0.9), "does not fit"),
        (lambda p: p["bounds"].pop(), "do not span"),
        (lambda p: p["segments"][1]["result"]["problem"].update(max_size=34), "different problems"),
    ],
)
def test_a_tampered_profile_fails(karate, tamper, reason):
    stored = json.loads(karate.to_json())
    tamper(stored)
    assert reason in coterie.verify(KARATE, stored).message


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("persistence",), "unknown objective for a profile"),
        (("cpm", 2, 1), "above high"),
        (("modularity", -1, 1), "low must be a number"),
        (("modularity", 0, float("inf")), "high must be a number"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(coterie.InputError, match=cause):
        coterie.resolution_profile(KARATE, *arguments)


def test_a_segment_proved_by_a_solver_names_its_checks():
    profile = coterie.resolution_profile(nx.barbell_graph(3, 0), formulation="clique-partitioning")
    methods = [segment.result.method for segment in profile.segments]
    assert {(m["proof"], *m["checked_by"]) for m in methods} == {
        ("solver", "neighbours", "own method")
    }


def test_an_unchecked_bound_settles_nothing_with_a_partition_from_elsewhere():
    problem = make_problem(as_network(nx.barbell_graph(4, 0)), "cpm")
    tracer = _ProfileTracer(problem, Fraction(0), Fraction(1, 4), Options(), Clock())
    low, high = tracer.searches.values()
    low.offer([0] * 8)
    high.offer(range(8))
    high.hear_solver(13 - 28 / 4)  # false: the two cliques are worth 12 - 12 / 4
    tracer._learn(low)
    assert low.proved
    assert [segment.result.status for segment in tracer.profile(None).segments] == ["feasible"]
