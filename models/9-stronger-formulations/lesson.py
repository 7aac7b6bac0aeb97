# %% [markdown]
r"""
# 9. Why one formulation is stronger than another

Two correct formulations have the same optimum. Branch-and-bound may still prove one at once and
never finish the other, because it prunes with the LP relaxation. The formulation whose LP bound is
nearer the optimum is the stronger. We take the persistence partition of
[lesson 3](../3-persistence-partition/README.md), see why its slot model is weak, and write a better
one.
"""

# %%
from itertools import combinations, permutations

import matplotlib.pyplot as plt
import networkx as nx
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import coterie
from coterie.formulations import persistence_pairs, persistence_slots

G = nx.cycle_graph("abcdefg")


def solve(model):
    return round(SolverFactory("highs").solve(model, rel_gap=0).incumbent_objective, 4)


def relaxed(model):
    return pyo.TransformationFactory("core.relax_integer_vars").create_using(model)


# %% [markdown]
r"""
## How the slot model cheats

To learn why a bound is weak, read the fractional solution. Our graph is a ring of seven nodes.
"""

# %%
lp = relaxed(persistence_slots(G))
print("LP bound", solve(lp))
for s, slot in lp.slot.items():
    held, value = sum(lp.assigned[i, s].value for i in G), 2 * pyo.value(slot.inner)
    print(f"slot {s} holds {held:.2f} nodes and claims a persistence of {abs(value):.2f}")

# %% [markdown]
r"""
No community has a persistence above 1, yet slots with less than two nodes claim more.
McCormick inequalities are exact at 0 and 1 only. In between, they let a slot count an edge in its
numerator and leave it out of its denominator. And there is a slot for every node to do it in.

## The formulation on pairs

Drop the slots, and let each node carry the inverse of its own community's volume.

| symbol | meaning |
|---|---|
| $V$, $E$, $d_i$ | the nodes, the edges, and the degree of node $i$, which is at least 1 |
| $x_{ij}$ | 1 if $i$ and $j$ share a community, in either order |
| $z_{ii}$ | 1 over the volume of the community of $i$ |
| $z_{ij}$ | the product $x_{ij} z_{ii}$, in either order |

$$
\begin{aligned}
\max \quad & 2 \sum_{ij \in E} z_{ij} && && (1) \\
\text{s.t.} \quad & \sum_{j \in V} d_j z_{ij} = 1 && \forall i \in V && (2) \\
& z_{ij} \le z_{ii} && \forall i \ne j && (3) \\
& (d_i + d_j) z_{ij} \le x_{ij} && \forall i < j && (4) \\
& d_i (z_{ii} - z_{ij}) \le 1 - x_{ij} && \forall i \ne j && (5) \\
& z_{ij} + z_{ik} - z_{jk} \le z_{ii} && \forall j < k, i \ne j, k && (6) \\
& x_{ij} \in \lbrace 0, 1 \rbrace, \quad z_{ij} \ge 0 && && (7)
\end{aligned}
$$

## The model, step by step

In (1), each inner edge adds 2 over the volume of its community. Equation (2) is the Charnes-Cooper
normalisation, once for each node. It has the same variables as the objective, so an edge can no
longer count in the numerator without being paid for in the denominator.
"""


# %%
def either(variable, i, j):
    return variable[i, j] if (i, j) in variable else variable[j, i]


def ratios(graph):
    m = pyo.ConcreteModel()
    m.z = pyo.Var([*combinations(graph, 2), *((i, i) for i in graph)], bounds=(0, None))

    @m.Objective(sense=pyo.maximize)
    def persistence(m):  # (1)
        return 2 * sum(either(m.z, i, j) for i, j in graph.edges)

    @m.Constraint(list(graph))
    def volume_is_one(m, i):  # (2)
        return sum(graph.degree[j] * either(m.z, i, j) for j in graph) == 1

    return m


# %% [markdown]
r"""
Constraints (3) to (5) are the McCormick inequalities for $z_{ij} = x_{ij} z_{ii}$, with big-M
values taken from the data. A community with $i$ has a volume of at least $d_i$, and one with both
$i$ and $j$ at least $d_i + d_j$.
"""


# %%
def add_products(m, graph):
    d = graph.degree
    m.x = pyo.Var(list(combinations(graph, 2)), domain=pyo.Binary)

    @m.Constraint(list(permutations(graph, 2)))
    def at_most_own_inverse(m, i, j):  # (3)
        return either(m.z, i, j) <= m.z[i, i]

    @m.Constraint(list(m.x))
    def zero_when_apart(m, i, j):  # (4)
        return (d[i] + d[j]) * m.z[i, j] <= m.x[i, j]

    @m.Constraint(list(permutations(graph, 2)))
    def own_inverse_when_together(m, i, j):  # (5)
        return d[i] * (m.z[i, i] - either(m.z, i, j)) <= 1 - either(m.x, i, j)


# %% [markdown]
r"""
For (6), take the triangle inequality $x_{ij} + x_{ik} - x_{jk} \le 1$ and multiply it by $z_{ii}$.
Written on $x$ it would be just as correct, but it would reach the objective only through the
big-Ms. Written on $z$, it binds the objective's own variables.
"""


# %%
def add_triangles(m, triples):
    @m.Constraint(triples)
    def triangle(m, i, j, k):  # (6)
        return either(m.z, i, j) + either(m.z, i, k) - either(m.z, j, k) <= m.z[i, i]


def triples_of(graph):
    return [(i, j, k) for j, k in combinations(graph, 2) for i in graph if i not in (j, k)]


m = ratios(G)
add_products(m, G)
add_triangles(m, triples_of(G))

# %% [markdown]
r"""
## Solve it, and leave each family out

A family can matter to the optimum, to the LP bound, or to both.
"""

# %%
best, bound = solve(m), solve(relaxed(m))
print(f"{'the whole model':<34} optimum {best:<7} LP bound {bound}")
for family in list(m.component_map(pyo.Constraint))[1:]:
    loose = m.clone()
    loose.component(family).deactivate()
    print(f"without {family:<26} optimum {solve(loose):<7} LP bound {solve(relaxed(loose))}")
    assert (solve(relaxed(loose)) > bound) == (family == "triangle")

# %% [markdown]
r"""
Without (4) or (5), nothing ties $z$ to the binaries, and the optimum rises to the LP bound. That
bound does not move: here the big-M constraints make the model correct, and add no strength. The
strength comes from (6), without which every node is with both its neighbours. Constraint (3)
changes nothing on this graph, which does not show that it never does. We left (2) in, since without
it nothing is divided.

## Compare with the library
"""

# %%
library = persistence_pairs(G)
assert (solve(library), solve(relaxed(library))) == (best, bound)

# %% [markdown]
r"""
## On Zachary's karate club

The difference grows with the graph. With 34 nodes we solve only the LP relaxations. To save time we
keep (6) only where $ij$ or $ik$ is an edge; leaving constraints out can only raise a bound.
"""

# %%
karate = nx.Graph(nx.karate_club_graph().edges)
pairs = ratios(karate)
add_products(pairs, karate)
add_triangles(pairs, [(i, j, k) for i, j, k in triples_of(karate) if {j, k} & set(karate[i])])
values = {
    "LP bound, slots": solve(relaxed(persistence_slots(karate))),
    "LP bound, pairs": solve(relaxed(pairs)),
    "optimum": coterie.best_partition(karate, "persistence").value,
}
print({name: round(value, 2) for name, value in values.items()})

figure, ax = plt.subplots(figsize=(7, 1.8), layout="constrained")
ax.bar_label(ax.barh(list(values), list(values.values())), fmt="%.2f", padding=3)
ax.set(xlabel="persistence", xlim=(0, 30))
plt.show()

# %% [markdown]
r"""
Branching has about 2% left to close on pairs. On slots, the bound is over six times the optimum.

## Exercises

Edit each starter, then run the check below it. The answers are in [solutions.py](solutions.py).

**1.** Replace (6) by the triangle inequalities on $x$. The optimum must stay. What happens to the
LP bound?
"""

# %% tags=["starter"]
on_x = m.clone()
on_x.triangle.deactivate()
on_x.transitivity = pyo.ConstraintList()
# Add a constraint for each of `triples_of(G)` here.

# %% tags=["check"]
weaker = len(on_x.transitivity) > 0 and solve(relaxed(on_x)) > bound
print("Correct." if weaker and solve(on_x) == best else "Not yet.")

# %% [markdown]
r"""
**2.** Strengthen the slot model with a valid inequality: the persistence of a slot,
`2 * slot.inner`, is at most 1, and it is 0 if the slot is not in use. How near to the bound on
pairs does that get?
"""

# %% tags=["starter"]
capped = persistence_slots(G)
capped.valid = pyo.ConstraintList()
# Add a constraint for each of `capped.slot.items()` here.

# %% tags=["check"]
print("Correct." if best <= solve(relaxed(capped)) < solve(lp) else "Not yet.")

# %% [markdown]
r"""
## Source

The slot model is from A. Avellone, P. Bartesaghi, S. Benati, C. Charalambous and R. Grassi,
*Null-adjusted persistence function for high-resolution community detection*. The model on pairs is
Coterie's.
"""
