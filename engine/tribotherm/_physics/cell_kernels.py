"""Strains and forces of single cells. Tensors are 3 × 3 or in Voigt's order, with engineering shear strains.

The corotational strain is U − I, where F = R U splits the deformation into a rotation and a stretch.
"""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.threads import inlined, kernel

Triple = tuple[float, float, float]


@inlined
def _slope(cells: Ints, gradients: Floats, values: Floats, cell: int, out: Floats) -> None:
    dimension = values.shape[1]
    for i in range(3):
        x = y = z = 0.0
        if i < dimension:
            first = values[np.uint64(cells[cell, 0]), i]
            for corner in range(1, dimension + 1):
                rise = values[np.uint64(cells[cell, corner]), i] - first  # a large common value cancels exactly
                x, y = x + rise * gradients[cell, corner, 0], y + rise * gradients[cell, corner, 1]
                if dimension == 3:
                    z += rise * gradients[cell, corner, 2]
        out[i, 0], out[i, 1], out[i, 2] = x, y, z


@inlined
def _solved(xx: float, yy: float, zz: float, yz: float, xz: float, xy: float, a: float, b: float, c: float) -> Triple:
    """(tr S · I − S)⁻¹ (a, b, c) for a symmetric S. Where a crushed cell makes that indefinite, a safe short step."""
    p, q, r = yy + zz, xx + zz, xx + yy
    m00, m01, m02 = q * r - yz * yz, xy * r + xz * yz, xy * yz + xz * q
    m11, m12, m22 = p * r - xz * xz, p * yz + xy * xz, p * q - xy * xy
    determinant = p * m00 - xy * m01 - xz * m02
    if not (p > 0.05 and m22 > 0.01 and determinant > 0.01):
        return a / 2, b / 2, c / 2
    return (
        (m00 * a + m01 * b + m02 * c) / determinant,
        (m01 * a + m11 * b + m12 * c) / determinant,
        (m02 * a + m12 * b + m22 * c) / determinant,
    )


@inlined
def _matrix_of(w: float, x: float, y: float, z: float, out: Floats) -> None:
    out[0, 0], out[0, 1], out[0, 2] = 1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)
    out[1, 0], out[1, 1], out[1, 2] = 2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)
    out[2, 0], out[2, 1], out[2, 2] = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)


@kernel
def linear_strains(cells: Ints, gradients: Floats, values: Floats, strains: Floats, first: int, last: int) -> None:
    h = np.empty((3, 3))
    for cell in range(np.uint64(first), np.uint64(last)):
        _slope(cells, gradients, values, cell, h)
        strains[cell, 0], strains[cell, 1], strains[cell, 2] = h[0, 0], h[1, 1], h[2, 2]
        strains[cell, 3], strains[cell, 4], strains[cell, 5] = h[1, 2] + h[2, 1], h[0, 2] + h[2, 0], h[0, 1] + h[1, 0]


@kernel
def corotated_strains(
    cells: Ints,
    gradients: Floats,
    displacement: Floats,
    turns: Floats,
    rotations: Floats,
    strains: Floats,
    first: int,
    last: int,
) -> None:
    """Finds R by Newton's method from the quaternions `turns`, which also works for a cell turned inside out."""
    f, r, s = np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3))
    for cell in range(np.uint64(first), np.uint64(last)):
        _slope(cells, gradients, displacement, cell, f)
        for i in range(3):
            f[i, i] += 1
        w, x, y, z = turns[cell, 0], turns[cell, 1], turns[cell, 2], turns[cell, 3]
        for _ in range(60):
            _matrix_of(w, x, y, z, r)
            for i in range(3):
                for j in range(3):
                    s[i, j] = r[0, i] * f[0, j] + r[1, i] * f[1, j] + r[2, i] * f[2, j]
            a, b, c = s[2, 1] - s[1, 2], s[0, 2] - s[2, 0], s[1, 0] - s[0, 1]
            if a * a + b * b + c * c < 1e-24:
                # Half a turn from the answer is a balance too, and needs a push.
                p, q, t = s[1, 1] + s[2, 2], s[0, 0] + s[2, 2], s[0, 0] + s[1, 1]
                least = min(p, q, t) if displacement.shape[1] == 3 else t
                if not least < 0:
                    break
                a, b, c = (0.0, 0.0, 1.0) if least == t else (0.0, 1.0, 0.0) if least == q else (1.0, 0.0, 0.0)
            a, b, c = _solved(
                s[0, 0],
                s[1, 1],
                s[2, 2],
                (s[1, 2] + s[2, 1]) / 2,
                (s[0, 2] + s[2, 0]) / 2,
                (s[0, 1] + s[1, 0]) / 2,
                a,
                b,
                c,
            )
            half = 0.5 / max(1.0, np.sqrt(a * a + b * b + c * c))
            a, b, c = half * a, half * b, half * c
            w, x, y, z = (
                w - x * a - y * b - z * c,
                x + w * a + y * c - z * b,
                y + w * b + z * a - x * c,
                z + w * c + x * b - y * a,
            )
            unit = 1 / np.sqrt(w * w + x * x + y * y + z * z)
            w, x, y, z = unit * w, unit * x, unit * y, unit * z
        turns[cell, 0], turns[cell, 1], turns[cell, 2], turns[cell, 3] = w, x, y, z
        for i in range(3):
            strains[cell, i] = s[i, i] - 1
            for j in range(3):
                rotations[cell, i, j] = r[i, j]
        strains[cell, 3], strains[cell, 4], strains[cell, 5] = s[1, 2] + s[2, 1], s[0, 2] + s[2, 0], s[0, 1] + s[1, 0]


@kernel
def add_corotated_forces(
    cells: Ints,
    gradients: Floats,
    volumes: Floats,
    rotations: Floats,
    strains: Floats,
    stresses: Floats,
    forces: Floats,
    first: int,
    last: int,
) -> None:
    """The stress times the exact derivative of the strain. Its skew part leaves every cell free of a net moment."""
    t, p = np.empty((3, 3)), np.empty((3, 3))
    for cell in range(np.uint64(first), np.uint64(last)):
        xx, yy, zz = 1 + strains[cell, 0], 1 + strains[cell, 1], 1 + strains[cell, 2]
        yz, xz, xy = strains[cell, 3] / 2, strains[cell, 4] / 2, strains[cell, 5] / 2
        sxx, syy, szz = stresses[cell, 0], stresses[cell, 1], stresses[cell, 2]
        syz, sxz, sxy = stresses[cell, 3], stresses[cell, 4], stresses[cell, 5]
        # The axial vector of U σ − σ U.
        a = (xz * sxy + yz * syy + zz * syz) - (sxz * xy + syz * yy + szz * yz)
        b = (xx * sxz + xy * syz + xz * szz) - (sxx * xz + sxy * yz + sxz * zz)
        c = (xy * sxx + yy * sxy + yz * sxz) - (sxy * xx + syy * xy + syz * xz)
        a, b, c = _solved(xx, yy, zz, yz, xz, xy, a, b, c)
        t[0, 0], t[0, 1], t[0, 2] = sxx, sxy - c, sxz + b
        t[1, 0], t[1, 1], t[1, 2] = sxy + c, syy, syz - a
        t[2, 0], t[2, 1], t[2, 2] = sxz - b, syz + a, szz
        for i in range(3):
            for j in range(3):
                p[i, j] = volumes[cell] * (
                    rotations[cell, i, 0] * t[0, j] + rotations[cell, i, 1] * t[1, j] + rotations[cell, i, 2] * t[2, j]
                )
        for corner in range(cells.shape[1]):
            node, x, y = np.uint64(cells[cell, corner]), gradients[cell, corner, 0], gradients[cell, corner, 1]
            z = gradients[cell, corner, 2] if forces.shape[1] == 3 else 0.0
            forces[node, 0] += p[0, 0] * x + p[0, 1] * y + p[0, 2] * z
            forces[node, 1] += p[1, 0] * x + p[1, 1] * y + p[1, 2] * z
            if forces.shape[1] == 3:
                forces[node, 2] += p[2, 0] * x + p[2, 1] * y + p[2, 2] * z
