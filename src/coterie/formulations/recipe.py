"""What makes a plain Pyomo model one of ours: it carries its problem, and how to read a solution.

A builder calls ``new_model``, declares its components, and ends with ``finish``. By convention:

- The one objective is maximised, and equals the problem's value at every integer solution.
- One indexed binary variable holds the decisions. The solver works out all others from it.
- The first line of each rule's docstring is its mathematics, as in ``Σ_j f_ij ≤ k x_i  ∀ i ∈ V``.
  Sets and variables have ``doc="symbol: meaning"``. The exported mathematics is made from these.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.common.numeric_types import native_types

from coterie.errors import InputError, notify
from coterie.graph.network import Labels, Network
from coterie.objectives.problem import Problem, start_labels

Model: TypeAlias = Any  # a ConcreteModel, or a block of one
Row: TypeAlias = Any  # what a rule returns
Node: TypeAlias = Hashable
Edge: TypeAlias = tuple[Node, Node]


class Encoding(NamedTuple):
    """How solutions are held in a model's decision variable."""

    variable: str
    #: The indices at which the variable is 1 for these labels.
    ones: Callable[[Model, Labels], set[Any]]
    #: The inverse of ``ones``.
    labels: Callable[[Model, set[Any]], Labels]
    #: The nodes whose place in a partition the decision at this index is about.
    about: Callable[[Any], Sequence[Node]] = lambda index: ()
    #: The other variables that a user may constrain: they mean what they say at every solution.
    faithful: tuple[str, ...] = ()


@dataclass(frozen=True)
class Recipe:
    """What a model was built for. It is kept in ``model.coterie``."""

    problem: Problem
    formulation: str
    encoding: Encoding
    #: How far below the truth a solver's bound may lie, where the weights strain its tolerances.
    margin: float = 0.0
    #: Given the model and the problem, replaces a quadratic objective by an equal linear one.
    linearise: Callable[[Model, Any], None] | None = None

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # the clones of a model share it


class _Whole(tuple[Any, ...]):
    """A tuple that names one node. Pyomo would take a plain one for several indices."""


native_types.add(_Whole)


def new_model(name: str, network: Network) -> Model:
    """An empty model with the set ``nodes``: the caller's names, in the network's order."""
    m = pyo.ConcreteModel(name)
    m.nodes = pyo.Set(initialize=node_keys(network), dimen=1, doc="V: the nodes")
    return m


def node_keys(network: Network) -> list[Node]:
    """The index of each node in a model. It equals the caller's name."""
    for name in network.names:
        if isinstance(name, Sequence) and not isinstance(name, str | bytes | tuple):
            raise InputError(f"Pyomo cannot index by the node {name!r}; rename it")
    return [_Whole(name) if isinstance(name, tuple) else name for name in network.names]


def neighbours(network: Network) -> dict[Node, list[Node]]:
    """The other nodes that share an edge with each node."""
    keys = node_keys(network)
    return {key: [keys[j] for j in network.neighbours(i)] for i, key in enumerate(keys)}


def edge_weights(network: Network) -> dict[Edge, float]:
    """The ``scaled`` weight of each edge, loops included."""
    keys = node_keys(network)
    edges = zip(network.tails, network.heads, network.scaled.tolist(), strict=True)
    return {(keys[i], keys[j]): weight for i, j, weight in edges}


def slot_labels(m: Model, ones: set[Any]) -> Labels:
    """For decisions indexed by node and slot: label each node with the position of its slot."""
    slot, position = dict(ones), {s: p for p, s in enumerate(m.slots)}
    return np.array([position[slot[i]] if i in slot else -1 for i in m.nodes], np.int32)


def finish(m: Model, recipe: Recipe) -> Model:
    """Attach the recipe, and a record of the model as built, so that later changes show."""
    m.coterie = recipe
    kinds = (pyo.Constraint, pyo.Objective, pyo.Expression)
    m.coterie_rows = [(row, row.expr) for row in m.component_data_objects(kinds)]
    m.coterie_sets = [(members, list(members)) for members in m.component_objects(pyo.Set)]
    m.coterie_columns = [(v, *v.bounds, v.is_integer()) for v in m.component_data_objects(pyo.Var)]
    return m


def hand_over(m: Model, start: Any) -> Model:
    """The last step of a public builder: give the problem's notices, and set the start."""
    problem = m.coterie.problem
    for notice in problem.notices:
        notify(notice)
    if start is not None:
        write_labels(m, start_labels(problem, start))
    return m


def decisions(m: Model) -> Any:
    """The indexed binary variable that holds a solution."""
    return m.component(m.coterie.encoding.variable)


def write_labels(m: Model, labels: Labels) -> None:
    """Set the decisions, except those that are fixed."""
    ones = m.coterie.encoding.ones(m, labels)
    for index, variable in decisions(m).items():
        if not variable.fixed:
            variable.set_value(int(index in ones), skip_validation=True)


def read_labels(m: Model) -> Labels | None:
    """The solution that the decisions hold, or None if some have no value."""
    values = decisions(m).extract_values()
    if None in values.values():
        return None
    return m.coterie.encoding.labels(m, {index for index, x in values.items() if x > 0.5})
