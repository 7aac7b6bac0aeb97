"""The long differential test, for use outside CI: python -m tests.differential 3000 [FIRST_SEED]

Each seed draws a graph of 6 to 30 nodes and a problem. The default exact method solves it from the
trivial start, since a good heuristic hides a faulty bound. The answer must agree with brute force,
igraph or a published formulation, whichever can be had, must not be beaten by the heuristic, and
must be certified where certificates exist.
"""

import random
import sys
from collections import Counter
from functools import partial

import igraph
import networkx as nx

import coterie
from tests import oracle

KINDS = ("modularity", "blocks", "cohesion", "persistence", "community", "permanence")
LIMIT = 5
#: The published formulation of each kind, and the most nodes at which it is quick.
PUBLISHED = {
    "modularity": ("clique-partitioning", 16),
    "blocks": ("clique-partitioning", 20),
    "cohesion": ("slots", 13),
    "persistence": ("slots", 9),
    "community": ("p1", 12),
    "permanence": ("pairs", 10),
}


def draw_graph(rng, directed):
    n = rng.choice([rng.randint(6, 8), rng.randint(9, 16), rng.randint(17, 30)])
    seed = rng.randrange(10**9)
    if directed:
        G = nx.gnp_random_graph(n, rng.uniform(1.2, 3) / n, seed, directed=True)
    else:
        G = rng.choice(
            [
                lambda: nx.gnp_random_graph(n, rng.uniform(1.5, 5) / n, seed),
                lambda: nx.powerlaw_cluster_graph(n, rng.randint(1, 2), 0.5, seed),
                lambda: nx.watts_strogatz_graph(n, rng.choice([2, 4]), 0.2, seed),
                lambda: nx.planted_partition_graph(3, n // 3, 0.7, 1 / n, seed),
            ]
        )()
    G.add_edge(0, 1)
    if rng.random() < 0.3:
        G.add_edges_from((v, v) for v in rng.sample(list(G), 2))
    weight = rng.choice(
        [
            *[lambda: 1] * 3,
            lambda: rng.randint(1, 9),
            lambda: rng.uniform(0.01, 1),
            lambda: 10.0 ** rng.randint(-4, 4),
        ]
    )
    nx.set_edge_attributes(G, {edge: weight() for edge in G.edges}, "weight")
    return G


def draw_problem(rng, kind, G):
    if kind == "community":
        return {"k": rng.randint(1, len(max(nx.connected_components(G), key=len)))}
    problem = {"objective": kind if kind in ("persistence", "permanence") else "modularity"}
    if problem["objective"] == "modularity":
        problem["resolution"] = rng.choice([1, 1, 0.4, 1.7, 3])
    if kind == "blocks":
        problem["blocks"] = {v: rng.randrange(3) for v in G}
    if kind == "cohesion":
        problem["cohesion"] = rng.choice(oracle.CONDITIONS)
    if len(G) <= 16 and rng.random() < 0.25:
        problem["max_communities"] = rng.randint(1, 3)
    return problem


def witnesses(kind, G, problem, solve, solver):
    """(name, optimum) from each independent source that this case allows."""
    if kind == "community" and len(G) <= 13:
        yield "brute force", oracle.best_community_value(G, problem["k"])
    elif len(G) <= 8:
        yield "brute force", oracle.best_partition_value(G, **problem)
    plain = problem == {"objective": "modularity", "resolution": 1}
    if plain and not nx.number_of_selfloops(G):
        peer = igraph.Graph.from_networkx(G).community_optimal_modularity("weight")
        nodes = list(G)
        yield "igraph", oracle.scorer(G, "modularity")([[nodes[i] for i in c] for c in peer])
    formulation, most = PUBLISHED[kind]
    if 8 < len(G) <= most:
        result = solve(formulation=formulation, solver=solver, heuristic="none")
        if result.status == "optimal":
            yield "formulation", result.exact_value


def run(seed, tally):
    """What went wrong with this seed."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    G = draw_graph(rng, directed=kind == "blocks" and rng.random() < 0.7)
    problem, solver = draw_problem(rng, kind, G), rng.choice(["highs", "scip"])
    best = coterie.best_community if kind == "community" else coterie.best_partition
    solve = partial(best, G, **problem, time_limit=LIMIT)
    certifiable = (
        kind in ("modularity", "blocks", "persistence") and "max_communities" not in problem
    )
    certify = certifiable and rng.random() < 0.5
    result = solve(method="exact", solver=solver, heuristic="none", certificate=certify)
    tally[result.status] += 1
    if "failure" in result.method:
        yield result.method["failure"]
    if (found := solve(method="heuristic").value) > result.bound + 1e-9:
        yield f"the heuristic's {found} beats the bound {result.bound}"
    verdict = coterie.verify(G, result)
    tally["certified"] += verdict.certified
    if not verdict or (certify and result.status == "optimal" and not verdict.certified):
        yield verdict.message
    for name, optimum in witnesses(kind, G, problem, solve, solver):
        tally[name] += 1
        exact = name != "igraph"  # its solver stops within a tolerance of its own
        if optimum > result.bound + 1e-9 or optimum < result.value - (1e-9 if exact else 1e-6):
            yield f"{name} gives {float(optimum)}, against {result!r}"


def main(count, first=0):
    tally = Counter()
    for seed in range(first, first + count):
        for fault in run(seed, tally):
            tally["FAULTS"] += 1
            print(f"seed {seed} ({KINDS[seed % len(KINDS)]}): {fault}", flush=True)
        if (seed + 1 - first) % 100 == 0 or seed + 1 == first + count:
            print(seed + 1 - first, dict(tally), flush=True)
    return tally["FAULTS"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
