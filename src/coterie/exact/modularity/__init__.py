"""Branch-and-cut for modularity, on one variable per pair: 1 if the two are together."""
