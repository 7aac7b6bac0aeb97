# Each cell replaces a starter in lesson.py.

# %% 1. It is (4), with the degrees as coefficients.
budget = free.clone()
budget.within = pyo.ConstraintList()
for i in G:
    budget.within.add(sum(d[j] * x(budget, i, j) for j in G) <= 9)

# %% 2. Nobody is first who is with an earlier person. A lower limit on the sum needs no more.
many = free.clone()
many.first = pyo.Var(list(G), bounds=(0, 1))
many.counting = pyo.ConstraintList()
for earlier, later in combinations(G, 2):
    many.counting.add(many.first[later] + x(many, earlier, later) <= 1)
many.counting.add(sum(many.first.values()) >= 4)
