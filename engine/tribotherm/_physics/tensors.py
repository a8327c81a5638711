"""Small tensors as tuples, which the compiler keeps in registers. Symmetric ones are in Voigt's order."""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.compiling import inlined
from .coefficients import of_lame

Triple = tuple[float, float, float]
Six = tuple[float, float, float, float, float, float]
Rows = tuple[Triple, Triple, Triple]
Axes = tuple[int, ...]  # its length tells the compiler the dimension


@inlined
def gradient_of(gradients: Floats, cell: int, corner: int, axes: Axes) -> Triple:
    at = np.uint64((np.int64(cell) * (len(axes) + 1) + corner) * len(axes))
    return gradients[at], gradients[at + np.uint64(1)], gradients[at + np.uint64(2)] if len(axes) == 3 else 0.0


@inlined
def slope(cells: Ints, gradients: Floats, values: Floats, cell: int, component: int, axes: Axes) -> Triple:
    x = y = z = 0.0
    if component < len(axes):
        first = values[np.uint64(cells[cell, 0]), component]
        for corner in range(1, len(axes) + 1):
            rise = values[np.uint64(cells[cell, corner]), component] - first  # a large common value cancels exactly
            a, b, c = gradient_of(gradients, cell, corner, axes)
            x, y, z = x + rise * a, y + rise * b, z + rise * c
    return x, y, z


@inlined
def slopes(cells: Ints, gradients: Floats, values: Floats, cell: int, axes: Axes) -> Rows:
    return (
        slope(cells, gradients, values, cell, 0, axes),
        slope(cells, gradients, values, cell, 1, axes),
        slope(cells, gradients, values, cell, 2, axes),
    )


@inlined
def symmetric(h: Rows) -> Six:
    """With engineering shear strains."""
    return h[0][0], h[1][1], h[2][2], h[1][2] + h[2][1], h[0][2] + h[2][0], h[0][1] + h[1][0]


@inlined
def row(values: Floats, cell: int) -> Six:
    return values[cell, 0], values[cell, 1], values[cell, 2], values[cell, 3], values[cell, 4], values[cell, 5]


@inlined
def own(coefficient: Floats, cell: int) -> np.uint64:
    """A coefficient has one entry for each cell, or one for all."""
    return np.uint64(cell) if len(coefficient) > 1 else np.uint64(0)


@inlined
def dot(a: Six, b: Six) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5]


@inlined
def mixed(p: float, a: Six, q: float, b: Six) -> Six:
    return (
        p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2],
        p * a[3] + q * b[3], p * a[4] + q * b[4], p * a[5] + q * b[5],
    )  # fmt: skip


@inlined
def _row_times(m: Floats, at: np.uint64, i: int, a: Six) -> float:
    return dot((m[at, i], m[at, i + 1], m[at, i + 2], m[at, i + 3], m[at, i + 4], m[at, i + 5]), a)


@inlined
def times(matrices: Floats, cell: int, a: Six) -> Six:
    """The matrices are as `packed` gives them."""
    at = own(matrices, cell)
    if matrices.shape[1] == 2:
        mu, volume = matrices[at, 0], matrices[at, 1] * (a[0] + a[1] + a[2])
        return 2 * mu * a[0] + volume, 2 * mu * a[1] + volume, 2 * mu * a[2] + volume, mu * a[3], mu * a[4], mu * a[5]
    return (
        _row_times(matrices, at, 0, a), _row_times(matrices, at, 6, a), _row_times(matrices, at, 12, a),
        _row_times(matrices, at, 18, a), _row_times(matrices, at, 24, a), _row_times(matrices, at, 30, a),
    )  # fmt: skip


def packed(matrices: Floats) -> Floats:
    """A row for each 6 × 6 matrix: its entries, or only μ and λ if all are isotropic."""
    mu, lame = matrices[:, 5, 5], matrices[:, 0, 1]
    if np.allclose(matrices, of_lame(mu, lame), rtol=1e-14, atol=0):
        return np.column_stack([mu, lame])
    return np.ascontiguousarray(matrices).reshape(-1, 36)


@inlined
def rotation(w: float, x: float, y: float, z: float) -> Rows:
    """Of a unit quaternion."""
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)),
        (2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)),
        (2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)),
    )


@inlined
def rotation_of(turns: Floats, cell: int) -> Rows:
    return rotation(turns[cell, 0], turns[cell, 1], turns[cell, 2], turns[cell, 3])


@inlined
def applied(m: Rows, v: Triple) -> Triple:
    return (
        m[0][0] * v[0] + m[0][1] * v[1] + m[0][2] * v[2],
        m[1][0] * v[0] + m[1][1] * v[1] + m[1][2] * v[2],
        m[2][0] * v[0] + m[2][1] * v[1] + m[2][2] * v[2],
    )


@inlined
def transposed(m: Rows) -> Rows:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


@inlined
def product(a: Rows, b: Rows) -> Rows:
    columns = transposed(b)
    return applied(columns, a[0]), applied(columns, a[1]), applied(columns, a[2])


@inlined
def mean_at(cells: Ints, values: Floats, cell: int, axes: Axes) -> float:
    total = 0.0
    for corner in range(len(axes) + 1):
        total += values[np.uint64(cells[cell, corner]), 0]
    return total / (len(axes) + 1)
