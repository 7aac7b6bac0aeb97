"""Weights of mixed scale and sign, on up to 7 nodes, against brute force in exact arithmetic.

Every search starts from the trivial solution. It may end ``feasible`` where floats cannot settle
the optimum, but it must end, its bound must hold exactly, and ``optimal`` may overlook no more
than the margin that the result states.
"""

import random
from fractions import Fraction
from functools import partial

import networkx as nx

import coterie
from tests import oracle
from tests.differential import methods

LIMIT = 20
#: Each takes the random numbers and a huge number, and gives a weight.
WEIGHTS = {
    "a few huge": lambda rng, huge: huge if rng.random() < 0.2 else rng.randint(1, 3),
    "half huge": lambda rng, huge: huge if rng.random() < 0.5 else rng.randint(1, 3),
    "nearly equal": lambda rng, huge: huge + rng.randint(0, 3),
    "three scales": lambda rng, huge: rng.choice([1, 1, 2, 3, huge + 1, huge**2]),
    "a few tiny": lambda rng, huge: 1 / huge if rng.random() < 0.3 else rng.randint(1, 3),
    "real and huge": lambda rng, huge: rng.uniform(0.1, 1) * rng.choice([1, 1, 1, huge]),
    "fractions": lambda rng, huge: Fraction(rng.choice([1, 2, huge]), rng.choice([3, 7, huge + 1])),
}
HUGE = (10**4, 10**6, 10**8, 10**10, 10**12, 10**13, 10**15, 2**53 + 1, 2**63 - 1, 10**22)


def draw(rng, kind):
    directed = rng.random() < {"blocks": 0.7, "signed": 0.3, "cpm": 0.2}.get(kind, 0)
    G = methods.draw_graph(rng, directed, most=rng.randint(6, 7))
    weight = partial(WEIGHTS[rng.choice(list(WEIGHTS))], rng, rng.choice(HUGE))
    nx.set_edge_attributes(G, {edge: weight() for edge in G.edges}, "weight")
    problem = methods.draw_problem(rng, kind, G)
    if kind == "blocks" and directed and rng.random() < 0.4:
        layer = problem["blocks"] = problem["blocks"] | {0: 2, 1: 0}
        G.remove_edges_from([(u, v) for u, v in G.edges if layer[u] <= layer[v]])
        problem["null_model"] = "dag"
    return G, problem


def judge(result, best, G):
    """What is wrong with a result, given the exact optimum. None: there is no solution."""
    failed = "failure" in result.method and "refused the model" not in result.method["failure"]
    if failed or result.method.get("stopped") == "time limit":
        yield "it did not end well"
    if not (verdict := coterie.verify(G, result)) or (result.certificate and not verdict.certified):
        yield verdict.message
    if best is None or result.status in ("infeasible", "unknown"):
        if (best is None) != (result.status == "infeasible"):
            yield f"the optimum is {best}"
    elif result.status == "feasible":
        if result.bound < best:
            yield f"the bound is below the optimum, {best}"
    elif not 0 <= best - result.exact_value <= result.method.get("margin", 0) <= 1e-9:
        yield f"the optimum is higher by {float(best - result.exact_value)}"


def run(seed, tally):
    """What went wrong with this seed."""
    rng, kind = random.Random(seed), methods.KINDS[seed % len(methods.KINDS)]
    G, problem = draw(rng, kind)
    one = kind == "community"
    ranked = (oracle.ranked_communities if one else oracle.ranked_partitions)(G, **problem)
    best = ranked[0][0] if ranked else None
    covered = kind != "persistence" or problem.keys() <= {"objective", "together", "apart"}
    extra = rng.choice(
        [
            *[{"certificate": covered and kind != "permanence"}] * 3,
            {"alternatives": 1},
            {"formulation": methods.FORMULATIONS[kind][0]},
        ]
    )
    solve = partial(coterie.best_community if one else coterie.best_partition, G, **problem)
    solver = rng.choice(["highs", "scip"])
    result = solve(method="exact", heuristic="none", solver=solver, time_limit=LIMIT, **extra)
    tally[result.status] += 1
    tally["certified"] += bool(result.certificate)
    faults = list(judge(result, best, G))
    if result.status == "optimal" and result.exact_value != best:
        tally["within the margin"] += 1
    if result.unique:
        values = methods.best_three(kind, G, problem)
        faults += ["the optimum has a tie"] * (values[1:2] == values[:1])
    if best is not None:
        guess = solve(method="heuristic")
        tally["heuristic misses"] += guess.exact_value != best
        faults += judge(guess, best, G) if guess.communities else []
    if "resolution" in problem and best is not None and rng.random() < 0.2:
        tally["profiles"] += 1
        faults += judge_profile(G, problem)
    for fault in faults:
        yield f"{fault}; {problem}, {extra}: {result!r}, {result.method}"


def judge_profile(G, problem):
    """Each segment is judged at the resolution of its own result."""
    keywords = {key: value for key, value in problem.items() if key != "resolution"}
    profile = coterie.resolution_profile(G, **keywords, heuristic="none", time_limit=LIMIT)
    if not (verdict := coterie.verify(G, profile)):
        yield verdict.message
    for segment in profile:
        stated = segment.result.problem
        at = Fraction(stated.get("exact_resolution", str(stated["resolution"])))
        best = oracle.best_partition_value(G, **keywords, resolution=at)
        yield from (f"in the profile at {at}, {f}" for f in judge(segment.result, best, G))
