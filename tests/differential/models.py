"""Builder, solver, keyword constraints, an added constraint and a scale of weights.

Each case is solved from the trivial start, and must be proved at what brute force finds.
"""

import random
from fractions import Fraction
from itertools import combinations

import pyomo.environ as pyo

import coterie
from coterie import formulations
from tests import oracle

#: The objective of each builder, and the most nodes at which it is quick.
BUILDERS = {
    "clique_partitioning": ("modularity", 7),
    "modularity_slots": ("modularity", 6),
    "persistence_pairs": ("persistence", 6),
    "persistence_slots": ("persistence", 5),
    "permanence_pairs": ("permanence", 6),
    "p1": ("community", 7),
    "rooted_flow": ("community", 7),
}
WEIGHTS = {
    "equal": lambda rng: 1,
    "small whole": lambda rng: rng.randint(1, 9),
    "large whole": lambda rng: rng.randint(6000, 7999),
    "nearly equal": lambda rng: 1 + rng.randint(0, 9) * 10.0 ** rng.choice([-3, -5, -7]),
    "real": lambda rng: rng.uniform(0.01, 1),
    "spread": lambda rng: rng.randint(1, 9) * 10.0 ** rng.randint(-3, 3),
}


def draw_graph(rng, most):
    G = oracle.random_graph(rng.randrange(10**9), rng.randint(4, most), weighted=False)
    weight, power = WEIGHTS[rng.choice(list(WEIGHTS))], rng.choice([0, 0, rng.randint(-6, 6)])
    for *_, data in G.edges(data=True):
        data["weight"] = float(f"{weight(rng):.12f}e{power}")
    return G


def draw_gains(rng, G):
    """An objective for clique partitioning, and its keywords. The graph is made to suit it."""
    kind = rng.choice(["modularity", "modularity", "signed", "bipartite", "cpm", "correlation"])
    if kind == "bipartite":
        return "modularity", {"null_model": kind, "blocks": oracle.two_mode(rng, G)[1]}
    if kind != "modularity":
        oracle.with_signs(rng, G)
    if kind == "cpm":
        return kind, {"resolution": abs(G.edges[0, 1]["weight"]) / 4}
    return ("modularity", {"null_model": kind}) if kind == "signed" else (kind, {})


def volume(G, S):
    inner, cut = oracle.inner_and_cut(G, S)
    return 2 * inner + cut


def joined(partition, u, v):
    return any(u in S and v in S for S in partition)


def limit_at(rng, amounts):
    """A cap on, just beside, or well between the amounts that can occur."""
    amount = rng.choice([a for a in amounts if a > 0])
    return Fraction(str(float(amount * Fraction(rng.choice(["1", "1.00001", "0.99999", "1.13"])))))


def below(amount, cap):
    """A float cap stands for any number that rounds to it."""
    return amount <= cap * (1 + Fraction(1, 10**14))


def on_pairs(rng, G, m):
    """Add a constraint to the model, and return its meaning."""
    x, (u, v, w), most = m.together, rng.sample(list(G), 3), rng.randint(1, 3)
    pairs = rng.sample(list(combinations(G, 2)), 4)
    kind = rng.choice(
        ["link", "fix", "size", "sum", "own", "product", *["count"] * 2 * hasattr(m, "first")]
    )
    if kind in ("link", "fix"):
        side = rng.randrange(2)
        x[u, v].fix(side) if kind == "fix" else m.add_component(
            "mine", pyo.Constraint(expr=x[u, v] == side)
        )
        return lambda p: joined(p, u, v) == side
    if kind == "size":
        m.mine = pyo.Constraint(
            m.nodes, rule=lambda m, i: sum(x[i, j] for j in G if j != i) <= most - 1
        )
        return lambda p: max(map(len, p)) <= most
    if kind == "count":
        m.mine = pyo.Constraint(expr=sum(m.first.values()) == most)
        return lambda p: len(p) == most
    if kind == "product":
        m.mine = pyo.Constraint(expr=x[u, v] * (1 - x[u, w]) == 1)
        return lambda p: joined(p, u, v) and not joined(p, u, w)
    if kind == "own":
        m.either = pyo.Var(domain=pyo.Binary)
        m.mine = pyo.Constraint(
            [0, 1], rule=lambda m, at: x[pairs[at]] >= [m.either, 1 - m.either][at]
        )
        return lambda p: joined(p, *pairs[0]) or joined(p, *pairs[1])
    costs, unit = [rng.choice([-3, -1, 1, 2, 5]) for _ in pairs], 10.0 ** rng.randint(-6, 6)
    spent = sum(unit * cost * x[pair] for cost, pair in zip(costs, pairs, strict=True))
    m.mine = pyo.Constraint(expr=spent <= unit * (most - 2))
    return lambda p: sum(c * joined(p, *e) for c, e in zip(costs, pairs, strict=True)) <= most - 2


def on_slots(rng, G, m):
    y, (u, v), most = m.assigned, rng.sample(list(G), 2), rng.randint(1, 3)
    links, weighs = [e for e in G.edges if e[0] != e[1]], hasattr(m, "volume")
    own = (
        ["volume", "volume", "bound", "copy", "inside"]
        if weighs
        else ["touched", "ratio", "inverse", "count"]
    )
    kind = rng.choice(["together", "apart", "size", *own, *["in use"] * 3 * hasattr(m, "in_use")])
    cap = limit_at(rng, [volume(G, S) for k in (2, 3) for S in combinations(G, k)])

    def each(rule, slots=m.slots):
        m.mine = pyo.Constraint(list(slots), rule=lambda m, s: rule(s))

    if kind == "together":
        each(lambda s: y[u, s] == y[v, s])
        return lambda p: joined(p, u, v)
    if kind == "apart":
        each(lambda s: y[u, s] + y[v, s] <= 1)
        return lambda p: not joined(p, u, v)
    if kind == "size":
        each(lambda s: sum(y[:, s]) <= most)
        return lambda p: max(map(len, p)) <= most
    if kind == "count":
        m.mine = pyo.Constraint(expr=sum(y[s, s] for s in m.slots) == most)
        return lambda p: len(p) == most
    if kind == "in use":
        m.mine = pyo.Constraint(expr=sum(m.in_use.values()) == most)
        return lambda p: sum(any(set(G[i]) - {i} for i in S) for S in p) == most
    if kind == "inside":
        each(lambda s: sum(m.inside[*e, s] for e in m.links) <= most - 1)
        return lambda p: all(sum(set(e) <= S for e in links) < most for S in p)
    if kind == "touched":
        each(lambda s: sum(m.slot[s].touched.values()) <= most + 1, m.slot)
        return lambda p: all(sum(bool(set(e) & S) for e in G.edges) <= most + 1 for S in p)
    if kind == "ratio":
        each(lambda s: 2 * m.slot[s].inner <= 0.61, m.slot)
        return lambda p: all(oracle.persistence_term(G, S) <= Fraction("0.61") for S in p)
    if kind in ("copy", "inverse"):  # the solver's tolerance applies, so keep clear of the edge
        cap *= Fraction("1.0371")
    if kind == "inverse":
        each(lambda s: float(cap) * m.slot[s].inverse[0] >= 1 * y[s, s], m.slot)
    elif kind == "copy":
        m.copy = pyo.Var(m.slots, bounds=(0, float(cap)))
        each(lambda s: m.copy[s] == m.volume[s])
    elif kind == "bound":
        for variable in m.volume.values():
            variable.setub(min(float(cap), variable.ub))
    else:
        each(lambda s: m.volume[s] <= float(cap))
    return lambda p: all(below(volume(G, S), cap) for S in p)


def on_members(rng, G, m):
    x, (u, v) = m.member, rng.sample(list(G), 2)
    own = ["inside", "touched", "inverse", "scaled", "flow"] if hasattr(m, "touched") else []
    kind, most = rng.choice(["fix", "either", "budget", *own]), rng.randint(1, 3)
    weights = {frozenset((a, b)): weight for a, b, weight in oracle.edges(G)}
    cap = limit_at(rng, [sum(oracle.inner_and_cut(G, S)) for S in combinations(G, 2)])
    if kind == "fix":
        x[u].fix(most % 2)
        return lambda S: (u in S) == most % 2
    if kind == "either":
        m.mine = pyo.Constraint(expr=x[u] + x[v] == 1)
        return lambda S: (u in S) != (v in S)
    if kind == "budget":
        m.mine = pyo.Constraint(expr=sum(float(volume(G, {i})) * x[i] for i in G) <= float(cap))
        return lambda S: below(volume(G, S), cap)
    if kind in ("inside", "touched"):
        m.mine = pyo.Constraint(expr=sum(m.component(kind).values()) <= most)
        return lambda S: sum(e <= S if kind == "inside" else bool(e & S) for e in weights) <= most
    if kind == "flow":  # node 0 passes nothing on: unless it is the source, it is no cut node
        m.mine = pyo.Constraint(expr=sum(m.flow[0, j] for j in G[0] if j) == 0)
        return lambda S: {0} == S or oracle.is_connected(G, S - {0})
    if kind == "inverse":
        m.mine = pyo.Constraint(expr=float(cap) * m.inverse[0] <= 1)
        return lambda S: not volume(G, S) or below(cap, sum(oracle.inner_and_cut(G, S)))
    m.mine = pyo.Constraint(expr=float(cap) * m.scaled_touched[0, 1] <= 1)
    return lambda S: not S & {0, 1} or below(cap, sum(oracle.inner_and_cut(G, S)))


def run(seed, tally):
    """What went wrong with this seed."""
    rng, name = random.Random(seed), list(BUILDERS)[seed % len(BUILDERS)]
    objective, most = BUILDERS[name]
    G, options, own = draw_graph(rng, most), {}, {}
    if name == "clique_partitioning":
        objective, own = draw_gains(rng, G)
    keywords = oracle.random_constraints(rng, G, objective, 2) if rng.random() < 0.5 else {}
    if objective == "community":
        keywords["k"] = rng.randint(1, max(len(S) for S in oracle.nx.connected_components(G)))
        ranked, add = oracle.ranked_communities(G, **keywords), on_members
    else:
        keywords |= {"resolution": rng.choice([1, 1, 0.4, 2])} if objective == "modularity" else {}
        keywords |= own
        ranked, add = oracle.ranked_partitions(G, objective, **keywords), on_slots
    if name in ("clique_partitioning", "persistence_pairs", "permanence_pairs"):
        options, add = {"lazy": rng.random() < 0.4}, on_pairs
    if name == "clique_partitioning":
        options["objective"] = objective
    if name == "modularity_slots":
        options = {"linear": rng.random() < 0.2}
    model = getattr(formulations, name)(G, **keywords, **options)
    holds = add(rng, G, model) if rng.random() < 0.85 else lambda solution: True
    solver = rng.choice(["highs", "scip"])
    if hasattr(model, "mine") and any(c.body.polynomial_degree() == 2 for c in model.mine.values()):
        solver = "scip"
    best = max([value for value, solution in ranked if holds(solution)][:50], default=None)
    try:
        result = coterie.solve(model, solver=solver, heuristic="none", method="exact")
    except coterie.InputError as error:
        if "only in units of its own" not in str(error):
            raise
        tally["refused"] += 1
        return
    tally[result.status] += 1
    case = f"{name} on {solver}, {keywords}: {result!r}, {result.method.get('failure', '')}"
    found = result.communities and (
        result.communities[0] if objective == "community" else result.communities
    )
    if found and not holds(found):
        yield f"the solution breaks the added constraint; {case}"
    if best is None:
        if result.status != "infeasible":
            yield f"there is no solution; {case}"
    elif result.status == "feasible" and "beats the bound" in result.method.get("failure", ""):
        tally["solver refuted"] += 1  # the check has done its job, if what is left is true
        if not result.exact_value <= best <= result.bound:
            yield f"the optimum {float(best)} is outside the value and the bound; {case}"
    elif (
        result.status != "optimal"
        or abs(result.exact_value - best) > model.coterie.problem.tolerance
    ):
        yield f"the optimum is {float(best)}; {case}"
