"""The matrix of a corotational body in its present shape."""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.compiling import inlined, kernel
from .cell_kernels import Cells, Material
from .tensors import Rows, applied, gradient_of, mixed, own, product, rotation_of, row, times

CRUSHED = 0.3  # a cell that is squeezed to less than this along some direction counts as undeformed


@inlined
def _inverse(xx: float, yy: float, zz: float, yz: float, xz: float, xy: float) -> tuple[Rows, bool]:
    """Of a symmetric matrix, and whether that is positive definite."""
    a, b, c = yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy
    d, e, f = xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy
    s = 1 / (xx * a + xy * b + xz * c)
    return ((s * a, s * b, s * c), (s * b, s * d, s * e), (s * c, s * e, s * f)), xx > 0 and f > 0 and s > 0


@kernel
def add_tangent(
    mesh: Cells, slots: Ints, material: Material, turns: Floats, strains: Floats, step: float, blocks: Floats
) -> None:
    """The strain changes by about √U Rᵀ D R √U, where D is the stretching in the present shape.

    Gradients in the present shape make the matrix blind to exactly the present rigid motions.
    """
    (_, gradients, volumes, axes), (elasticity, viscosity, multiplier, _) = mesh, material
    d, changes, stresses = len(axes), np.empty((12, 6)), np.empty((12, 6))
    for cell in range(len(slots)):
        xx, yy, zz, yz, xz, xy = row(strains, cell)
        xx, yy, zz, yz, xz, xy = 1 + xx, 1 + yy, 1 + zz, yz / 2, xz / 2, xy / 2
        if not _inverse(xx - CRUSHED, yy - CRUSHED, zz - CRUSHED, yz, xz, xy)[1]:
            xx, yy, zz, yz, xz, xy = 1.0, 1.0, 1.0, 0.0, 0.0, 0.0
        root = ((1 + xx) / 2, xy / 2, xz / 2), (xy / 2, (1 + yy) / 2, yz / 2), (xz / 2, yz / 2, (1 + zz) / 2)
        carry, back = product(rotation_of(turns, cell), root), product(root, _inverse(xx, yy, zz, yz, xz, xy)[0])
        for a in range(d + 1):
            x, y, z = applied(back, gradient_of(gradients, cell, a, axes))
            for i in range(d):
                p, q, r = carry[i]
                change = p * x, q * y, r * z, q * z + r * y, p * z + r * x, p * y + q * x
                viscous = times(viscosity, cell, change)
                stress = mixed(step, times(elasticity, cell, change), multiplier[own(multiplier, cell)], viscous)
                for entry in range(6):
                    changes[a * d + i, entry], stresses[a * d + i, entry] = change[entry], volumes[cell] * stress[entry]
        for a in range(d + 1):
            for b in range(d + 1):
                for i in range(d):
                    for k in range(d):
                        total = 0.0
                        for entry in range(6):
                            total += stresses[a * d + i, entry] * changes[b * d + k, entry]
                        blocks[np.uint64(slots[cell, a, b]), i, k] += total
