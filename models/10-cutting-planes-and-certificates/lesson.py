# %% [markdown]
r"""
# 10. A cutting-plane loop, and a certificate from its duals

The pair model of [lesson 4](../4-modularity-two-ways/README.md) has 17,952 triangle inequalities on
Zachary's karate club. Few of them matter. We find those few by a cutting-plane loop. Then we turn
the dual values into a proof that anyone can check with fractions, and no solver.
"""

# %%
import hashlib
import json
from fractions import Fraction
from itertools import combinations
from math import floor, lcm

import matplotlib.pyplot as plt
import networkx as nx
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import coterie

G = nx.karate_club_graph()
nx.set_edge_attributes(G, 1, "weight")
d, edges = G.degree, G.number_of_edges()

# %% [markdown]
r"""
## The formulation

We scale modularity so that every coefficient is a whole number, and take the LP relaxation.

| symbol | meaning |
|---|---|
| $m$, $d_i$, $a_{ij}$ | the number of edges; the degree of node $i$; 1 if $ij$ is an edge |
| $c_{ij}$ | $2m a_{ij} - d_i d_j$ |
| $x_{ij}$ | 1 if $i$ and $j$ share a community, in either order |
| $T$ | the triples $(i, j, k)$ whose triangle inequality we have added |

$$
\begin{aligned}
\max \quad & \sum_{i < j} c_{ij} x_{ij} && && (1) \\
\text{s.t.} \quad & x_{ij} + x_{jk} - x_{ik} \le 1 && \forall (i, j, k) \in T && (2) \\
& 0 \le x_{ij} \le 1 && \forall i < j && (3)
\end{aligned}
$$

A partition with the value $C$ in (1) has the modularity $(2C - \sum_i d_i^2) / 4m^2$. Every
partition meets (2), whatever $T$ is, so each of these LPs gives an upper bound.

## The model, step by step

We start with $T$ empty. The solver object is kept, so that each solve starts from the last basis.
"""

# %%
c = {(i, j): 2 * edges * G.has_edge(i, j) - d[i] * d[j] for i, j in combinations(G, 2)}
lp = pyo.ConcreteModel()
lp.x = pyo.Var(list(c), bounds=(0, 1))  # (3)
lp.total = pyo.Objective(expr=sum(c[p] * lp.x[p] for p in c), sense=pyo.maximize)  # (1)
lp.cuts = pyo.Constraint(pyo.Any)  # (2)
highs = SolverFactory("highs")


def modularity(total):
    return (2 * total - sum(d[i] ** 2 for i in G)) / Fraction(4 * edges**2)


# %% [markdown]
r"""
The separation problem is to find inequalities that the LP solution violates. There are few enough
triples to try them all.
"""


# %%
def pair(i, j):
    return min(i, j), max(i, j)


def left_side(x, i, j, k):
    return x[pair(i, j)] + x[pair(j, k)] - x[pair(i, k)]


def violated(x):
    """The triples whose inequality x breaks, the most violated first."""
    sides = {(i, j, k): left_side(x, i, j, k) for i, k in c for j in G if j not in (i, k)}
    return sorted((t for t in sides if sides[t] > 1 + 1e-6), key=sides.get, reverse=True)


# %% [markdown]
r"""
## Solve it

Solve, separate, add the cuts, and repeat until nothing is violated.
"""

# %%
sizes, bounds = [], []
while True:
    outcome = highs.solve(lp)
    x = lp.x.extract_values()
    cuts = violated(x)
    sizes.append(len(lp.cuts))
    bounds.append(modularity(outcome.incumbent_objective))
    print(f"{sizes[-1]:>5} cuts: bound {bounds[-1]:.6f}, {len(cuts)} violated")
    if not cuts:
        break
    for triple in cuts[:300]:
        lp.cuts[triple] = left_side(lp.x, *triple) <= 1

# %% [markdown]
r"""
The first line is the model without (2). It joins the pairs with $c_{ij} > 0$, which are no
partition, and its bound is far too high. The last solution happens to be integral, so it is an
optimal partition. Had it been fractional, we would need other cuts or branching: branch-and-cut.
"""

# %%
assert all(min(value, 1 - value) < 1e-6 for value in x.values())
joined = [p for p in c if x[p] > 0.5]
partition = list(nx.connected_components(nx.Graph(joined)))
best = sum(c[p] for p in joined)
print(f"C = {best}, modularity {modularity(best)}")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
left.plot(sizes, bounds, "o-")
left.set(xlabel="triangle inequalities in the LP", ylabel="bound on modularity")
coterie.plots.plot_communities(G, partition, right, pos=nx.kamada_kawai_layout(G))
plt.show()

# %% [markdown]
r"""
## From duals to a certificate

So far we have the word of a floating-point solver. Weak duality lets us do without it. Give each
cut $t$ a multiplier $y_t \ge 0$, and add $y_t$ times its slack to (1). No slack is negative, so the
value of a partition can only rise. Now collect the terms. The reduced cost $\bar c_{ij}$ is
$c_{ij}$, less $y_t$ for each cut with $+x_{ij}$, plus $y_t$ for each cut with $-x_{ij}$. Since
$x_{ij}$ lies between 0 and 1, every partition has

$$
C \le \sum_{t \in T} y_t + \sum_{i < j} \max(0, \bar c_{ij}) \qquad (4)
$$

This holds for any $y \ge 0$, and the LP's dual values make it least. So we may round them to
fractions: an error can weaken the bound, but cannot make it false. And $C$ is a whole number, so we
may round the bound down.
"""


# %%
def proved_bound(y):
    reduced_cost = dict(c)
    for (i, j, k), multiplier in y.items():
        assert multiplier >= 0
        reduced_cost[pair(i, j)] -= multiplier
        reduced_cost[pair(j, k)] -= multiplier
        reduced_cost[pair(i, k)] += multiplier
    return floor(sum(y.values()) + sum(max(0, cost) for cost in reduced_cost.values()))  # (4)


duals = outcome.solution_loader.get_duals()
y = {t: Fraction(round(duals[cut] * 10**6), 10**6) for t, cut in lp.cuts.items()}
y = {t: multiplier for t, multiplier in y.items() if multiplier > 0}
print(f"{len(y)} multipliers prove that C ≤ {proved_bound(y)}")
assert proved_bound(y) == best

# %% [markdown]
r"""
## Compare with the library

Coterie's default method is this loop with more kinds of cuts, and branching. It finds the same
optimum, and its checker accepts our multipliers. The
[certificate format](../../docs/methods/clique-partitioning.md) writes a triangle inequality as
three nodes with the coefficients 1, −1, 1, and wants the multipliers in units of modularity, over a
common denominator.
"""

# %%
result = coterie.best_partition(G)
assert result.exact_value == modularity(best)


def verify(y):
    common = lcm(*(multiplier.denominator for multiplier in y.values()))
    cuts = [{"nodes": list(t), "charges": [1, -1, 1], "multiplier": int(y[t] * common)} for t in y]
    proof = {
        "format_version": 1,
        "denominator": common * 2 * edges**2,
        "merges": [],
        "tree": [{"rows": cuts}],
    }
    text = json.dumps(proof, sort_keys=True, separators=(",", ":"))
    checksum = hashlib.sha256(text.encode()).hexdigest()
    stored = {"format_version": 1, "result": result.to_dict(), "proof": proof, "sha256": checksum}
    return coterie.verify(G, stored)


print(verify(y))
print("With half of the multipliers:", verify(dict(list(y.items())[::2])))
assert verify(y).certified

# %% [markdown]
r"""
## Exercises

Edit each starter, then run the check below it. The answers are in [solutions.py](solutions.py).

**1.** Which cuts were needed? Choose at most half of them, so that the LP keeps its bound.
"""

# %% tags=["starter"]
needed = list(lp.cuts)

# %% tags=["check"]
small = lp.clone()
for triple in set(lp.cuts) - set(needed):
    small.cuts[triple].deactivate()
same = round(SolverFactory("highs").solve(small).incumbent_objective, 3) == best
print("Correct." if same and len(needed) <= len(lp.cuts) / 2 else "Not yet.")

# %% [markdown]
r"""
**2.** A solver's duals are never exact. Use (4) to find an error $\varepsilon > 0$ that we can add
to every multiplier and still have a proof, whatever the reduced costs are.
"""

# %% tags=["starter"]
epsilon = Fraction(1, 2)

# %% tags=["check"]
blurred = {t: multiplier + epsilon for t, multiplier in y.items()}
print("Correct." if epsilon > 0 and proved_bound(blurred) == best else "Not yet.")

# %% [markdown]
r"""
## Source

For modularity as clique partitioning, see S. Cafieri, *On network clustering by modularity
maximization with cohesion conditions* (slides, 2014).
"""
