"""The default exact methods and heuristics, on 6 to 30 nodes, with or without constraints.

The exact method starts from the trivial solution, since a good heuristic hides a faulty bound. Its
answer must agree with brute force, igraph or a Pyomo formulation, whichever can be had, must not be
beaten by the heuristic, and must be certified where certificates exist.
"""

import math
import random
from functools import partial

import igraph
import networkx as nx
import pytest

import coterie
from coterie.exact.cliques import (
    branch_and_cut,
    cutting_planes,
    fixing,
    flow_bound,
    relaxation,
    separation,
)
from coterie.graph.convert import as_network
from coterie.objectives.cliques import CliquePartitioning
from coterie.problems.families import make_problem
from coterie.runtime.clock import Clock
from coterie.search import Search, Settings
from tests import oracle

KINDS = ("modularity", "blocks", "cohesion", "persistence", "community", "permanence")
KINDS += ("cpm", "correlation", "signed", "bipartite")
LIMIT = 5
#: A formulation of each kind, and the most nodes at which it is quick.
FORMULATIONS = {
    "modularity": ("clique-partitioning", 16),
    "blocks": ("clique-partitioning", 20),
    "cohesion": ("slots", 13),
    "persistence": ("pairs", 12),
    "community": ("rooted-flow", 16),
    "permanence": ("pairs", 10),
} | dict.fromkeys(KINDS[6:], ("clique-partitioning", 14))
#: What makes the branch-and-cut treat a small graph as a large one.
_EAGER = {
    "the semidefinite search": [
        (cutting_planes, "_SEMIDEFINITE_GROUPS", range(99)),
        (cutting_planes, "_LINEAR_ROUNDS", 0),
        (cutting_planes, "_WIDE", 0),
    ],
    "the search with fixing, in two threads": [
        (cutting_planes, "_is_slow", lambda *_: True),
        (fixing, "_LEFT", 1),
        (relaxation.Relaxation, "_pace", relaxation._Pace(3, 2, 1)),
        (branch_and_cut, "_MANY_GROUPS", 0),
        (separation, "_MANY", 0),
    ],
}


def draw_graph(rng, directed, most):
    n = min(most, rng.choice([*[rng.randint(6, 8)] * 3, rng.randint(9, 16), rng.randint(17, 30)]))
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
        k = rng.randint(1, len(max(nx.connected_components(G), key=len)))
        return {"k": k} | (oracle.random_constraints(rng, G, kind) if rng.random() < 0.7 else {})
    problem = {
        "objective": kind
        if kind in ("persistence", "permanence", "cpm", "correlation")
        else "modularity"
    }
    if problem["objective"] == "modularity":
        problem["resolution"] = rng.choice([1, 1, 0.4, 1.7, 3])
    if kind == "cpm":
        problem["resolution"] = rng.choice([0.05, 0.3, 1, 2.5])
    if kind in ("signed", "bipartite"):
        problem["null_model"] = kind
    if kind in ("signed", "correlation") or (kind == "cpm" and rng.random() < 0.3):
        oracle.with_signs(rng, G)
    if kind == "bipartite":
        problem["blocks"] = oracle.two_mode(rng, G)[1]
    if kind == "blocks":
        problem["blocks"] = {v: rng.randrange(3) for v in G}
    if kind == "cohesion":
        problem["cohesion"] = rng.choice(oracle.CONDITIONS)
    if len(G) <= 16 and rng.random() < 0.7:
        problem |= oracle.random_constraints(rng, G, problem["objective"])
    return problem


def witnesses(kind, G, problem, solve, solver):
    """(name, optimum) from each independent source that this case allows. None: no solution."""
    if kind == "community" and len(G) <= 13:
        yield "brute force", oracle.best_community_value(G, **problem)
    elif len(G) <= 8:
        yield "brute force", oracle.best_partition_value(G, **problem)
    plain = problem == {"objective": "modularity", "resolution": 1}
    if plain and not nx.number_of_selfloops(G):
        peer = igraph.Graph.from_networkx(G).community_optimal_modularity("weight")
        nodes = list(G)
        yield "igraph", oracle.scorer(G, "modularity")([[nodes[i] for i in c] for c in peer])
    formulation, most = FORMULATIONS[kind]
    if 8 < len(G) <= most:
        result = solve(formulation=formulation, solver=solver, heuristic="none")
        if result.status in ("optimal", "infeasible"):
            yield "formulation", result.exact_value


def large_graph_bounds(G, keywords):
    """(name, bound) from the methods that only larger graphs would reach."""
    problem = make_problem(as_network(G, "weight"), **keywords)
    if not isinstance(problem, CliquePartitioning) or problem.contradiction():
        return
    if not flow_bound.METHOD.unsupported(problem):
        flow_bound.METHOD.run(problem, search := Search(problem))
        yield "the flow", search.bound
    for name, changes in _EAGER.items():
        with pytest.MonkeyPatch.context() as patch:
            for change in changes:
                patch.setattr(*change)
            search = Search(problem, Clock(LIMIT), Settings(threads=2))
            search.offer(problem.fallback())
            branch_and_cut.METHOD.run(problem, search)
        yield name, search.bound


def run(seed, tally, most=30):
    """What went wrong with this seed."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    G = draw_graph(
        rng,
        directed=rng.random() < {"blocks": 0.7, "signed": 0.3, "cpm": 0.2}.get(kind, 0),
        most=most,
    )
    problem, solver = draw_problem(rng, kind, G), rng.choice(["highs", "scip"])
    best = coterie.best_community if kind == "community" else coterie.best_partition
    solve = partial(best, G, **problem, time_limit=LIMIT)
    persistence = problem.get("objective") in ("persistence", "null-adjusted")
    covered = not persistence or problem.keys() <= {"objective", "together", "apart"}
    certify = covered and kind != "permanence" and rng.random() < 0.5
    extra = (
        {"certificate": True}
        if certify
        else {"alternatives": 2 * (len(G) < 8 and rng.random() < 0.3)}
    )
    result = solve(method="exact", solver=solver, heuristic="none", **extra)
    tally[result.status] += 1
    case = f"{problem}: {result!r}"
    tolerance = 1e-9
    value = -math.inf if result.value is None else result.value
    bound = -math.inf if result.status == "infeasible" else result.bound
    if "failure" in result.method:
        yield f"{result.method['failure']}; {case}"
    found = solve(method="heuristic").value
    tally["heuristic finds none"] += found is None and result.value is not None
    if found is not None and found > bound + tolerance:
        yield f"the heuristic reaches {found}; {case}"
    for name, most in () if kind == "community" else large_graph_bounds(G, problem):
        tally[name] += 1
        if most < value - tolerance:
            yield f"{name} gives the bound {most}; {case}"
    verdict = coterie.verify(G, result)
    tally["certified"] += verdict.certified
    if not verdict or (certify and result.status == "optimal" and not verdict.certified):
        yield f"{verdict.message}; {case}"
    if extra.get("alternatives") and result.status == "optimal":
        tally["ranked"] += 1
        listed = [other.value for other in (result, *result.alternatives)]
        if listed != pytest.approx([*map(float, best_three(kind, G, problem))], abs=tolerance):
            yield f"the three best are not {listed}; {case}"
    for name, optimum in witnesses(kind, G, problem, solve, solver):
        tally[name] += 1
        optimum = -math.inf if optimum is None else optimum
        exact = name != "igraph"  # its solver stops within a tolerance of its own
        if optimum > bound + tolerance or optimum < value - (tolerance if exact else 1e-6):
            yield f"{name} gives {float(optimum)}; {case}"
    if len(G) <= 8 and result.status not in ("optimal", "infeasible"):
        yield f"so small a case is left open; {case}"


def best_three(kind, G, problem):
    """Where a node that counts for nothing sits makes no new solution."""
    if kind == "community":
        return [value for value, _ in oracle.ranked_communities(G, **problem)[:3]]
    loops_count = kind not in ("permanence", "correlation")
    idle = {v for v in G if not set(nx.all_neighbors(G, v)) - (set() if loops_count else {v})}
    idle = set() if kind == "cpm" else idle
    best = {}
    for value, partition in oracle.ranked_partitions(G, **problem):
        best.setdefault(frozenset(S - idle for S in partition if S - idle), value)
    return list(best.values())[:3]
