"""Proves the most persistent connected community of k nodes."""
