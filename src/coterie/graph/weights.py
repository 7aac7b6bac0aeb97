"""From the ``weight`` that a caller gives to one number for each edge."""

import numbers
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.errors import Caution, InputError, listing

#: An edge attribute or column; a function of (u, v, data); one number for each edge; or None.
Weight = str | Callable[[Any, Any, dict[Any, Any]], Any] | Collection[Any] | None

_HUGE = 10**308  # more than a float can hold
_NUMBER = numbers.Real | Decimal | np.bool_
_SYNONYMS = ("w", "wt", "value", "count", "strength", "freq", "frequency", "similarity", "score")


@dataclass
class Edges:
    """The edges of the caller's graph, in the caller's order."""

    names: Sequence[Hashable]
    tails: NDArray[Any]  # positions in names
    heads: NDArray[Any]
    attributes: Collection[Any]
    column: Callable[[Any], list[Any]]  # an attribute of each edge, None where it is missing
    data: list[dict[Any, Any]] | None = None  # the same by edge, if the graph holds it that way
    notices: list[str] = field(default_factory=list)

    def pair(self, e: int) -> tuple[Hashable, Hashable]:
        return self.names[self.tails[e]], self.names[self.heads[e]]

    def records(self) -> list[dict[Any, Any]]:
        if self.data is not None:
            return self.data
        columns = {attribute: self.column(attribute) for attribute in self.attributes}
        return [{a: values[e] for a, values in columns.items()} for e in range(len(self.tails))]


def suggests_weights(attribute: object) -> bool:
    name = str(attribute).strip().casefold()
    return "weight" in name or name in _SYNONYMS


def is_name(weight: Any, attributes: Collection[Any]) -> bool:
    """Whether ``weight`` names an attribute, which any hashable value can."""
    if isinstance(weight, tuple):
        return any(weight == attribute for attribute in attributes if isinstance(attribute, tuple))
    return isinstance(weight, str | bytes) or not (callable(weight) or isinstance(weight, Iterable))


def edge_weights(
    edges: Edges, weight: Any, suspect: Callable[[Any], bool] = suggests_weights
) -> list[Any] | None:
    """Weights that floats can stand for, or None if all are 1.

    ``suspect`` picks the attributes to warn of, if they hold numbers and are left unused.
    """
    if weight is None:
        return None
    if is_name(weight, edges.attributes):
        return _from_attribute(edges, weight, suspect)
    if callable(weight):
        given = [weight(*edges.pair(e), data) for e, data in enumerate(edges.records())]
    else:
        given = _from_sequence(weight, len(edges.tails))
    return _numbers(given, edges)


def _from_attribute(edges: Edges, weight: Any, suspect: Callable[[Any], bool]) -> list[Any] | None:
    """As in networkx, a missing weight is 1."""
    given = edges.column(weight) if weight in edges.attributes else [None] * len(edges.tails)
    missing = [e for e, w in enumerate(given) if w is None]
    outcome = f"{len(missing):,} edge(s) have" if len(missing) < len(given) else "every edge has"
    if weight == "weight" and missing:
        for attribute in sorted(filter(suspect, edges.attributes), key=str):
            values = edges.column(attribute)
            if any(isinstance(values[e], _NUMBER) and values[e] != 1 for e in missing):
                notice = (
                    f"{attribute!r} is not used, and {outcome} weight 1; "
                    f"give weight={attribute!r} to use it, or weight=None for no weights"
                )
                edges.notices.append(Caution(notice))
                break
    if len(missing) < len(given):
        return _numbers([1 if w is None else w for w in given], edges)
    if weight != "weight":
        known = sorted(edges.attributes, key=str)
        hint = f" (edge attributes: {listing(known, len(known))})" if known else ""
        notice = f"no edge has the attribute {weight!r}, so every weight is 1{hint}"
        edges.notices.append(Caution(notice))
    return None


def _from_sequence(weight: Any, count: int) -> list[Any]:
    by_pair = getattr(getattr(weight, "index", None), "nlevels", 1) > 1
    if isinstance(weight, Mapping | Set) or by_pair or getattr(weight, "ndim", 1) != 1:
        raise InputError(
            f"this {type(weight).__name__} does not list one weight after another; give a flat "
            "sequence in the order of the edges, or a function such as lambda u, v, data: w[u, v]"
        )
    given = weight.tolist() if hasattr(weight, "tolist") else list(weight)
    if len(given) != count:
        raise InputError(f"weight has {len(given):,} values, and the graph has {count:,} edges")
    return given


def _numbers(weights: list[Any], edges: Edges) -> list[Any]:
    kinds = set(map(type, weights))
    if strange := {kind for kind in kinds if not issubclass(kind, _NUMBER)}:
        e = next(e for e, w in enumerate(weights) if type(w) in strange)
        raise InputError(f"edge {edges.pair(e)!r} has weight {weights[e]!r}, which is not a number")
    if int in kinds:
        for e in (e for e, w in enumerate(weights) if type(w) is int and abs(w) > _HUGE):
            raise InputError(f"edge {edges.pair(e)!r} has too large a weight")
    return weights
