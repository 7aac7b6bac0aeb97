"""Numbers on the nodes, in the forms in which users hold them. They are read exactly."""

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coterie.errors import InputError, listing
from coterie.graph.labelling import items_of
from coterie.graph.libraries import is_pandas
from coterie.graph.names import is_missing
from coterie.graph.network import Network
from coterie.graph.solutions import positions

#: A decimal with more places than this, or more digits before the point, is taken for a mistake.
_MOST_DIGITS = 400


class NodeData(NamedTuple):
    """Node i has the value numerators[i] / denominator."""

    numerators: NDArray[np.object_]
    denominator: int

    @classmethod
    def of(cls, values: Iterable[int | Fraction]) -> "NodeData":
        ratios = [value.as_integer_ratio() for value in values]
        common = math.lcm(*{bottom for _, bottom in ratios})
        return cls(np.array([top * (common // bottom) for top, bottom in ratios], object), common)


def exact_number(number: Any) -> int | Fraction | None:
    """What a finite number stands for, or None for anything else. 0.1 stands for one tenth."""
    if isinstance(number, float | np.floating):
        number = Decimal(str(number))
    if isinstance(number, Decimal):
        usable = number.is_finite() and abs(number.adjusted()) <= _MOST_DIGITS
        return Fraction(*number.as_integer_ratio()) if usable else None
    if isinstance(number, numbers.Integral | np.bool_) and not isinstance(number, np.timedelta64):
        return int(number)
    return number if isinstance(number, Fraction) else None


def is_attribute(given: Any) -> bool:
    """Whether ``given`` is the name of a node attribute, and not the values themselves."""
    return isinstance(given, str | bytes) or not isinstance(given, Iterable)


def node_data(network: Network, given: Any, what: str) -> NodeData:
    """Read a node attribute, a mapping or Series, an array or mask, or a set of nodes.

    A set gives its members 1 and the other nodes 0. An error starts with ``what``.
    """
    values = _in_order(network, given, what)
    exact = [value if type(value) is int else exact_number(value) for value in values]
    if wrong := [node for node, number in enumerate(exact) if number is None]:
        missing = [node for node in wrong if _is_gap(values[node])]
        nodes = listing((network.names[node] for node in missing or wrong), len(missing or wrong))
        if missing:
            raise InputError(f"{what} has no value for nodes: {nodes}")
        example = values[wrong[0]]
        fault = "text" if isinstance(example, str | bytes) else "values that are not finite numbers"
        raise InputError(f"{what} has {fault}, such as {example!r}, for nodes: {nodes}")
    return NodeData.of(number for number in exact if number is not None)


def _is_gap(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_nan()
    return value is None or (not isinstance(value, Iterable) and is_missing(value))


def _in_order(network: Network, given: Any, what: str) -> list[Any]:
    """The value of each node, or None where it has none."""
    if isinstance(given, Set):
        members = np.zeros(network.n, np.int64)
        members[positions(network, given, what)] = 1
        return members.tolist()
    by_node = _by_node(network, given, what)
    return [by_node.get(name) for name in network.names]


def _by_node(network: Network, given: Any, what: str) -> Mapping[Hashable, Any]:
    if is_attribute(given):
        if attribute := network.attributes.get(given):
            return attribute
        known = sorted(network.attributes, key=str)
        hint = f"those are: {listing(known, len(known), 20)}" if known else "the graph has none"
        raise InputError(f"{what} needs a node attribute {given!r}; {hint}")
    if isinstance(given, Mapping):
        return given
    if is_pandas(given, "DataFrame") and given.shape[1] == 1:
        given = given.iloc[:, 0]
    if getattr(given, "ndim", 1) != 1:
        raise InputError(f"{what} has the shape {given.shape}; give one value for each node")
    if is_pandas(given, "Series"):
        if len(repeated := given.index[given.index.duplicated()].unique().tolist()):
            raise InputError(f"{what} repeats nodes: {listing(repeated, len(repeated))}")
        return dict(zip(given.index.tolist(), _items(given), strict=True))
    values = _items(given)
    if len(values) != network.n:
        raise InputError(
            f"{what} has {len(values):,} values, and the graph has {network.n:,} nodes; "
            "give one for each node, or a set to count its members"
        )
    if len(network.listed) != network.n:
        raise InputError(
            f"an edge table has no order of nodes for {what} to follow; "
            "give a dict, or a Series indexed by node"
        )
    return dict(zip(network.listed, values, strict=True))


def _items(given: Any) -> list[Any]:
    """A short float keeps its type, so that it still prints as it was typed."""
    dtype = getattr(given, "dtype", None)
    if getattr(dtype, "kind", None) == "f" and getattr(dtype, "itemsize", 8) < 8:
        return list(np.ma.filled(given, np.nan) if np.ma.isMaskedArray(given) else np.array(given))
    return items_of(given)
