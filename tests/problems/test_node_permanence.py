import networkx as nx
import pytest

from coterie.errors import InputError
from coterie.problems.permanence import NodePermanence, community_permanence, node_permanence
from tests import oracle

G = nx.Graph([*(("v", u) for u in "abcdef"), ("a", "b")])
G.add_node("z")
PARTITION = [{"f"}, {"v", "a", "b"}, {"c", "d", "e", "z"}]


def test_a_node_reports_its_terms():
    nodes = node_permanence(G, PARTITION)
    assert nodes["v"] == NodePermanence(pytest.approx(1 / 9), 2, 3, 6, 1.0, community=1)
    assert nodes["a"] == NodePermanence(1.0, 2, 0, 2, 1.0, community=1)


def test_only_a_stranded_node_scores_minus_one():
    nodes = node_permanence(G, PARTITION)
    assert [nodes[v].permanence for v in "fzc"] == [0, 0, -1]


def test_communities_keep_their_order_and_average_to_the_whole():
    means = community_permanence(G, PARTITION)
    assert means == pytest.approx([0, 19 / 27, -3 / 4])
    total = sum(mean * len(S) for mean, S in zip(means, PARTITION, strict=True))
    assert total / len(G) == pytest.approx(oracle.permanence(G, PARTITION))
    mapping = {v: f"group {9 - c}" for c, S in enumerate(PARTITION) for v in S}
    assert community_permanence(G, mapping) == means


def test_a_missing_node_is_named():
    with pytest.raises(InputError, match="missing nodes: 'f'"):
        node_permanence(G, PARTITION[1:])
