"""A bound for the checker of persistence that is strong where communities are large.

Let S + T be underpriced, with a volume v of at most ``high``, and let c be a weight that it is sure
to cut. Its cut over v is at least c / v + (cut − c) / high, so

    high · (1 − charge) − cut + c − c · high / v > 0.

Each term has a bound that is linear in T. The weight that T cuts among the free nodes is at least
the flow out of it, for any flow within the weights. And c · high / v ≥ 2·√(c · high · s) − s·v for
any slope s ≥ 0. The flow, the slope and the multipliers decide only how good the bound is.
"""

from collections import defaultdict
from math import isqrt
from typing import NamedTuple

from coterie.truth.verification.check_columns import ByNode, Pricing, gain, relax

_SWEEPS = 2


class Step(NamedTuple):
    """The sets that hold ``inside``, add some ``free`` nodes, and have a volume in this range."""

    inside: set[int]
    free: set[int]
    low: int
    high: int


class FlowBound:
    """It starts each step from the flow and the multipliers of the step before."""

    def __init__(self, pricing: Pricing, volume: ByNode) -> None:
        self.pricing, self.volume = pricing, volume
        self.negated = {i: -own for i, own in volume.items()}
        self.flow: defaultdict[tuple[int, int], int] = defaultdict(int)
        self.rates = [0] * len(pricing.sides)

    def narrow(self, step: Step, link: ByNode) -> list[Step] | None:
        """Narrower steps that hold all the underpriced sets of this one, or None if it finds none.

        ``link`` is each node's weight to the set.
        """
        pricing, volume, (inside, free, _, _) = self.pricing, self.volume, step
        unit, rooms, kept = pricing.unit, pricing.rooms(inside), inside | free
        size = sum(volume[i] for i in inside) or 1
        low, high = self._volumes(step, size, rooms)
        if low > high:
            return []
        cut = size - sum(link[i] for i in inside)
        saved = {
            i: link[i] - sum(w for j, w in pricing.weights[i].items() if j not in kept)
            for i in free
        }
        sure = cut - gain(saved)
        slope = unit * sure // low
        excess = high * (unit - pricing.charge(inside)) - unit * (cut - sure)
        excess += slope * size - 2 * isqrt(unit * sure * high * slope)
        profit = {i: unit * saved[i] - high * pricing.price[i] + slope * volume[i] for i in free}
        # The flow and the volume's multipliers are fitted with the sides' last multipliers on.
        tilt = {
            i: high
            * sum(rate * loads[i] for rate, (loads, _) in zip(self.rates, rooms, strict=True))
            for i in free
        }
        profit = self._spread({i: profit[i] - tilt[i] for i in free})
        for loads, room in ((volume, high - size), (self.negated, size - low)):
            excess += relax(profit, loads, room) * room
        profit = {i: profit[i] + tilt[i] for i in free}
        for side, (loads, room) in enumerate(rooms):
            rate = relax(profit, loads, room)
            excess, self.rates[side] = excess + rate * room, rate // high
        excess += gain(profit)
        if excess <= 0:
            return []
        if decided := {i for i in free if abs(profit[i]) >= excess}:
            return [Step(inside | {i for i in decided if profit[i] > 0}, free - decided, low, high)]
        if 5 * high > 7 * low or unit * (cut - sure) * (high - low) > 2 * excess * low:
            middle = isqrt(low * high)
            return [Step(inside, free, middle + 1, high), Step(inside, free, low, middle)]
        return None

    def _volumes(self, step: Step, size: int, rooms: list[tuple[ByNode, int]]) -> tuple[int, int]:
        """The range of volumes, narrowed by what each side allows."""
        unit = self.pricing.unit

        def most(values: ByNode, loads: ByNode, room: int) -> int:
            profit = {i: unit * values[i] for i in step.free}
            rate = relax(profit, loads, room)
            return (rate * room + gain(profit)) // unit

        least = -min([0, *(most(self.negated, *side) for side in rooms)])
        added = [sum(self.volume[i] for i in step.free), *(most(self.volume, *s) for s in rooms)]
        return max(step.low, size + least), min(step.high, size + min(added))

    def _spread(self, profit: ByNode) -> ByNode:
        """Add a flow among the free nodes, within the weights, to even out profit per volume."""
        pricing, volume, flow = self.pricing, self.volume, self.flow
        edges = [
            (i, j, weight * pricing.unit)
            for i in profit
            for j, weight in pricing.weights[i].items()
            if j < i and j in profit
        ]
        for i, j, _ in edges:
            profit[i], profit[j] = profit[i] + flow[i, j], profit[j] - flow[i, j]
        for i, j, capacity in edges * _SWEEPS:
            even = (profit[j] * volume[i] - profit[i] * volume[j]) // (volume[i] + volume[j])
            change = max(-capacity, min(capacity, flow[i, j] + even)) - flow[i, j]
            flow[i, j] += change
            profit[i], profit[j] = profit[i] + change, profit[j] - change
        return profit
