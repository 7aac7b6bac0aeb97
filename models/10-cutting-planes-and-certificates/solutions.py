# Each cell replaces a starter in lesson.py.

# %% 1. The proof uses only the cuts with a positive multiplier, so those alone give the bound.
needed = list(y)

# %% 2. Each error adds ε to the first sum and at most ε to the second. Keep the total below 1.
epsilon = Fraction(1, 4 * len(y))
