"""Branch-and-price for permanence. Within this package, values are sums over nodes, not means."""
