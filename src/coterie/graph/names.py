"""The text and the order of node names and labels. Stored results rely on both."""

import dataclasses
import numbers
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np


def node_texts(names: Sequence[Any]) -> list[str]:
    """``str`` of each name, but the same in every process: see ``node_text``."""
    return list(map(str if set(map(type, names)) <= {int, str} else node_text, names))


def node_text(name: object) -> str:
    """``str(name)``, with the members of a frozenset sorted if their order varies between runs."""
    text = str(name)
    return _settled(name, text) if "frozenset" in text or isinstance(name, frozenset) else text


def _settled(value: Any, text: str) -> str:
    """Rewrite the frozensets of ``value`` in a text that shows it."""
    if isinstance(value, frozenset) and not _same_hash_in_every_run(value):
        members = [_settled(member, repr(member)) for member in value]
        return text.replace(
            repr(value), f"{type(value).__name__}({{{', '.join(sorted(members))}}})"
        )
    for part in _parts(value) or ():
        text = _settled(part, text)
    return text


def _same_hash_in_every_run(value: Any) -> bool:
    if (parts := _parts(value)) is not None:
        return all(map(_same_hash_in_every_run, parts))
    return isinstance(value, numbers.Number) or (value is None and sys.version_info >= (3, 12))


def _parts(value: Any) -> Iterable[Any] | None:
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name, 0) for field in dataclasses.fields(value)]
    return value if isinstance(value, tuple | frozenset) else None


def natural_order(names: Sequence[Any]) -> list[int]:
    """The positions of ``names`` by their text: digit strings first, by length. Ties go by type."""
    texts = node_texts(names)
    lengths = [len(text) if text.isdigit() and text.isascii() else 1 << 30 for text in texts]
    order = list(range(len(names)))
    for keys in ([type(name).__name__ for name in names], texts, lengths):  # faster than tuples
        order.sort(key=keys.__getitem__)
    return order


def natural_sorted(texts: Iterable[str]) -> list[str]:
    listed = list(texts)
    return [listed[i] for i in natural_order(listed)]


def plain(name: Any) -> Any:
    """1 for 1.0, which is what becomes of a whole number in a column of floats."""
    return int(name) if isinstance(name, float | np.floating) and name.is_integer() else name


def is_missing(label: Any) -> bool:
    """Whether this is NaN, NaT or pandas' NA."""
    try:
        return bool(label != label)
    except TypeError:  # NA is neither equal to itself nor unequal
        return True
