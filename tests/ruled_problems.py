"""Small random problems under rules on node data, for the method and for its certificates."""

import random

import networkx as nx

from tests import oracle, rules


def rules_case(seed):
    """A graph, its rules and other constraints. A third of the graphs fall into pieces."""
    rng = random.Random(seed)
    G = oracle.random_graph(seed, rng.choice([6, 7]))
    if seed % 3 == 0:
        G = nx.disjoint_union(nx.cycle_graph(3), nx.path_graph(rng.choice([3, 4])))
        G.add_nodes_from(range(7))
    count = rng.randint(2, 4)
    groups = rules.random_groups(rng, G, count)
    largest = sorted(max(groups, key=len))
    options = {
        "n_communities": count,
        "max_communities": count,
        "min_communities": count,
        "min_size": min(map(len, groups)),
        "max_size": len(largest),
        "together": [largest[:2]],
        "apart": [[min(group) for group in groups]],
        "connected": True,
    }
    others = {name: options[name] for name in rng.sample(list(options), rng.choice([0, 1, 1, 2]))}
    return G, rules.random_rules(rng, G, groups, others.get("n_communities")), others
