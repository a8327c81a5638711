"""Finite elements and time schemes: bases, assembly, the parts of a mesh, and the state that lives on it."""
