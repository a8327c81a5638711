"""Work that takes many runs: convergence studies, and the results of the paper."""
