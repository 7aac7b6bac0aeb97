"""Heuristics for permanence. Within this package, values are sums over nodes, not means."""
