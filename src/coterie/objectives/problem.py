"""A problem is a network, an objective with its parameters, and constraints."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from coterie.constraints import Kinds
from coterie.constraints.constraint import Constraint
from coterie.constraints.limits import Limits
from coterie.constraints.listed import Listed
from coterie.errors import InputError
from coterie.graph.arithmetic import Value, totals
from coterie.graph.arrays import Floats, Mask
from coterie.graph.network import Labels, Network
from coterie.graph.requirements import refuse_negative_weights
from coterie.objectives.precision import MOST_MARGIN, Precision

#: The column generation overlooks up to a fifth of this, beside its rounding errors.
TOLERANCE = MOST_MARGIN

_LISTS = "together", "apart", "containing", "excluding", "rules"
_Kind = TypeVar("_Kind", bound=Constraint)


class Problem(ABC):
    """Says what a solution is worth and whether it is allowed. It solves nothing."""

    #: The name that users give.
    objective: ClassVar[str]
    #: The keywords that define the objective, each an attribute too.
    parameters: ClassVar[tuple[str, ...]] = ()
    #: The constraints that it takes as keywords.
    kinds: ClassVar[Kinds]
    #: Whether it takes negative weights.
    signed = False
    #: What all edges together add to a value, whatever their signs.
    scale = 1.0

    def __init__(self, network: Network, **constraints: Any) -> None:
        if network.m == 0:
            raise InputError("the graph has no edge of nonzero weight, so it has no communities")
        if network.signed and not self.signed:
            refuse_negative_weights(network)
        self.network = network
        kinds = {kind.keyword: kind for kind in self.kinds}
        given = {name: value for name, value in constraints.items() if is_given(name, value)}
        self._refuse_others(given)
        self._constrain(*(kinds[name](network, given[name]) for name in kinds if name in given))
        self.notices = [notice for c in self.constraints for notice in c.notices]

    @classmethod
    def keywords(cls) -> tuple[str, ...]:
        """Those of the constructor."""
        return (*cls.parameters, *(kind.keyword for kind in cls.kinds))

    @abstractmethod
    def value(self, labels: Labels) -> Value:
        """The objective, from its definition."""

    @abstractmethod
    def malformed(self, labels: Labels) -> str | None:
        """Why it is no solution even without the constraints, or None."""

    @abstractmethod
    def labels(self, solution: Any) -> Labels:
        """Translate a user's solution, or raise an error that names the nodes at fault."""

    @abstractmethod
    def fallback(self) -> Labels:
        """A solution found without searching. The constraints may forbid it."""

    @abstractmethod
    def cheap_bound(self) -> float:
        """An upper bound in about linear time."""

    @abstractmethod
    def contradiction(self) -> str | None:
        """Why no solution can meet the constraints, where that is plain."""

    @abstractmethod
    def nearby(self, labels: Labels, movers: Mask | None = None) -> Iterator[Labels]:
        """Solutions one step away, allowed or not. With ``movers``, every step of those nodes."""

    @property
    def grain(self) -> Fraction:
        """Unequal values differ by at least this much. 0 if nothing useful is known."""
        return Fraction(0)

    @property
    def faintest(self) -> float:
        """What the least change of a weight that a user would see adds to a value, roughly.

        The default suits sums of ratios of weights, whose denominators are volumes.
        """
        return self.network.finest / float(self.network.volume.max())

    @property
    def margin(self) -> float:
        """The most that a proof may overlook, where floats cannot resolve the grain."""
        return min(MOST_MARGIN, self.faintest / 2)

    @property
    def relative_error(self) -> float:
        """Of a sum over nodes, as a share of its terms. Errors grow as the root of their number."""
        return (16 + 2 * math.sqrt(self.network.n)) * 2.0**-53

    @property
    def rounding(self) -> float:
        """How far below the truth any method's floating-point bound may lie.

        The default suits terms of up to 1, and covers what the column generation overlooks. An
        objective in the graph's own weights must scale it with them.
        """
        return TOLERANCE / 4

    @cached_property
    def precision(self) -> Precision:
        return Precision(self.grain, self.margin, self.rounding)

    @property
    def tolerance(self) -> float:
        """Floats that differ by less may stand for equal values. It decides no status."""
        precision = self.precision
        if precision.exact:
            return min(float(precision.grain) / 4, max(precision.margin, 4 * precision.rounding))
        return precision.overlooked

    @property
    def counted(self) -> Mask:
        """The nodes whose place tells one solution from another."""
        return np.ones(self.network.n, np.bool_)

    def tidy(self, labels: Labels) -> Labels:
        """The standard form of a solution: if the original is allowed, so is this, at no loss."""
        return labels

    def violation(self, labels: Labels) -> str | None:
        """Why the solution is not allowed, or None."""
        faults = (constraint.violation(labels) for constraint in self.constraints)
        return self.malformed(labels) or next(filter(None, faults), None)

    def allows(self, labels: Labels, columns: Floats | None = None) -> bool:
        """``columns`` are a model's variables, if a solver gave them."""
        well_formed = self.malformed(labels) is None
        return well_formed and all(c.accepts(labels, columns) for c in self.constraints)

    def constraint(self, kind: type[_Kind]) -> _Kind | None:
        """For a method that is made for one kind. Most need only ``limits``."""
        return next((c for c in self.constraints if isinstance(c, kind)), None)

    @property
    def listed(self) -> tuple[Labels, ...]:
        """The solutions that ``after`` has ruled out."""
        return listed.solutions if (listed := self.constraint(Listed)) else ()

    def under(self, *constraints: Constraint) -> Self:
        """The same objective, with these constraints in place of its own."""
        problem = copy.copy(self)
        problem._constrain(*constraints)
        return problem

    def after(self, labels: Labels) -> Self:
        """The same problem, with this solution listed and so ruled out."""
        others = (c for c in self.constraints if not isinstance(c, Listed))
        return self.under(*others, Listed(self.network, (*self.listed, labels), self.counted))

    def refusal(self, *supported: type[Constraint]) -> str | None:
        """For a method that takes only these kinds of constraint: what it cannot take, or None."""
        others = [c.keyword for c in self.constraints if not isinstance(c, supported)]
        return f"does not support {' or '.join(others)}" if others else None

    def describe(self) -> dict[str, Any]:
        """The ``problem`` field of a result: plain JSON values."""
        own = {name: getattr(self, name) for name in self.parameters}
        unset = {kind.keyword: None for kind in self.kinds if kind.always_stored}
        given = {c.keyword: stored for c in self.constraints if (stored := c.stored()) is not None}
        return {"objective": self.objective} | own | unset | given

    def _refuse_others(self, keywords: Iterable[str]) -> None:
        for name in (name for name in keywords if name not in self.keywords()):
            takes = ", ".join(self.keywords())
            raise InputError(f"{name} does not apply to {self.objective}, which takes: {takes}")

    def _constrain(self, *constraints: Constraint) -> None:
        self.constraints, self.limits = constraints, Limits.none(self.network)
        for constraint in constraints:
            self.limits = constraint.narrow(self.limits)


def is_given(keyword: str, value: Any) -> bool:
    """None, an empty list, ``connected=False`` and ``resolution=1`` all leave the default."""
    if isinstance(value, list | tuple | set | frozenset):
        return len(value) > 0 or keyword not in _LISTS
    if isinstance(value, bool | np.bool_):
        return bool(value) or keyword != "connected"
    return not (value is None or (keyword == "resolution" and np.isscalar(value) and value == 1))


def inner_and_volume(network: Network, labels: Labels) -> tuple[list[Any], list[Any]]:
    """For each label from 0, the inner weight and the volume, in ``network.units``."""
    count = int(labels.max()) + 2
    tail, head = labels[network.tails] + 1, labels[network.heads] + 1
    inside = tail == head
    inner = totals(tail[inside], network.units[inside], count)
    volume = totals(tail, network.units, count) + totals(head, network.units, count)
    return inner[1:].tolist(), volume[1:].tolist()


def start_labels(problem: Problem, start: Any) -> Labels:
    """Translate a solution or a Result, or raise unless the problem allows it."""
    labels = problem.labels(start)
    if fault := problem.violation(labels):
        raise InputError(f"the start is not a solution of this problem: {fault}")
    return labels
