"""Branch-and-cut for clique partitioning. It knows only pair gains and constraints."""
