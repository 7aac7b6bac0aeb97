import numpy as np
from typing import NamedTuple
from coterie.compiled import kernel
from coterie.exact.persistence.terms import Floats, Graph, Prices, Sets, Indices, OutOfTime

OUT, FREE, IN = 0, 1, 2
_WIDEN = 1e-14
TUNE = np.array([2.0, 0.5, 1.0, 1.0, 0.0, 1.0, 0.25, 0.0, 1.0, 1.0])
COUNT = [0]


class Scratch(NamedTuple):
    free: Indices
    queue: Indices
    edges: Indices
    price: Floats
    distance: Floats
    to_in: Floats
    to_out: Floats
    to_free: Floats
    reach: Floats
    load: Floats
    ratio: Floats
    flow: Floats
    tune: Floats


def repair(graph, prices, margin, stop):
    n = len(graph.volume)
    m = len(graph.weight)
    prices = prices._replace(node=prices.node.copy())
    s = Scratch(
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros((m, 3), np.int64),
        *np.zeros((8, n)),
        np.zeros(m),
        TUNE,
    )
    states = np.zeros((n + 80, n), np.int8)
    allowed = np.zeros(n, np.int8)
    found = []
    key = graph.volume if TUNE[7] == 0 else graph.volume / (prices.node + TUNE[7])
    connected = bool(prices.node.min() >= 0)
    for root in np.argsort(key, kind="stable"):
        allowed[root] = IN
        states[0] = allowed
        best = np.zeros(n, np.bool_)
        profit, count = _search(graph, prices, states, connected, margin, best, s, stop)
        COUNT[0] += count
        if stop[0]:
            raise OutOfTime
        if profit > 0:
            prices.node[root] += profit
            found.append(best)
        allowed[root] = FREE
    return prices, np.array(found, np.bool_).reshape(-1, n)


@kernel
def _search(graph, prices, states, connected, margin, best, s, stop):
    n = len(best)
    lows, highs = np.zeros(len(states)), np.full(len(states), np.inf)
    record, top, count = 0.0, 0, 0
    while top >= 0 and not stop[0]:
        count += 1
        state = states[top]
        volume, cut, lost, paid = _measure(graph, prices, state, s.price)
        profit = 1 - cut / volume - paid
        if profit > record + margin:
            record = profit
            for i in range(n):
                best[i] = state[i] == IN
        room = 1 - paid - record - margin
        low, high = max(lows[top], volume) * (1 - _WIDEN), highs[top] * (1 + _WIDEN)
        size = _reachable(graph, state, connected, room - lost / high, high - volume, s)
        size = _peel(graph, prices, state, size, room, volume, low, high, s)
        total = volume
        for k in range(size):
            total += graph.volume[s.free[k]]
        high = min(high, total * (1 + _WIDEN))
        if size <= 0 or high < low:
            top -= 1
            continue
        base = high * room - cut
        fixed = 0
        excess = np.inf
        if s.tune[2]:
            for k in range(size):
                i = s.free[k]
                s.load[i] = (
                    s.to_in[i] - s.to_out[i] - (s.to_free[i] - s.reach[i]) - high * s.price[i]
                )
            excess, rate = _knapsack(graph, size, base, low - volume, high - volume, s)
            if excess <= 0:
                top -= 1
                continue
            fixed = _fix(graph, state, size, excess, rate, s)
        if fixed == 0 and s.tune[3]:
            _balance(graph, state, size, high, s)
            second, rate = _knapsack(graph, size, base, low - volume, high - volume, s)
            if second <= 0:
                top -= 1
                continue
            fixed = _fix(graph, state, size, second, rate, s)
            excess = min(excess, second)
        if fixed:
            continue
        for i in range(n):
            states[top + 1, i] = state[i]
        error = cut * (high / low - 1)
        if high > low * (1 + 1e-12) and (error * s.tune[1] > excess or high > low * s.tune[9] * 2):
            middle = np.sqrt(low) * np.sqrt(high)
            lows[top + 1], highs[top + 1] = lows[top], middle
            lows[top] = middle
        else:
            chosen, most = -1, -np.inf
            for k in range(size):
                i = s.free[k]
                if s.tune[4] == 0:
                    score = s.to_in[i] * graph.volume[i]
                elif s.tune[4] == 1:
                    score = s.to_in[i] + 1e-3 * graph.volume[i]
                elif s.tune[4] == 2:
                    score = graph.volume[i] * (s.to_in[i] > 0)
                elif s.tune[4] == 3:
                    score = s.to_in[i] * s.to_free[i]
                elif s.tune[4] == 4:
                    score = (s.to_in[i] + 0.1) * s.to_free[i]
                else:
                    score = (s.to_in[i] > 0) * (s.load[i] / graph.volume[i] + 100)
                if score > most:
                    chosen, most = i, score
            state[chosen], states[top + 1, chosen] = OUT, IN
            lows[top + 1], highs[top + 1] = lows[top], highs[top]
        top += 1
    return record, count


@kernel
def _measure(graph, prices, state, price):
    volume, cut, lost, paid = 0.0, 0.0, 0.0, prices.fee
    for i in range(len(state)):
        price[i] = prices.node[i]
        if state[i] == IN:
            volume += graph.volume[i]
            paid += price[i]
            for e in range(graph.start[i], graph.start[i + 1]):
                other = state[graph.neighbour[e]]
                cut += graph.weight[e] * (other != IN)
                lost += graph.weight[e] * (other == OUT)
    for t in range(len(prices.tolls)):
        held = free = 0
        for k in range(3):
            i = prices.trios[t, k]
            held += i >= 0 and state[i] == IN
            free += i >= 0 and state[i] == FREE
        if held > 1:
            paid += prices.tolls[t]
        elif held == 1:
            for k in range(3):
                i = prices.trios[t, k]
                if i >= 0 and state[i] == FREE:
                    price[i] += prices.tolls[t] / free
    return volume, cut, lost, paid


@kernel
def _reachable(graph, state, connected, budget, space, s):
    n = len(state)
    distance, queue = s.distance, s.queue
    size = 0
    for i in range(n):
        distance[i] = budget if connected else -np.inf
        if state[i] == IN:
            distance[i] = 0.0
            queue[size] = i
            size += 1
        elif graph.volume[i] > space:
            state[i] = OUT
    while connected and size:
        nearest = 0
        for k in range(size):
            if distance[queue[k]] < distance[queue[nearest]]:
                nearest = k
        i = queue[nearest]
        size -= 1
        queue[nearest] = queue[size]
        for e in range(graph.start[i], graph.start[i + 1]):
            j = graph.neighbour[e]
            if state[j] == FREE and distance[i] + s.price[j] < distance[j]:
                distance[j] = distance[i] + s.price[j]
                queue[size] = j
                size += 1
    size = 0
    for i in range(n):
        if state[i] == FREE:
            if distance[i] < budget:
                s.free[size] = i
                size += 1
            else:
                state[i] = OUT
    return size


@kernel
def _peel(graph, prices, state, size, room, volume, low, high, s):
    for k in range(size):
        room -= min(0.0, s.price[s.free[k]])
    before = size + 1
    while size < before:
        before, size = size, 0
        for i in range(len(state)):
            if state[i] == OUT:
                continue
            to_in = to_out = to_free = rate = 0.0
            for e in range(graph.start[i], graph.start[i + 1]):
                j, w = graph.neighbour[e], graph.weight[e]
                to_in += w * (state[j] == IN)
                to_out += w * (state[j] == OUT)
                to_free += w * (state[j] == FREE)
                rate = max(rate, w * (state[j] == FREE) / graph.volume[j])
            own = graph.volume[i]
            joining = state[i] == FREE
            reach = min(to_free, rate * max(0.0, high - volume - own * joining))
            price = prices.node[i]
            others = max(low - own, volume * joining) if price >= 0 else high
            left = room - max(0.0, s.distance[i]) * joining
            rent = price * others if price else 0.0
            if s.tune[5] and to_out + to_free - 2 * reach - to_in > (left + 1e-12) * own - rent:
                if not joining:
                    return 0
                state[i] = OUT
            elif joining:
                s.free[size] = i
                s.to_in[i], s.to_out[i], s.to_free[i], s.reach[i] = to_in, to_out, to_free, reach
                size += 1
    return size


@kernel
def _balance(graph, state, size, high, s):
    count = 0
    load, flow, edges, inverse = s.load, s.flow, s.edges, s.ratio
    for k in range(size):
        i = s.free[k]
        load[i] = s.to_in[i] - s.to_out[i] - high * s.price[i]
        inverse[i] = 1 / graph.volume[i]
        for e in range(graph.start[i], graph.start[i + 1]):
            j = graph.neighbour[e]
            edges[count, 0], edges[count, 1], edges[count, 2] = i, j, e
            count += (j < i) & (state[j] == FREE)
    for c in range(count):
        load[edges[c, 0]] += flow[edges[c, 2]]
        load[edges[c, 1]] -= flow[edges[c, 2]]
    for _ in range(int(s.tune[0])):
        for c in range(count):
            i, j, e = edges[c, 0], edges[c, 1], edges[c, 2]
            step = (
                s.tune[8]
                / (inverse[i] + inverse[j])
                * (load[j] * inverse[j] - load[i] * inverse[i])
            )
            new = max(-graph.weight[e], min(graph.weight[e], flow[e] + step))
            load[i] += new - flow[e]
            load[j] -= new - flow[e]
            flow[e] = new


@kernel
def _knapsack(graph, size, base, least, most, s):
    ratio, queue = s.ratio, s.queue
    for k in range(size):
        i = queue[k] = s.free[k]
        ratio[i] = s.load[i] / graph.volume[i]
    rate, taken, count = 0.0, 0.0, size
    while True:
        above = at = taken
        for k in range(count):
            i = queue[k]
            above += graph.volume[i] * (ratio[i] > rate)
            at += graph.volume[i] * (ratio[i] >= rate)
        rising = above > (least if rate < 0 else most)
        if not rising and at >= (most if rate > 0 else least):
            break
        if not rising:
            taken = at
        before, count = count, 0
        for k in range(before):
            i = queue[count] = queue[k]
            count += ratio[i] > rate if rising else ratio[i] < rate
        if count == 0:
            break
        rate = ratio[queue[count // 2]]
    base += rate * (most if rate > 0 else least)
    for k in range(size):
        i = s.free[k]
        base += max(0.0, s.load[i] - rate * graph.volume[i])
    return base, rate


@kernel
def _fix(graph, state, size, excess, rate, s):
    fixed = 0
    for k in range(size):
        i = s.free[k]
        gain = s.load[i] - rate * graph.volume[i]
        if abs(gain) >= excess:
            state[i] = IN if gain > 0 else OUT
            fixed += 1
    return fixed
