"""Narrows the exact pricing by the Russian doll bound: what was admitted before cannot improve.

The surplus of S + T, its reduced cost times its volume, is that of S, that of T, and a term between
the two that is linear in T. The free nodes were all admitted before, so the surplus of T is not
positive, provided that T is allowed by itself. That takes rows without a negative load.
"""

from coterie.exact.columns.states import FREE, IN, OUT, States
from coterie.exact.persistence.terms import BlockGraph, Growth, Scratch
from coterie.runtime.compiled import helper

_ROUNDING = 1e-14


@helper
def narrow(
    graph: BlockGraph, state: States, growth: Growth, rate: float, work: Scratch
) -> tuple[float, bool]:
    """The bound, which is positive if a wanted set may exist, and whether it took some node in.

    ``rate`` is how much more than T alone S + T must earn, apart from what T adds to the payment.
    """
    gain, surplus = work.profit, growth.room * growth.volume - growth.cut
    for i in range(len(state)):
        gain[i] = 2 * work.link[i] - (rate - _ROUNDING) * graph.volume[i]
        gain[i] -= work.price[i] * growth.volume
        surplus += max(0.0, gain[i]) * (state[i] == FREE)
    grown = False
    for i in range(len(state)):
        if state[i] == FREE and abs(gain[i]) >= surplus:
            state[i] = IN if gain[i] > 0 else OUT
            grown |= gain[i] > 0
    return surplus, grown
