"""Where to draw the nodes so that communities stand apart."""

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from coterie.graph.network import Labels, Network

_MOST_FOR_STRESS = 1200
_STRETCH = 2.2  # an edge between communities, against one inside


def place(network: Network, labels: Labels) -> NDArray[np.float64]:
    """Positions, n by 2. The same input always gives the same picture."""
    lengths = network.adjacency.copy()
    crossing = np.repeat(labels, network.degree) != labels[lengths.indices]
    lengths.data = np.where(crossing, _STRETCH, 1.0)
    if network.n > _MOST_FOR_STRESS:
        lengths.data = lengths.data**-3
        springs = nx.spring_layout(nx.from_scipy_sparse_array(lengths), seed=0)
        return np.array([springs[node] for node in range(network.n)])
    distance = csgraph.shortest_path(lengths, directed=False)
    apart = np.isinf(distance)
    distance[apart] = 0.7 * distance[~apart].max() + _STRETCH
    return _majorise(distance)


def _majorise(distance: NDArray[np.float64]) -> NDArray[np.float64]:
    """Stress majorisation from classical scaling: far quicker than networkx's Kamada-Kawai."""
    n = len(distance)
    centre = np.eye(n) - 1 / n
    values, vectors = np.linalg.eigh(-centre @ distance**2 @ centre / 2)
    points = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    points = np.pad(points, ((0, 0), (0, 2 - points.shape[1])))
    points += np.random.default_rng(0).normal(scale=0.05, size=(n, 2))  # twins start at one spot
    weight = 1 / np.where(distance > 0, distance, np.inf) ** 2
    inverse = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / n)
    for _ in range(120):
        actual = np.hypot(*(axis[:, None] - axis for axis in points.T))
        pull = weight * distance / actual.clip(1e-9)
        points = inverse @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return points
