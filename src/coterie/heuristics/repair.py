"""From a solution that breaks constraints to a nearby one that does not, for any problem."""

import numpy as np

from coterie.graph.network import Labels
from coterie.objectives.problem import Problem
from coterie.search import Search

#: Of the steps that leave the least excess, so many are scored.
_MOST_SCORED = 200
_MOST_POLISHING_STEPS = 20


def repair(problem: Problem, search: Search, labels: Labels) -> None:
    """Steepest descent on the constraints' excess, and then on the value. Offers what it finds.

    Only the nodes that the broken constraints pin are moved.
    """
    movers = np.zeros(problem.network.n, np.bool_)
    excess, polishing = _excess(problem, labels), 0
    for constraint in problem.constraints:
        if constraint.violation(labels):
            movers |= constraint.pinned()
    while polishing < _MOST_POLISHING_STEPS and (excess > 0 or search.offer(labels)):
        least = excess
        steps: list[Labels] = []
        for step in problem.nearby(labels, movers):
            if search.clock.expired:
                return
            if not problem.malformed(step) and (left := _excess(problem, step)) <= least:
                least, steps = left, [*steps, step] if left == least else [step]
        if not steps or least == excess > 0:
            return
        labels = max(steps[:: 1 + len(steps) // _MOST_SCORED], key=problem.value)
        excess, polishing = least, polishing + (excess == 0)


def _excess(problem: Problem, labels: Labels) -> float:
    return round(sum(constraint.excess(labels) for constraint in problem.constraints), 12)
