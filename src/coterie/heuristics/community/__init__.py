"""Heuristics for the most persistent connected community of k nodes."""
