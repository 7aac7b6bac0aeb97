"""A user's function as a method: the graph that it gets, its seed, and what it returns."""

import contextlib
import copy
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import sparse

from coterie.errors import InputError, choose
from coterie.graph.convert import to_networkx
from coterie.graph.network import Labels, Network
from coterie.objectives.problem import Problem


@dataclass(frozen=True)
class Function:
    function: Callable[..., Any]
    form: str = "networkx"

    def __post_init__(self) -> None:
        if choose("form of graph", self.form, FORMS) == "igraph":
            require("igraph")

    def bind(self, problem: Problem, name: str, seed: int | None) -> Callable[[], Any]:
        """The call to time. Each gets a new graph, which it may change."""
        graph = FORMS[self.form](problem.network)
        if self.form == "networkx":
            graph.name = name
        keywords = {"k": problem.describe()["k"]} if "k" in problem.parameters else {}
        if seed is not None and _takes_seed(self.function):
            keywords["seed"] = seed
        return partial(self.function, graph, **keywords)

    def labels(self, problem: Problem, solution: Any) -> Labels:
        """Only networkx has to call nodes by their names; the other forms may use positions."""
        if self.form == "networkx":
            return problem.labels(solution)
        with contextlib.suppress(InputError):
            return problem.labels(solution)
        numbered, network = copy.copy(problem), problem.network
        numbered.network = replace(network, names=range(network.n), attributes={}, _listed=None)
        return numbered.labels(solution)


def require(package: str) -> None:
    if find_spec(package) is None:
        raise InputError(f"this method needs {package}: pip install {package}")


def _takes_seed(function: Callable[..., Any]) -> bool:
    try:
        seed = inspect.signature(function).parameters.get("seed")
    except (TypeError, ValueError):  # some compiled functions have no signature
        return False
    return seed is not None and seed.kind in (seed.POSITIONAL_OR_KEYWORD, seed.KEYWORD_ONLY)


def _to_igraph(network: Network) -> Any:
    import igraph

    edges = np.column_stack([network.tails, network.heads]).tolist()
    graph = igraph.Graph(network.n, edges, directed=network.directed)
    for attribute, values in network.attributes.items():
        graph.vs[attribute] = [values.get(name) for name in network.names]
    graph.vs["name"] = list(network.names)
    graph.es["weight"] = network.own_weights.tolist()
    return graph


def _to_sparse(network: Network) -> sparse.csr_array:
    arcs = sparse.csr_array((network.own_weights, (network.tails, network.heads)), (network.n,) * 2)
    return arcs if network.directed else arcs + sparse.triu(arcs, 1).T


FORMS: dict[str, Callable[[Network], Any]] = {
    "networkx": to_networkx,
    "igraph": _to_igraph,
    "sparse": _to_sparse,
    "dense": lambda network: _to_sparse(network).toarray(),
}
