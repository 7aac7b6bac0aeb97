"""Graphs and results as files. ``coterie.io.output`` puts them on the disk."""
