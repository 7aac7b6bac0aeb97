"""Triangle inequalities, which a lazy model does not build until something reads them.

``coterie.solve`` never reads them: it separates those that it needs. A Pyomo solver, a writer or an
export does read them, and so gets the complete model.
"""

import functools
import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from math import comb
from typing import Any

from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.set import OrderedSetOf

from coterie.errors import InputError

Triple = tuple[Hashable, Hashable, Hashable]

#: A lazy model refuses to build more inequalities than this. They are those of 159 nodes.
MOST_DEFERRED = 2_000_000


class _TripleList(Sequence[Triple]):
    """The members of ``Triples``. They are listed only if one is asked for by its position."""

    def __init__(self, nodes: Iterable[Hashable], implied: Iterable[Hashable]) -> None:
        self._place = {node: at for at, node in enumerate(nodes)}
        self._implied = set(implied)

    def __len__(self) -> int:
        return 3 * (comb(len(self._place), 3) - comb(len(self._implied), 3))

    def __iter__(self) -> Iterator[Triple]:
        for i, k in combinations(self._place, 2):
            for j in self._place:
                if j not in (i, k) and not self._implied.issuperset((i, j, k)):
                    yield i, j, k

    def __contains__(self, triple: Any) -> bool:
        if not isinstance(triple, tuple) or len(triple) != 3 or self._implied.issuperset(triple):
            return False
        i, j, k = (self._place.get(node, -1) for node in triple)
        return 0 <= i < k and j not in (-1, i, k)

    def __getitem__(self, at: Any) -> Any:
        return self._listed[at]

    @functools.cached_property
    def _listed(self) -> list[Triple]:
        return list(self)

    def __str__(self) -> str:
        return f"{len(self):,} triples"


class Triples(OrderedSetOf):
    """Each pair i, k with each third node j, as (i, j, k), unless all three are ``implied``."""

    dimen = 3

    def __init__(
        self, nodes: Iterable[Hashable], implied: Iterable[Hashable] = (), doc: str | None = None
    ) -> None:
        super().__init__(_TripleList(nodes, implied), doc=doc)


def _once_complete(method: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(method)
    def completing(self: "Triangles", *arguments: Any, **keywords: Any) -> Any:
        self.complete()
        return method(self, *arguments, **keywords)

    return completing


class Triangles(IndexedConstraint):
    """The constraints ``rule(x, i, j, k)`` on the triples, where x is a variable on pairs."""

    def __init__(self, triples: Triples, variable: Any, rule: Callable[..., Any]) -> None:
        super().__init__(triples, doc=inspect.getdoc(rule))
        self._variable, self._inequality = variable, rule
        self._built = False

    @property
    def deferred(self) -> bool:
        """Whether the constraints are part of the model, but have not been built."""
        return self.active and not self._built

    def build(self) -> None:
        """Build all the constraints. They count as the builder's, not as added by the user."""
        x, rows = self._variable.both_ways(), []
        for triple in self.index_set():
            row = super().__setitem__(triple, self._inequality(x, *triple))
            rows.append((row, row.expr))
        getattr(self.parent_block(), "coterie_rows", []).extend(rows)
        self._built = True

    def complete(self) -> None:
        """Build the constraints if they are deferred, or raise if there are too many."""
        if self.deferred and len(self) > MOST_DEFERRED:
            raise InputError(
                f"this model is lazy, and anything but coterie.solve needs all its {len(self):,} "
                f"triangle inequalities; at most {MOST_DEFERRED:,} are built on demand. Use "
                "coterie.solve, or build the model with lazy=False if there is the memory for it"
            )
        if self.deferred:
            self.build()

    def __len__(self) -> int:
        return len(self.index_set()) if self.deferred else super().__len__()

    # Pyomo's ``values``, ``items`` and iteration all go through ``keys``.
    keys = _once_complete(IndexedConstraint.keys)
    __contains__ = _once_complete(IndexedConstraint.__contains__)
    __getitem__ = _once_complete(IndexedConstraint.__getitem__)
    __setitem__ = _once_complete(IndexedConstraint.__setitem__)


def add_triangles(
    m: Any, triples: Triples, variable: Any, lazy: bool
) -> Callable[[Callable[..., Any]], None]:
    """A decorator like ``m.Constraint``, for a rule that takes the variable and a triple."""

    def declare(rule: Callable[..., Any]) -> None:
        m.add_component(rule.__name__, triangles := Triangles(triples, variable, rule))
        if not lazy:
            triangles.build()

    return declare


def is_deferred(component: Any) -> bool:
    return isinstance(component, Triangles) and component.deferred


def built_rows(m: Any, kinds: Any) -> list[Any]:
    """The active constraints, objectives or expressions of a model, without building any."""
    components = (c for c in m.component_objects(kinds, active=True) if not is_deferred(c))
    return [row for component in components for row in component.values() if row.active]
