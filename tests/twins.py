"""Random graphs that are rich in twins, and in nodes that only look like twins."""

import random

from tests import oracle


def graph_with_twins(seed, n):
    """Each node from the fifth on copies an earlier one. Some copies get their weights shuffled."""
    rng, G = random.Random(seed), oracle.random_graph(seed, 4)
    G.add_edges_from((v, v - 1) for v in list(G) if not G[v])
    for copy in range(4, n):
        model = rng.randrange(copy)
        ends = [copy if v == model else v for v in G[model]]
        weights = [data.get("weight", 1) for data in G[model].values()]
        if rng.random() < 0.25:
            rng.shuffle(weights)
        G.add_weighted_edges_from((copy, v, w) for v, w in zip(ends, weights, strict=True))
        if rng.random() < 0.3:
            G.add_edge(model, copy)
    return G
