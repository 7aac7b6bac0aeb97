"""Ties and next-best solutions against brute force."""

from dataclasses import replace

import networkx as nx
import pytest

import coterie
from coterie.exact.cliques import branch_and_cut
from coterie.problems import policy
from coterie.problems.plan import Step
from coterie.search import Method
from tests import oracle


def check(result, values):
    listed = [result, *result.alternatives]
    assert [r.value for r in listed] == pytest.approx([float(v) for v in values[:4]], abs=1e-9)
    assert {r.status for r in listed} == {"optimal"}
    assert result.unique == (values.count(values[0]) == 1)
    assert coterie.Result.from_json(result.to_json()).to_dict() == result.to_dict()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "problem",
    [
        {"objective": "modularity"},
        {"objective": "modularity", "cohesion": "weak"},
        {"objective": "persistence"},
        {"objective": "null-adjusted", "max_communities": 2},
        {"objective": "permanence"},
    ],
)
def test_partitions(problem, seed):
    G = oracle.random_graph(seed, 6, weighted=False)
    G.remove_nodes_from(list(nx.isolates(G)))
    result = coterie.best_partition(G, alternatives=3, **problem)
    check(result, [value for value, _ in oracle.ranked_partitions(G, **problem)])
    assert coterie.verify(G, result)


@pytest.mark.parametrize("seed", range(8))
def test_communities(seed):
    G = oracle.random_graph(seed, 7, weighted=False)
    k = min(3, len(max(nx.connected_components(G), key=len)))
    check(
        coterie.best_community(G, k, alternatives=3),
        [v for v, _ in oracle.ranked_communities(G, k)],
    )


def test_where_an_isolated_node_sits_is_no_tie():
    G = nx.barbell_graph(3, 0)
    G.add_node("alone")
    assert coterie.best_partition(G, alternatives=1).unique is True


def test_without_a_proof_uniqueness_is_not_settled():
    assert coterie.best_partition(nx.cycle_graph(12), alternatives=1, time_limit=0).unique is None


def test_permanence_ignores_a_loop_on_an_isolated_node():
    G = nx.disjoint_union(nx.complete_graph(3), nx.empty_graph(1))
    plain = coterie.best_partition(G, "permanence", alternatives=1)
    G.add_edge(3, 3)
    looped = coterie.best_partition(G, "permanence", alternatives=1)
    assert looped.unique is plain.unique is True
    assert looped.alternatives[0].value == plain.alternatives[0].value


BARBELL = nx.barbell_graph(3, 0)


def at_rank(monkeypatch, rank, behaviour):
    """Have ``behaviour(problem, search)`` take the place of the proof of that rank."""
    next_plan = policy.next_plan

    def plan(search):
        usual = next_plan(search)
        if len(search.problem.listed) + 1 < rank:
            return usual
        return replace(usual, heuristic=None, exact=Step("rogue", Method(behaviour, "")))

    monkeypatch.setattr(policy, "next_plan", plan)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("rank", [2, 3, 4])
def test_a_list_that_the_time_limit_cuts_short_says_so(monkeypatch, rank, threads):
    next_search = policy.next_search

    def out_of_time(last):
        if len(last.problem.listed) + 2 == rank:
            last.clock.limit = 0
        return next_search(last)

    monkeypatch.setattr(policy, "next_search", out_of_time)
    result = coterie.best_partition(BARBELL, alternatives=3, threads=threads)
    assert (result.status, result.method["stopped"]) == ("optimal", "time limit")
    assert sum(other.status == "optimal" for other in result.alternatives) == rank - 2
    assert "stopped       time limit" in str(coterie.Result.from_json(result.to_json()))
    assert coterie.verify(BARBELL, result)


def test_ctrl_c_between_two_searches_is_noted(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(policy, "next_search", interrupt)
    with pytest.raises(coterie.Interrupted) as caught:
        coterie.best_community(BARBELL, 3, alternatives=1)
    result = caught.value.result
    assert (result.status, result.method["stopped"]) == ("optimal", "interrupted")


@pytest.mark.parametrize(
    ("behaviour", "key", "text"),
    [
        (lambda *_: 1 / 0, "failure", "ZeroDivisionError"),
        (lambda _, search: search.note(stopped="it gave up"), "stopped", "it gave up"),
        (lambda *_: None, "stopped", "left unproved"),
    ],
)
def test_a_later_proof_that_fails_or_gives_up_is_noted(monkeypatch, behaviour, key, text):
    at_rank(monkeypatch, 3, behaviour)
    result = coterie.best_partition(BARBELL, alternatives=5)
    assert result.status == result.alternatives[0].status == "optimal"
    assert result.method.keys() & {"stopped", "failure"} == {key}
    assert text in result.method[key]


@pytest.mark.parametrize(("wanted", "listed"), [(2, 2), (4, 4), (9, 4)])
def test_a_whole_list_has_no_setback(wanted, listed):
    result = coterie.best_partition(nx.path_graph(3), alternatives=wanted)
    assert len(result.alternatives) == listed  # three nodes have five partitions
    assert not result.method.keys() & {"stopped", "failure"}


def test_an_alternative_that_beats_the_optimum_voids_its_proof(monkeypatch):
    def false_proof(problem, search):
        search.tighten(search.value)

    monkeypatch.setattr(branch_and_cut, "METHOD", replace(branch_and_cut.METHOD, run=false_proof))
    result = coterie.best_partition(
        BARBELL, start=[{0, 1}, {2, 3, 4, 5}], heuristic="none", alternatives=2
    )
    assert (result.status, result.alternatives, result.unique) == ("feasible", (), None)
    assert result.value > coterie.score(BARBELL, [{0, 1}, {2, 3, 4, 5}])
    assert "beats the bound" in result.method["failure"]
