# %% [markdown]
r"""
# 11. Modelling your own constraints

Nine colleagues are to form teams, and an edge joins two who work well together. Modularity proposes
teams, but their manager has rules:

- Fay and Gus must not share a team.
- No team has more than four people.
- Every team has a senior: Ann, Bob or Eve.
- If Cat is with Dan, then Eve is with them too.

What is the best partition that obeys them, and what does each rule cost?
"""

# %%
from itertools import combinations

import matplotlib.pyplot as plt
import networkx as nx
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import coterie

ties = """Ann-Gus Ann-Hal Bob-Cat Bob-Dan Bob-Eve Cat-Dan
          Cat-Eve Cat-Fay Cat-Ida Dan-Fay Eve-Ida Fay-Hal"""
G = nx.Graph(tie.split("-") for tie in ties.split())
seniors = ["Ann", "Bob", "Eve"]

# %% [markdown]
r"""
## The formulation

Lines (1), (2) and (7) are the pair model of [lesson 4](../4-modularity-two-ways/README.md), and
each rule adds one line.

| symbol | meaning |
|---|---|
| $V$, $R$ | the people, and the seniors among them |
| $m$, $d_i$, $a_{ij}$ | the number of edges; the degree of node $i$; 1 if $ij$ is an edge |
| $x_{ij}$ | 1 if $i$ and $j$ share a team, in either order; $x_{ii}$ is the constant 1 |

$$
\begin{aligned}
\max \quad & \frac{1}{2m} \sum_{i, j \in V} \left( a_{ij} - \frac{d_i d_j}{2m} \right) x_{ij}
&& && (1) \\
\text{s.t.} \quad & x_{ij} + x_{jk} - x_{ik} \le 1 && \forall i < k, j \ne i, k && (2) \\
& x_{\text{Fay}, \text{Gus}} = 0 && && (3) \\
& \sum_{j \in V} x_{ij} \le 4 && \forall i \in V && (4) \\
& \sum_{j \in R} x_{ij} \ge 1 && \forall i \in V && (5) \\
& x_{\text{Cat}, \text{Dan}} \le x_{\text{Cat}, \text{Eve}} && && (6) \\
& x_{ij} \in \lbrace 0, 1 \rbrace && \forall i < j && (7)
\end{aligned}
$$

## The model, step by step
"""

# %%
d, edges = G.degree, G.number_of_edges()
m = pyo.ConcreteModel()
m.together = pyo.Var(list(combinations(G, 2)), domain=pyo.Binary)  # (7)


def x(m, i, j):
    if i == j:
        return 1
    return m.together[i, j] if (i, j) in m.together else m.together[j, i]


@m.Objective(sense=pyo.maximize)
def Q(m):  # (1)
    surplus = ((G.has_edge(i, j) - d[i] * d[j] / (2 * edges)) * x(m, i, j) for i in G for j in G)
    return sum(surplus) / (2 * edges)


@m.Constraint([(i, j, k) for i, k in m.together for j in G if j not in (i, k)])
def triangle(m, i, j, k):  # (2)
    return x(m, i, j) + x(m, j, k) - x(m, i, k) <= 1


free = m.clone()

# %% [markdown]
r"""
A rule about two people is one variable: (3) is a cannot-link constraint. Teams have no names in
this model, so a rule about every team is written for the team of every person. For a given $i$, the
$x_{ij}$ mark the members of that team, and (4) counts them.
"""

# %%
m.rivals = pyo.Constraint(expr=x(m, "Fay", "Gus") == 0)  # (3)


@m.Constraint(list(G))
def at_most_four(m, i):  # (4)
    return sum(x(m, i, j) for j in G) <= 4


# %% [markdown]
r"""
"At least one" is a covering constraint, (5); a senior meets it already. "If A then B" between two
binaries is $A \le B$, which gives (6).
"""


# %%
def add_seniors_and_mediator(m):
    @m.Constraint([i for i in G if i not in seniors])
    def has_a_senior(m, i):  # (5)
        return sum(x(m, i, j) for j in seniors) >= 1

    m.mediator = pyo.Constraint(expr=x(m, "Cat", "Dan") <= x(m, "Cat", "Eve"))  # (6)


add_seniors_and_mediator(m)

# %% [markdown]
r"""
## Solve it

Test a new constraint on the answer itself, in words that share nothing with the algebra.
"""


# %%
def solve(model):
    return round(SolverFactory("highs").solve(model, rel_gap=0).incumbent_objective, 4)


def teams(model):
    found = {frozenset(j for j in G if pyo.value(x(model, i, j)) > 0.5) for i in G}
    return sorted(found, key=min)


best = solve(m)
for team in teams(m):
    assert len(team) <= 4 and team & set(seniors) and not {"Fay", "Gus"} <= team
    assert "Eve" in team or not {"Cat", "Dan"} <= team

figure, axes = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for ax, model, title in zip(axes, (free, m), ("no rules", "all rules"), strict=True):
    ax.set_title(f"{title}: {solve(model)}")
    coterie.plots.plot_communities(G, teams(model), ax, pos=nx.kamada_kawai_layout(G))
plt.show()

# %% [markdown]
r"""
## Leave each family out

An integer program has no dual values to price a rule with. So we solve it again without the rule.
"""

# %%
for family in list(m.component_map(pyo.Constraint)):
    loose = m.clone()
    loose.component(family).deactivate()
    value = solve(loose)
    names = ["+".join(sorted(team)) for team in teams(loose)]
    print(f"without {family:<13} {value - best:+.4f} ", *names)
    assert best < value

# %% [markdown]
r"""
Without (2) the teams overlap. Each other line breaks just the rule that was left out, and shows the
modularity that the rule costs.

## Compare with the library

Common rules, such as (3) and (4), are [keywords](../../docs/constraints.md). The rest go on the
builder's model as they went on ours. With `lazy=True`, `coterie.solve` adds the triangle
inequalities as cuts, so this way reaches much larger graphs.
"""

# %%
library = coterie.formulations.clique_partitioning(G, apart=[("Fay", "Gus")], max_size=4, lazy=True)
add_seniors_and_mediator(library)
result = coterie.solve(library)
print(result.status, result.exact_value, result.problem["side_constraints"])
assert (result.status, round(result.value, 4)) == ("optimal", best)

# %% [markdown]
r"""
## Exercises

Edit each starter, then run the check below it. The answers are in [solutions.py](solutions.py).
Both start from the model with no rules.

**1.** A knapsack constraint: a person costs as much as their degree, and no team may cost over 9.
"""

# %% tags=["starter"]
budget = free.clone()
budget.within = pyo.ConstraintList()
# Add a constraint for each person here.

# %% tags=["check"]
value, dearest = solve(budget), max(nx.volume(G, team) for team in teams(budget))
print("Correct." if dearest <= 9 and value == round(1 / 6, 4) else "Not yet.")

# %% [markdown]
r"""
**2.** There must be at least four teams. You will need a variable of your own. Hint: each team has
exactly one member who comes first in `list(G)`.
"""

# %% tags=["starter"]
many = free.clone()
many.first = pyo.Var(list(G), bounds=(0, 1))
many.counting = pyo.ConstraintList()
# Tie `first` to the pairs, and bound its sum.

# %% tags=["check"]
expected = solve(coterie.formulations.clique_partitioning(G, min_communities=4))
print("Correct." if solve(many) == expected else "Not yet.")

# %% [markdown]
r"""
## Source

For side constraints on modularity, see S. Cafieri, *On network clustering by modularity
maximization with cohesion conditions* (slides, 2014), and
[lesson 5](../5-cohesion-conditions/README.md).
"""
