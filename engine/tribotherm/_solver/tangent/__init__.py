"""Solving the linearised step, with its contact, for each connected part."""
