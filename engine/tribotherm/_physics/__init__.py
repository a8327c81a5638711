"""The discrete problem: matrices, loads and contact."""
