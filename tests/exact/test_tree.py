"""The shared tree, and the methods on it, prove nothing that they have not searched."""

import math
import pkgutil

import networkx as nx
import pytest

from coterie import Total
from coterie.exact.columns.branch_and_price import BranchAndPrice
from coterie.exact.quadratic.branch_and_price import as_part
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.problems.registry import FORMULATIONS
from coterie.search import Search
from tests import rules
from tests.clocks import CountingClock


@pytest.mark.parametrize(
    ("objective", "name"),
    [
        ("modularity", "cutting-planes"),
        ("modularity", "branch-and-price"),
        ("persistence", "branch-and-price"),
        ("permanence", "branch-and-price"),
    ],
)
def test_the_bound_holds_wherever_the_time_runs_out(objective, name):
    G = nx.gnm_random_graph(8, 15, seed=3)
    stated = [rules.Stated("total", {v: 1 + 5 * v % 7 for v in G}, at_least=5, at_most=11)]
    best = rules.best_partition_value(G, stated, objective)
    problem = make_problem(as_network(G), objective, rules=rules.for_coterie(stated))
    method, proved = pkgutil.resolve_name(FORMULATIONS[objective][name]), []
    for readings in (*range(10), 14, 20, 30, 50, 90, math.inf):
        method.run(problem, search := Search(problem, CountingClock(readings + 1)))
        assert search.ceiling >= best
        assert not search.proved or search.incumbent.value == best
        proved.append(search.proved)
    assert proved[-1] and not proved[0]


def test_with_no_incumbent_columns_close_no_branch_that_holds_a_partition():
    """Here the step between values is as large as all the gains together."""
    G, loads = nx.empty_graph(7), [3, 4, 13, 5, 17, 8, 25]
    G.add_edge(0, 1, weight=-1)
    keywords = {"together": [(0, 1)], "rules": [Total(loads, at_least=20, at_most=25)]}
    search = Search(problem := make_problem(as_network(G), "correlation", **keywords))
    assert BranchAndPrice(as_part(problem, search)).explore() and search.value == -1
