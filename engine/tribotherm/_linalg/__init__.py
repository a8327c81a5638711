"""Sparse linear algebra on the graph of a mesh."""
