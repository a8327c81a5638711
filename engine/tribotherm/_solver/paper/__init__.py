"""The solvers of the paper, for comparison with the default."""
