import networkx as nx
import pytest


@pytest.fixture
def E():
    """Two triangles and a bridge, with the nodes met out of order: 0, 1, 4, 5, 2, 3."""
    return [(0, 1), (4, 5), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5)]


@pytest.fixture
def lettered(E):
    """The same with the triangles abc and def, and its nodes listed as a, b, e, f, c, d."""
    return nx.Graph([("abcdef"[u], "abcdef"[v]) for u, v in E])
