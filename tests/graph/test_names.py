"""Node names have one text and one order in every process."""

import os
import subprocess
import sys

import networkx as nx

from coterie.graph.convert import as_network

PROGRAM = """
import collections, networkx as nx, coterie
from coterie.graph.convert import as_network
from coterie.results.result import Result
Pair = collections.namedtuple("Pair", "left right")
sets = [frozenset(word) for word in ("abc", "bcd", "cde", "xyz", "wxy", "vwx")]
for wrap in (lambda s: s, lambda s: (1, (s,)), lambda s: Pair(s, 0), lambda s: frozenset([s, 1])):
    G = nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate(map(wrap, sets))))
    network = as_network(G)
    groups = network.groups(network.components)
    result = Result("feasible", groups, 0, None, 0, 0, {}, {}, 0, {}, _texts=network.aliases)
    assert coterie.score(G, Result.from_json(result.to_json())) == 0
    print(network.fingerprint, network.texts, result.to_json())
"""


def test_frozensets_of_strings_do_not_depend_on_the_hash_seed():
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", PROGRAM], env=os.environ | {"PYTHONHASHSEED": seed}, text=True
        )
        for seed in "12"
    }
    assert len(outputs) == 1 and "frozenset({'a', 'b', 'c'})" in outputs.pop()


def test_names_that_were_stable_keep_their_text():
    names = [frozenset([8, 1]), (frozenset([(16, 2), (1, 9)]), "a"), frozenset("a"), frozenset()]
    assert as_network(nx.path_graph(names)).texts == sorted(map(str, names))
