"""Methods that go by name. igraph and leidenalg are optional, and imported only by their runs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np

from coterie.errors import InputError, choose
from coterie.graph.network import Network
from coterie.objectives.problem import Problem
from coterie.problems.families import family_of, make_problem
from coterie.problems.options import Options
from coterie.problems.policy import solve_problem
from coterie.truth.comparison.functions import FORMS, Function, require

_OURS = "coterie"


@dataclass(frozen=True)
class Baseline(Function):
    """Its function takes the graph, the problem and the seed."""

    package: str = "networkx"

    def bind(self, problem: Problem, name: str, seed: int | None) -> Callable[[], Any]:
        import_module(self.package)
        return partial(self.function, FORMS[self.form](problem.network), problem, seed)


class _Heuristic(Baseline):
    """One of ours. Its function takes the problem and the seed."""

    def bind(self, problem: Problem, name: str, seed: int | None) -> Callable[[], Any]:
        _warm_up(self.function, problem.objective)
        return partial(self.function, problem, seed)


def baseline(name: str, objective: str) -> Baseline:
    ours = {_OURS: None} | {f"{_OURS}-{each}": each for each in family_of(objective).heuristics}
    peers = {} if objective == "community" else _PEERS
    try:
        choose(f"{objective} baseline", name, [*peers, *ours])
    except InputError as error:
        others = "no such file or folder, not a module:function"
        raise InputError(f"{name}: {others}, and an {error}") from None
    if name in ours:
        return _Heuristic(_Ours(ours[name]), package=_OURS)
    require(peers[name][2])
    return Baseline(*peers[name])


@dataclass(frozen=True)
class _Ours:
    heuristic: str | None

    def __call__(self, problem: Problem, seed: int) -> Any:
        options = Options("heuristic", heuristic=self.heuristic, seed=seed)
        return solve_problem(problem, options, options.start_clock()).communities or None


@cache
def _warm_up(heuristic: _Ours, objective: str) -> None:
    """Load the compiled code, or the first run of each worker would be charged for that."""
    nodes = np.arange(24)
    ring = Network.build(range(24), np.tile(nodes, 2), np.append(nodes + 1, nodes + 2) % 24)
    heuristic(make_problem(ring, objective, k=6 if objective == "community" else None), 0)


def _resolution(problem: Problem) -> float:
    return float(getattr(problem, "resolution", 1))


def _louvain(graph: Any, problem: Problem, seed: int) -> Any:
    import networkx as nx

    return nx.community.louvain_communities(graph, resolution=_resolution(problem), seed=seed)


def _greedy(graph: Any, problem: Problem, seed: int) -> Any:
    import networkx as nx

    return nx.community.greedy_modularity_communities(graph, "weight", _resolution(problem))


def _label_propagation(graph: Any, problem: Problem, seed: int) -> Any:
    import networkx as nx

    return nx.community.fast_label_propagation_communities(graph, weight="weight", seed=seed)


def _leiden(graph: Any, problem: Problem, seed: int) -> Any:
    """Iterated until nothing improves. Correlation clustering is ``cpm`` at resolution 0."""
    import leidenalg

    null_model = getattr(problem, "null_model", None)
    if null_model == "signed" and problem.network.signed:
        return _leiden_on_layers(_signed_layers(graph, problem), seed, leidenalg.ALL_COMMS)
    if null_model == "bipartite" and not graph.is_directed():  # with arcs it is plain modularity
        return _leiden_on_layers(_two_mode_layers(graph, problem), seed, leidenalg.ALL_NEIGH_COMMS)
    potts = problem.objective in ("cpm", "correlation")
    return leidenalg.find_partition(
        graph,
        leidenalg.CPMVertexPartition if potts else leidenalg.RBConfigurationVertexPartition,
        weights="weight",
        n_iterations=-1,
        seed=seed % 2**31,
        resolution_parameter=0 if problem.objective == "correlation" else _resolution(problem),
    ).membership


def _leiden_on_layers(layers: list[Any], seed: int, targets: int) -> Any:
    """The first layer's quality less that of the others, iterated until nothing improves."""
    import leidenalg

    optimiser = leidenalg.Optimiser()
    optimiser.set_rng_seed(seed % 2**31)
    optimiser.consider_comms = targets
    optimiser.optimise_partition_multiplex(layers, [1] + [-1] * (len(layers) - 1), n_iterations=-1)
    return layers[0].membership


def _signed_layers(graph: Any, problem: Problem) -> list[Any]:
    """The modularity of the positive edges, and that of the negative ones."""
    import leidenalg

    signs = graph.es.select(weight_gt=0), graph.es.select(weight_lt=0)
    return [
        leidenalg.RBConfigurationVertexPartition(
            layer,
            weights=[abs(edge["weight"]) for edge in layer.es],
            resolution_parameter=_resolution(problem),
        )
        for layer in (graph.subgraph_edges(edges, delete_vertices=False) for edges in signs)
    ]


def _two_mode_layers(graph: Any, problem: Problem) -> list[Any]:
    """Those of leidenalg's ``CPMVertexPartition.Bipartite``, with weighted degrees as sizes."""
    import leidenalg

    sides = np.array(list(problem.describe()["blocks"].values()))
    left, sizes = sides == sides[0], np.array(graph.strength(weights="weight"))
    resolution = _resolution(problem) / sum(graph.es["weight"])
    layer = partial(leidenalg.CPMVertexPartition, resolution_parameter=resolution)
    empty = graph.subgraph_edges([], delete_vertices=False)
    return [
        layer(graph, weights="weight", node_sizes=sizes.tolist()),
        *(layer(empty, node_sizes=(sizes * side).tolist()) for side in (left, ~left)),
    ]


def _infomap(graph: Any, problem: Problem, seed: int) -> Any:
    return graph.community_infomap("weight").membership


def _walktrap(graph: Any, problem: Problem, seed: int) -> Any:
    return graph.community_walktrap("weight").as_clustering().membership


#: The function, the form of its graph, and its package.
_PEERS = {
    "louvain": (_louvain, "networkx", "networkx"),
    "greedy": (_greedy, "networkx", "networkx"),
    "label-propagation": (_label_propagation, "networkx", "networkx"),
    "leiden": (_leiden, "igraph", "leidenalg"),
    "infomap": (_infomap, "igraph", "igraph"),
    "walktrap": (_walktrap, "igraph", "igraph"),
}
