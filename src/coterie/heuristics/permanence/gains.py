"""What moving one node would gain, for all the communities around it at once.

A move has two steps: the node leaves to stand alone, then it joins a community. Joining changes
the node itself, its neighbours in that community, and third parties: neighbours elsewhere whose
E_max rises. Third parties can only lose, so they are looked at only if the rest is promising.
"""

from typing import NamedTuple, Self

import numpy as np

from coterie.graph.arrays import Floats, Indices
from coterie.heuristics.penalties.excess import Penalties, in_excess, net_gain
from coterie.heuristics.permanence.state import (
    WORK,
    State,
    around,
    count_shared,
    degree,
    free_label,
    has_room,
    held,
    held_now,
    stranding,
)
from coterie.heuristics.permanence.tally import links_to, pull_without_one
from coterie.runtime.compiled import entry, helper

#: A smaller gain may be a rounding error.
EPSILON = 1e-11


class Survey(NamedTuple):
    """Work space about the node last surveyed."""

    options: Indices  # the other communities that hold a neighbour
    links: Indices  # per community: its neighbours there
    corners: Indices  # per community: twice the triangles that it would have there
    welcome: Floats  # per community: what its neighbours there would gain
    pull: Indices  # per neighbour, once the node stands alone
    risk: Floats  # per neighbour: what it would lose if that pull rose by 1

    @classmethod
    def of(cls, state: State) -> Self:
        n, count = len(state.labels), len(state.size)
        options, links, corners = np.zeros((3, count), np.int64)
        return cls(options, links, corners, np.zeros(count), np.zeros(n, np.int64), np.zeros(n))


@entry
def best_move(
    state: State, survey: Survey, penalties: Penalties | None, v: int, may_isolate: bool, both: bool
) -> tuple[int, float]:
    """The best community for v, which is its own if no move gains, and the net gain.

    With ``both``, v and the other nodes must each gain, and the best is the best for v itself.
    """
    source = state.labels[v]
    count_shared(state, v, -1, -1)
    count, leaving = _survey(state, survey, v)
    now = held_now(state, v) - stranding(state.size[source], state.inner[v] == 0)
    best, best_gain, best_own = source, 0.0, 0.0
    if (
        may_isolate
        and state.size[source] > 1
        and has_room(state)
        and (leaving > EPSILON or in_excess(penalties))
    ):
        gain = net_gain(penalties, v, free_label(state), leaving, EPSILON)
        if gain > EPSILON:
            best, best_gain = free_label(state), gain
    for target in survey.options[:count]:
        own = _held_in(state, survey, v, target)
        gain = leaving + own + survey.welcome[target]
        if state.size[target] == 1:
            gain -= state.detached[target]  # alone, it had no charge to be spared
        needed = (own - now if both else best_gain) + EPSILON
        gain = net_gain(penalties, v, target, gain, needed)
        if gain > needed and (own - now > best_own + EPSILON or not both):
            gain -= _third_parties_lose(state, survey, v, target, gain - needed)
            if gain > needed:
                best, best_gain, best_own = target, gain, own - now
        survey.links[target], survey.corners[target], survey.welcome[target] = 0, 0, 0
    return best, best_gain


@helper
def _survey(state: State, survey: Survey, v: int) -> tuple[int, float]:
    """Fill the work space. Return the number of options, and the gain of standing alone."""
    source = state.labels[v]
    count, leaving = 0, -held_now(state, v)
    detached = state.detached[source] - (state.inner[v] == 0)
    for u in around(state, v):
        home, size, shared = state.labels[u], degree(state, u), state.shared[u]
        inner, triangles, pull = state.inner[u], state.triangles[u], state.tally.pull[u]
        before = held(inner, pull, size, triangles)
        if home == source:
            inner, triangles = inner - 1, triangles - shared
            detached += inner == 0
        else:
            pull = pull_without_one(state.tally, u, source)
        after = held(inner, pull, size, triangles)
        leaving += after - before
        survey.pull[u], survey.risk[u] = pull, inner / (pull * (pull + 1) * size)
        if home != source:
            if survey.links[home] == 0:
                survey.options[count] = home
                count += 1
            survey.links[home] += 1
            survey.corners[home] += shared
            joined = held(inner + 1, pull, size, triangles + shared)
            survey.welcome[home] += joined - after + (inner == 0)
    spared = stranding(state.size[source], state.detached[source])
    return count, leaving + spared - stranding(state.size[source] - 1, detached)


@helper
def _held_in(state: State, survey: Survey, v: int, target: int) -> float:
    """The permanence of v in ``target``, where its present community becomes a rival."""
    links, pull, base = survey.links[target], state.tally.pull[v], state.graph.starts[v] - 1
    while pull > 1 and state.tally.rivals[base + pull] == (pull == links):
        pull -= 1
    return held(links, max(pull, state.inner[v]), degree(state, v), survey.corners[target] // 2)


@helper
def _third_parties_lose(state: State, survey: Survey, v: int, target: int, enough: float) -> float:
    """Their loss, or any part of it that exceeds ``enough``."""
    loss = 0.0
    for u in around(state, v):
        if state.labels[u] != target and links_to(state.tally, u, target) == survey.pull[u]:
            loss += survey.risk[u]
            if loss > enough:
                break
    state.counters[WORK] += 2 * degree(state, v)
    return loss
