"""What makes a plain Pyomo model one of ours: it carries its problem, and how to read a solution.

A builder calls ``new_model``, declares its components, and ends with ``finish``. By convention:

- The one objective is maximised, and equals the problem's value at every integer solution.
- One indexed binary variable holds the decisions. The solver works out all others from it.
- The first line of each rule's docstring is its mathematics, as in ``Σ_j f_ij ≤ k x_i  ∀ i ∈ V``.
  Where it depends on the problem, it is in ``doc=``. Sets have ``doc="V: meaning"``, variables
  ``doc="x_i  ∀ i ∈ V: meaning"``, and ``symbols.define`` names the data. The export reads these.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
import pyomo.environ as pyo
from pyomo.common.numeric_types import native_types

from coterie.errors import InputError, notify
from coterie.formulations.encoding import Encoding
from coterie.formulations.side_constraints import Columns, settle
from coterie.formulations.triangles import built_rows, is_deferred
from coterie.graph.arrays import Floats
from coterie.graph.convert import as_network
from coterie.graph.network import Labels, Network
from coterie.objectives.problem import Problem, is_given, start_labels
from coterie.solvers.pyomo_program import columns_of

Model: TypeAlias = Any  # a ConcreteModel, or a block of one
Row: TypeAlias = Any  # what a rule returns
Node: TypeAlias = Hashable
Edge: TypeAlias = tuple[Node, Node]
_Kind = TypeVar("_Kind", bound=Problem)


@dataclass(frozen=True)
class Recipe:
    """What a model was built for. It is kept in ``model.coterie``."""

    problem: Problem
    formulation: str
    encoding: Encoding
    #: Given the problem, makes the same model again, in the process that solves it.
    build: Callable[..., Model]
    #: How far below the truth a solver's bound may lie, where the weights strain its tolerances.
    margin: float = 0.0
    #: Whether it defers what ``encoding.separate`` finds.
    lazy: bool = False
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


def problem_of(kind: type[_Kind], arguments: dict[str, Any]) -> _Kind:
    """The problem that the arguments of a public builder state."""
    others = "G", "objective", "weight", "start", "lazy", "linear"
    keywords = {k: v for k, v in arguments.items() if k not in others and is_given(k, v)}
    return kind(as_network(arguments["G"], arguments.get("weight", "weight")), **keywords)


def finish(m: Model, recipe: Recipe) -> Model:
    """Attach the recipe, and a record of the model as built, so that later changes show."""
    m.coterie = recipe
    m.coterie_names = {part.local_name for part in m.component_objects()}
    kinds = (pyo.Constraint, pyo.Objective, pyo.Expression)
    m.coterie_rows = [(row, row.expr) for row in built_rows(m, kinds)]
    m.coterie_deferred = list(filter(is_deferred, m.component_objects(pyo.Constraint)))
    m.coterie_sets = [(members, list(members)) for members in m.component_objects(pyo.Set)]
    m.coterie_columns = [(v, *v.bounds, v.is_integer()) for v in m.component_data_objects(pyo.Var)]
    return m


def hand_over(m: Model, start: Any) -> Model:
    """The last step of a public builder: give the problem's notices, and set the start."""
    problem = m.coterie.problem
    for notice in problem.notices:
        notify(notice)
    if start is not None:
        write_solution(m, start_labels(problem, start))
    return m


def built_columns(m: Model) -> tuple[list[Any], Columns]:
    """The builder's variables, and how it left them."""
    variables, places = [], defaultdict(list)
    for j, (variable, *_) in enumerate(m.coterie_columns):
        variables.append(variable)
        places[variable.parent_component().local_name].append(j)
    lower, upper, integer = (
        np.array([built for _, *built in m.coterie_columns], float).reshape(-1, 3).T
    )
    units = np.ones(len(variables))
    for name, unit in m.coterie.encoding.units().items():
        units[places[name]] = unit
    by_name = {
        name: np.array(places[name], np.int64) for name in (m.coterie.encoding.variable, *places)
    }
    return variables, Columns(by_name, lower, upper, integer > 0, units)


def own_variables(m: Model) -> list[Any]:
    """Those that the user has added."""
    built = {id(variable) for variable, *_ in m.coterie_columns}
    return [variable for variable in columns_of(m) if id(variable) not in built]


def write_solution(m: Model, labels: Labels, values: Floats | None = None) -> None:
    """Set the variables that are not fixed: to a solver's values, or as far as they are settled."""
    built, columns = built_columns(m)
    variables = [*built, *own_variables(m)]
    if values is None:
        values = settle(m.coterie.encoding, columns, labels, np.full(len(variables), np.nan))
    for variable, value in zip(variables, values.tolist(), strict=False):
        if not variable.fixed:
            known = None if math.isnan(value) else round(value) if variable.is_integer() else value
            variable.set_value(known, skip_validation=True)


def read_labels(m: Model) -> Labels | None:
    """The solution that the decisions hold, or None if some have no value."""
    encoding = m.coterie.encoding
    values = [variable.value for variable in m.component(encoding.variable).values()]
    return None if None in values else encoding.labels(np.array(values) > 0.5)
