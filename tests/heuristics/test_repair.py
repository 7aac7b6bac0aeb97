import networkx as nx
import numpy as np

from coterie.graph.convert import as_network
from coterie.heuristics.repair import repair
from coterie.problems.families import make_problem
from coterie.search import Search
from tests import oracle


def test_a_broken_link_is_mended_at_the_least_cost():
    G, keywords = nx.barbell_graph(3, 0), {"apart": [(0, 1)]}
    search = Search(make_problem(as_network(G), "modularity", **keywords))
    repair(search.problem, search, np.array([0, 0, 0, 1, 1, 1], np.int32))
    assert search.incumbent.value == oracle.best_partition_value(G, **keywords)
