"""Checks stored results, and their certificates, against the graph."""
