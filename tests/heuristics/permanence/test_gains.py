import random

import numpy as np
import pytest

from coterie.graph.convert import as_network
from coterie.heuristics.permanence.gains import Survey, best_move
from coterie.heuristics.permanence.kicks import Trial, iterate
from coterie.heuristics.permanence.state import move, new_state
from coterie.objectives.permanence import node_terms
from tests import oracle


def scatter(seed):
    rng = random.Random(seed)
    G = oracle.random_graph(seed, rng.randint(5, 16))
    count = rng.choice([2, 4, len(G)])
    return rng, G, as_network(G), np.array([rng.randrange(count) for _ in G], np.int32)


def total(G, network, labels):
    return float(oracle.permanence(G, network.groups(labels)) * len(G))


def with_move(labels, v, target):
    return np.where(np.arange(len(labels)) == v, target, labels)


@pytest.mark.parametrize("seed", range(30))
def test_each_move_gains_what_a_recount_shows(seed):
    rng, G, network, labels = scatter(seed)
    state, before = new_state(network, labels), total(G, network, labels)
    for _ in range(60):
        gain = move(state, rng.randrange(len(G)), rng.randrange(rng.choice([3, len(G)])))
        after = total(G, network, state.labels)
        assert gain == pytest.approx(after - before, abs=1e-10)
        before = after


@pytest.mark.parametrize("seed", range(30))
def test_the_best_move_is_the_best_by_recount(seed):
    rng, G, network, labels = scatter(seed)
    state = new_state(network, labels)
    survey = Survey.of(state)
    for v in np.flatnonzero(network.degree).tolist():
        now, may_isolate = state.labels.copy(), rng.random() < 0.5
        options = {now[v], *now[network.neighbours(v)], *[now.max() + 1][:may_isolate]}
        best = max(total(G, network, with_move(now, v, c)) for c in options)
        target, gain = best_move(state, survey, None, v, may_isolate, False)
        assert gain == pytest.approx(best - total(G, network, now), abs=1e-10)
        assert move(state, v, target) == pytest.approx(gain, abs=1e-10)


@pytest.mark.parametrize("seed", range(20))
def test_under_the_printed_rule_both_the_node_and_the_others_gain(seed):
    _, _, network, labels = scatter(seed)
    state, before = new_state(network, labels), node_terms(network, labels).permanence
    for v in np.flatnonzero(network.degree).tolist():
        own = {labels[v]: 0.0}
        for c in set(labels[network.neighbours(v)]):
            change = node_terms(network, with_move(labels, v, c)).permanence - before
            if change[v] > 1e-9 and change.sum() - change[v] > 1e-9:
                own[c] = change[v]
        target, _ = best_move(state, Survey.of(state), None, v, False, True)
        assert own[target] == pytest.approx(max(own.values()))


@pytest.mark.parametrize("seed", range(20))
def test_kicks_and_their_undoing_add_up(seed):
    _, G, network, labels = scatter(seed)
    limit = [None, 1, 3][seed % 3]
    labels %= limit or len(G)
    state, donors = new_state(network, labels, limit), labels[None].astype(np.int64)
    stop = np.zeros(1, np.uint8)
    gain = iterate(state, Survey.of(state), Trial.of(state), None, donors, 200_000, 0.3, seed, stop)
    assert gain == pytest.approx(total(G, network, state.labels) - total(G, network, labels))
    assert len(set(state.labels)) <= (limit or len(G))
