"""Narrows the exact pricing by the rows, and says which of its short cuts they leave valid.

Each side of a row is a knapsack whose loads may have either sign. ``weigh`` comes first at each
step of the search, and the other functions read what it leaves in the work space.
"""

import numpy as np

from coterie.exact.columns.states import FREE, IN, OUT, States
from coterie.exact.persistence.terms import BlockGraph, Knapsacks, Scratch
from coterie.runtime.compiled import helper


@helper
def weigh(sides: Knapsacks, state: States, work: Scratch) -> tuple[bool, bool]:
    """Rule out the free nodes that are too heavy. Return whether S + T may fit, and if S does."""
    fits = True
    for side in range(len(sides.limits)):
        loads, room, negative = sides.loads[side], sides.limits[side], 0.0
        for i in range(len(state)):
            room -= loads[i] * (state[i] == IN)
            negative += min(0.0, loads[i]) * (state[i] == FREE)
        if room < negative:
            return False, False
        leeway, heaviest = room, -np.inf
        for i in range(len(state)):
            if state[i] == FREE and loads[i] > room - negative:
                state[i] = OUT
            elif state[i] == FREE:
                leeway, heaviest = leeway - max(0.0, loads[i]), max(heaviest, loads[i])
        work.room[side], work.leeway[side], work.relief[side] = room, leeway, max(0.0, -heaviest)
        fits &= room >= 0
    return True, fits


@helper
def added_volumes(graph: BlockGraph, state: States, work: Scratch) -> tuple[float, float]:
    """The least and the most volume of a T that fits each side, if nodes could be split.

    In order of load per volume, the nodes first bring the set within the limit and then past it.
    """
    least = most = 0.0
    for i in range(len(state)):
        most += graph.volume[i] * (state[i] == FREE)
    for side in range(len(work.room)):
        room, added = work.room[side], 0.0
        for k in range(len(state) if work.leeway[side] < 0 else 0):
            i = work.by_density[side, k]
            if state[i] != FREE:
                continue
            load = graph.sides.loads[side, i]
            if load <= room < 0:
                least = max(least, added + graph.volume[i] * (room / load))
            elif load > max(room, 0.0):
                most = min(most, added + graph.volume[i] * (room / load))
                break
            room, added = room - load, added + graph.volume[i]
    return least, most


@helper
def may_drop(sides: Knapsacks, i: int, is_free: bool, work: Scratch) -> bool:
    """Whether every S + T that fits, with T not empty, still fits without node i."""
    fits = True
    for side in range(0 if sides.packing else len(sides.limits)):
        load, leeway = sides.loads[side, i], work.leeway[side]
        fits &= load >= 0 or (leeway if is_free else leeway + work.relief[side] + load) >= 0
    return fits


@helper
def may_replace(sides: Knapsacks, i: int, other: int, work: Scratch) -> bool:
    """Whether every S + T that fits still does with the free node ``other`` in the place of i."""
    fits = True
    for side in range(len(sides.limits)):
        fits &= sides.loads[side, other] <= sides.loads[side, i] or work.leeway[side] >= 0
    return fits
