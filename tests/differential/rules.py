"""Rules of both signs, with every objective and other constraints, against brute force.

The graphs have 6 or 7 nodes, and every exact search starts from the trivial solution.
"""

import random
from functools import partial

import coterie
from coterie.exact.columns.branch_and_price import BranchAndPrice
from coterie.exact.quadratic import branch_and_price
from coterie.graph.convert import as_network
from coterie.objectives.cliques import CliquePartitioning
from coterie.problems.families import make_problem
from coterie.search import Search, Settings
from tests import oracle, rules
from tests.differential import methods, scales

LIMIT = 60


def draw(rng, kind):
    """A graph, the keywords of a problem on it, and its rules."""
    directed = rng.random() < {"blocks": 0.7, "signed": 0.3, "cpm": 0.2}.get(kind, 0)
    G = methods.draw_graph(rng, directed, most=rng.choice([6, 6, 7]))
    problem = methods.draw_problem(rng, kind, G)
    if kind == "community":
        found = [S for _, S in oracle.ranked_communities(G, problem["k"])]
        return G, problem, rules.random_rules(rng, G, rng.sample(found, min(2, len(found))))
    if rng.random() < 0.5:  # most draws with several constraints are infeasible
        own = "objective", "resolution", "null_model", "blocks", "cohesion"
        problem = {keyword: problem[keyword] for keyword in own if keyword in problem}
    count = rng.choice([1, 2, 2, 3, 3, 4])
    if rng.random() < 0.3:
        problem = {k: v for k, v in problem.items() if not k.endswith("_communities")}
        problem["n_communities"] = count
    groups = rules.random_groups(rng, G, count)
    return G, problem, rules.random_rules(rng, G, groups, problem.get("n_communities"))


def by_columns_alone(G, keywords, solver):
    """The search, without the root of the branch-and-cut that would close so small a case."""
    problem = make_problem(as_network(G), **keywords)
    method = branch_and_price.METHOD
    if not isinstance(problem, CliquePartitioning) or method.unsupported(problem):
        return None
    search = Search(problem, settings=Settings(solver=solver))
    part = None if problem.contradiction() else branch_and_price.as_part(problem, search)
    return search if part and BranchAndPrice(part).explore() else None


def _is_exact(G, keywords):
    return make_problem(as_network(G), **keywords).limits.rows.exact


def run(seed, tally):
    """What went wrong with this seed."""
    rng, kind = random.Random(seed), methods.KINDS[seed % len(methods.KINDS)]
    G, problem, stated = draw(rng, kind)
    one, solver = kind == "community", rng.choice(["highs", "scip"])
    best = (rules.best_community_value if one else rules.best_partition_value)(G, stated, **problem)
    keywords = problem | {"rules": rules.for_coterie(stated)}
    solve = partial(coterie.best_community if one else coterie.best_partition, G, **keywords)
    covered = kind != "permanence"
    extra = rng.choice([{}, {"certificate": covered}, {"certificate": covered}])
    if rng.random() < 0.1:
        extra = {"formulation": methods.FORMULATIONS[kind][0]}
    result = solve(method="exact", heuristic="none", solver=solver, time_limit=LIMIT, **extra)
    tally[result.status] += 1
    tally["certified"] += bool(result.certificate)
    faults = list(scales.judge(result, best, G))
    if result.status == "optimal" and extra.get("certificate") and not result.certificate:
        tally["uncertified under rounded rows"] += 1
        faults += ["there is no certificate"] * (kind != "persistence" or _is_exact(G, keywords))
    too_mixed = "floating point" in result.method.get("stopped", "")
    if result.status == "feasible" and "formulation" not in extra and not too_mixed:
        faults.append("so small a case is left open")
    if best is not None and rng.random() < 0.3:
        guess = solve(method="heuristic")
        tally["heuristic runs"] += 1
        tally["heuristic finds none"] += not guess.communities
        faults += scales.judge(guess, best, G) if guess.communities else []
    if not one and (search := by_columns_alone(G, keywords, solver)):
        tally["by columns"] += 1
        found = search.incumbent and search.incumbent.value
        if (found is None) != (best is None) or (best is not None and best - found > 1e-9):
            faults.append(f"columns alone give {found}, and the optimum is {best}")
    for fault in faults:
        yield f"{fault}; {problem}, {stated}, {extra}: {result!r}, {result.method}"
