"""The graph as flat arrays, exact arithmetic on its weights, and what users hand in."""
