"""Pair gains for the column generation. Pricing is then a quadratic knapsack problem.

Where a budget forces many small communities, columns give a far better bound than pair variables.
"""
