"""Recognises the rows of a user that say the same of every community, and so are rules.

Such a row is Σ_i a_i y_i ≤ b, where y is in turn each slot, the community of each node on pair
variables, or the one community. As a rule, it reaches the heuristics and the default exact methods.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from coterie.constraints.constraint import Constraint
from coterie.constraints.count import MinCommunities
from coterie.constraints.node_rules import NodeRules
from coterie.constraints.rules import Total
from coterie.formulations.encoding import InSlots, OnPairs
from coterie.formulations.side_constraints import ROUNDING, SideConstraints
from coterie.formulations.stars import symmetric_places
from coterie.graph.arithmetic import decimal
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Network

#: The heuristics carry a load for each rule, so any more are left to a solver.
_MOST_RULES = 50
#: Rounding may move a limit by at most this share of itself, or of the lightest load.
_MOST_SLACK = 1e-9


class AddedRules(NodeRules):
    """A result names them as the user's own constraints, and does not store them."""

    keyword = SideConstraints.keyword

    def __init__(self, network: Network, rules: list[Total], names: list[str]) -> None:
        super().__init__(network, rules)
        self._names = names

    def stored(self) -> list[str]:  # type: ignore[override]
        return self._names


class _NoEmptySlot(MinCommunities):
    """A row that an empty slot breaks calls for as many communities as the model has slots."""

    def stored(self) -> None:
        return None


class _Community(NamedTuple):
    """The columns of a model that say which nodes are in one of its communities."""

    members: Indices
    #: A node that is in it whenever any is. Its own column then counts as ``occupied``.
    root: int | None = None
    #: The column that is 1 unless it is empty, if there is one.
    occupied: int | None = None


class _Reading(NamedTuple):
    """One side of a user's row as loads · y ≤ limit, for a community that is not empty."""

    side: tuple[int, int]  # the number of the row, and +1 for its upper limit or −1 for its lower
    loads: Floats  # 0 at the root, whose load is in the limit
    limit: Fraction
    fails_when_empty: bool


def split_off_rules(added: SideConstraints) -> tuple[list[Constraint], SideConstraints | None]:
    """Constraints for the rows that are rules, and the rest. Together they say the same."""
    if all(len(side.row.terms.linear) < 2 for side in added.sides):
        return [], added
    communities, rules = _communities(added), []
    readings = _readings(added, communities)
    covered: set[tuple[int, int]] = set()
    all_occupied = False
    for loads, first in _candidates(communities, readings):
        limit = first.limit + _root_load(loads, communities[0])
        name, _, constant = added.sides[first.side[0]]
        if first.side in covered or (slack := _slack(loads, limit, constant)) is None:
            continue
        if copies := _copies(loads, limit, slack, first, communities, readings):
            covered.update(copies)
            rules.append(_total(added.network, loads, limit + slack, name.partition("[")[0]))
            all_occupied |= first.fails_when_empty
        if len(rules) > _MOST_RULES:
            return [], added
    if not rules:
        return [], added
    found: list[Constraint] = [AddedRules(added.network, rules, added.value)]
    found += [_NoEmptySlot(added.network, len(communities))] * all_occupied
    rest = [
        side
        for number, side in enumerate(added.sides)
        if any((number, sign) not in covered for sign, _ in _limits(added, number))
    ]
    own_variables = len(added.columns.lower) > sum(map(len, added.columns.places.values()))
    if not rest and not own_variables:
        return found, None
    return found, SideConstraints(added.encoding, added.columns, rest, added.value)


def _communities(added: SideConstraints) -> list[_Community]:
    encoding, places, n = added.encoding, added.columns.places, added.network.n
    decisions = places[encoding.variable]
    if isinstance(encoding, OnPairs):
        table = decisions[symmetric_places(n, diagonal=False)] if n > 1 else np.zeros((0, 1), int)
        np.fill_diagonal(table, -1)
        return [_Community(row, node) for node, row in enumerate(table)]
    if not isinstance(encoding, InSlots):
        return [_Community(decisions)]
    slots = decisions.reshape(n, encoding.slots).T
    if encoding.roots is not None:
        roots = encoding.roots.tolist()
        return [_Community(s, root, int(s[root])) for s, root in zip(slots, roots, strict=True)]
    occupied = places["occupied"].tolist() if "occupied" in places else [None] * len(slots)
    return [_Community(s, None, column) for s, column in zip(slots, occupied, strict=True)]


def _limits(added: SideConstraints, number: int) -> list[tuple[int, float]]:
    lower, _, upper = added.sides[number].row
    return [(sign, limit) for sign, limit in ((1, upper), (-1, -lower)) if limit != math.inf]


def _readings(
    added: SideConstraints, communities: list[_Community]
) -> list[dict[bytes, list[_Reading]]]:
    """For each community, the sides that use only its columns, by their loads."""
    n, may_be_empty = added.network.n, isinstance(added.encoding, InSlots)
    places: dict[int | None, dict[int, int]] = defaultdict(dict)  # column -> community -> node
    for c, community in enumerate(communities):
        for node, column in enumerate(community.members.tolist()):
            places[column][c] = node
        places[community.occupied][c] = n
    readings: list[dict[bytes, list[_Reading]]] = [defaultdict(list) for _ in communities]
    for number, (_, (_, terms, _), constant) in enumerate(added.sides):
        linear = {column: a for column, a in terms.linear.items() if a}
        if terms.quadratic or not linear:
            continue
        for c in set.intersection(*(set(places[column]) for column in linear)):
            row = np.zeros(n + 1)
            row[[places[column][c] for column in linear]] = list(linear.values())
            for sign, limit in _limits(added, number):
                if math.isfinite(limit):
                    loads, left = sign * row[:n] + 0.0, decimal(limit) - sign * decimal(row[n])
                    fails = may_be_empty and limit < -ROUNDING * constant
                    readings[c][loads.tobytes()].append(
                        _Reading((number, sign), loads, left, fails)
                    )
    return readings


def _candidates(
    communities: list[_Community], readings: list[dict[bytes, list[_Reading]]]
) -> Iterator[tuple[Floats, _Reading]]:
    """The rows of the first community. The load of its root comes from a row of the second."""
    firsts = (reading for alike in readings[:1] for each in alike.values() for reading in each)
    roots = [community.root for community in communities[:2] if community.root is not None]
    if not roots:
        yield from ((first.loads, first) for first in firsts)
    if len(roots) < 2:
        return
    root_loads = defaultdict(list)
    for second, *_ in readings[1].values():
        root_loads[np.delete(second.loads, roots).tobytes()].append(second.loads[roots[0]])
    for first in firsts:
        for load in root_loads[np.delete(first.loads, roots).tobytes()]:
            yield np.where(np.arange(len(first.loads)) == roots[0], load, first.loads), first


def _copies(
    loads: Floats,
    limit: Fraction,
    slack: Fraction,
    first: _Reading,
    communities: list[_Community],
    readings: list[dict[bytes, list[_Reading]]],
) -> list[tuple[int, int]]:
    """The sides that state this row for each community; none, if some community has no such."""
    sides = []
    for community, own in zip(communities, readings, strict=True):
        others = np.where(np.arange(len(loads)) == community.root, 0.0, loads)
        left = limit - _root_load(loads, community)
        same = [
            reading.side
            for reading in own.get(others.tobytes(), ())
            if abs(reading.limit - left) <= slack
            and reading.fails_when_empty == first.fails_when_empty
        ]
        if not same:
            return []
        sides += same
    return sides


def _root_load(loads: Floats, community: _Community) -> Fraction:
    return Fraction(0) if community.root is None else decimal(loads[community.root])


def _slack(loads: Floats, limit: Fraction, constant: float) -> Fraction | None:
    """How far rounding in the user's floats may have moved the limit. None if that is too far."""
    sizes = np.abs(loads[loads != 0])
    if len(sizes) == 0:
        return None
    if limit.denominator == 1 and (sizes % 1 == 0).all() and max(sizes.sum(), constant) < 2**53:
        return Fraction(0)
    slack = ROUNDING * max(constant, sizes.min(), sizes.max() / 100)
    return Fraction(slack) if slack <= _MOST_SLACK * max(abs(limit), sizes.min()) else None


def _total(network: Network, loads: Floats, limit: Fraction, name: str) -> Total:
    """A lower limit on a total was read as an upper one on its negative, and is turned back."""
    if loads.sum() < 0:
        values = dict(zip(network.names, (-loads).tolist(), strict=True))
        return Total(values, at_least=-limit, name=name)
    return Total(dict(zip(network.names, loads.tolist(), strict=True)), at_most=limit, name=name)
