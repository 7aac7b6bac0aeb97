"""Solving a folder of graphs into a file of JSON Lines, on this machine or a Dask cluster."""
