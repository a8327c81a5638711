"""Matrices that turn a strain, or its rate, into a stress."""

import numpy as np

from .._arrays import Floats
from .._fem.tensors import Six, dot, own
from .._linalg.compiling import inlined


def of_lame(mu: Floats, lame_lambda: Floats) -> Floats:
    """The matrix of 2 μ ε + λ tr ε I."""
    normal = np.array([1.0, 1, 1, 0, 0, 0])
    return np.multiply.outer(mu, np.diag(1 + normal)) + np.multiply.outer(lame_lambda, np.outer(normal, normal))


def packed(matrices: Floats) -> Floats:
    """A row for each 6 × 6 matrix: its entries, or only μ and λ if all are isotropic."""
    mu = matrices[:, 5, 5]
    lame_lambda = matrices[:, 0, 1]
    if np.allclose(matrices, of_lame(mu, lame_lambda), rtol=1e-14, atol=0):
        return np.column_stack([mu, lame_lambda])
    return np.ascontiguousarray(matrices).reshape(-1, 36)


@inlined
def times(moduli: Floats, cell: int, a: Six) -> Six:
    """A cell's matrix, as `packed` gives it, times a strain."""
    at = own(moduli, cell)
    if moduli.shape[1] == 2:
        mu = moduli[at, 0]
        volume = moduli[at, 1] * (a[0] + a[1] + a[2])
        return 2 * mu * a[0] + volume, 2 * mu * a[1] + volume, 2 * mu * a[2] + volume, mu * a[3], mu * a[4], mu * a[5]
    return (
        _row_times(moduli, at, 0, a), _row_times(moduli, at, 6, a), _row_times(moduli, at, 12, a),
        _row_times(moduli, at, 18, a), _row_times(moduli, at, 24, a), _row_times(moduli, at, 30, a),
    )  # fmt: skip


@inlined
def _row_times(m: Floats, at: np.uint64, i: int, a: Six) -> float:
    return dot((m[at, i], m[at, i + 1], m[at, i + 2], m[at, i + 3], m[at, i + 4], m[at, i + 5]), a)
