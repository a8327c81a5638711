"""Strains and forces of single cells. Tensors are 3 × 3 or in Voigt's order, with engineering shear strains.

The corotational strain is U − I, where F = R U splits the deformation into a rotation and a stretch.
"""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.compiling import cell_kernel, inlined, kernel
from .tensors import (
    Axes,
    Six,
    Triple,
    applied,
    dot,
    gradient_of,
    mean_at,
    mixed,
    own,
    product,
    rotation,
    rotation_of,
    row,
    slope,
    slopes,
    symmetric,
    times,
    transposed,
)

Cells = tuple[Ints, Floats, Floats, Axes]  # their nodes, flattened gradients and volumes
Material = tuple[Floats, Floats, Floats, Floats]  # elasticity, viscosity, what multiplies it, and thermal stress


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


@cell_kernel
def linear_strains(mesh: Cells, values: Floats, strains: Floats, first: int, last: int) -> None:
    cells, gradients, _, axes = mesh
    for cell in range(np.uint64(first), np.uint64(last)):
        strain = symmetric(slopes(cells, gradients, values, cell, axes))
        for index in range(6):
            strains[cell, index] = strain[index]


@cell_kernel
def corotated_strains(
    mesh: Cells, displacement: Floats, guesses: Floats, turns: Floats, strains: Floats, first: int, last: int
) -> None:
    """Finds R by Newton's method from the quaternions `guesses`, which also works for a cell turned inside out."""
    cells, gradients, _, axes = mesh
    for cell in range(np.uint64(first), np.uint64(last)):
        h = slopes(cells, gradients, displacement, cell, axes)
        f = (1 + h[0][0], h[0][1], h[0][2]), (h[1][0], 1 + h[1][1], h[1][2]), (h[2][0], h[2][1], 1 + h[2][2])
        w, x, y, z = guesses[cell, 0], guesses[cell, 1], guesses[cell, 2], guesses[cell, 3]
        if not abs(w) <= 2:  # after a step that overflowed
            w, x, y, z = 1.0, 0.0, 0.0, 0.0
        for _ in range(60):
            s = product(transposed(rotation(w, x, y, z)), f)
            xx, yy, zz, yz, xz, xy = symmetric(s)
            a, b, c = s[2][1] - s[1][2], s[0][2] - s[2][0], s[1][0] - s[0][1]
            if a * a + b * b + c * c < 1e-24:
                # Half a turn from the answer is a balance too, and needs a push.
                p, q, t = yy + zz, xx + zz, xx + yy
                least = min(p, q, t) if len(axes) == 3 else t
                if not least < 0:
                    break
                a, b, c = (0.0, 0.0, 1.0) if least == t else (0.0, 1.0, 0.0) if least == q else (1.0, 0.0, 0.0)
            a, b, c = _solved(xx, yy, zz, yz / 2, xz / 2, xy / 2, a, b, c)
            square = a * a + b * b + c * c
            half = 0.5 if square < 1 else 0.5 / np.sqrt(square)
            a, b, c = half * a, half * b, half * c
            w, x, y, z = (
                w - x * a - y * b - z * c,
                x + w * a + y * c - z * b,
                y + w * b + z * a - x * c,
                z + w * c + x * b - y * a,
            )
            square = w * w + x * x + y * y + z * z
            unit = 1.5 - square / 2 if square < 1 + 1e-8 else 1 / np.sqrt(square)
            w, x, y, z = unit * w, unit * x, unit * y, unit * z
        turns[cell, 0], turns[cell, 1], turns[cell, 2], turns[cell, 3] = w, x, y, z
        strains[cell, 0], strains[cell, 1], strains[cell, 2] = xx - 1, yy - 1, zz - 1
        strains[cell, 3], strains[cell, 4], strains[cell, 5] = yz, xz, xy


@inlined
def _rate(strains: Floats, bases: Floats, step: float, cell: int) -> Six:
    change = mixed(1.0, row(strains, cell), -1.0, row(bases, cell))
    return mixed(1 / step, change, 0.0, change)


@cell_kernel
def add_heat(
    mesh: Cells,
    material: Material,
    strains: Floats,
    bases: Floats,
    step: float,
    absolute: float,
    share: float,
    heat: Floats,
    first: int,
    last: int,
) -> None:
    """That of compression, and a share of the viscous loss."""
    (cells, _, volumes, axes), (_, viscosity, multiplier, thermal) = mesh, material
    for cell in range(np.uint64(first), np.uint64(last)):
        rate = _rate(strains, bases, step, cell)
        made = -absolute * dot(row(thermal, own(thermal, cell)), rate)
        if share:
            made += share * multiplier[own(multiplier, cell)] * dot(times(viscosity, cell, rate), rate)
        for corner in range(len(axes) + 1):
            heat[np.uint64(cells[cell, corner]), 0] += made * volumes[cell] / (len(axes) + 1)


@cell_kernel
def add_corotated_forces(
    mesh: Cells,
    material: Material,
    turns: Floats,
    strains: Floats,
    bases: Floats,
    step: float,
    rise: Floats,
    forces: Floats,
    first: int,
    last: int,
) -> float:
    """The stress times the exact derivative of the strain. Its skew part leaves every cell free of a net moment.

    Returns the sum of the squares of the thermal stress along x.
    """
    (cells, gradients, volumes, axes), (elasticity, viscosity, multiplier, thermal), squares = mesh, material, 0.0
    for cell in range(np.uint64(first), np.uint64(last)):
        strain, per_degree, warmth = (
            row(strains, cell),
            row(thermal, own(thermal, cell)),
            mean_at(cells, rise, cell, axes),
        )
        viscous = times(viscosity, cell, _rate(strains, bases, step, cell))
        stress = mixed(1.0, times(elasticity, cell, strain), multiplier[own(multiplier, cell)], viscous)
        sxx, syy, szz, syz, sxz, sxy = mixed(volumes[cell], stress, -volumes[cell] * warmth, per_degree)
        squares += (warmth * per_degree[0]) ** 2
        xx, yy, zz, yz, xz, xy = (
            1 + strain[0],
            1 + strain[1],
            1 + strain[2],
            strain[3] / 2,
            strain[4] / 2,
            strain[5] / 2,
        )
        # The axial vector of U σ − σ U.
        a = (xz * sxy + yz * syy + zz * syz) - (sxz * xy + syz * yy + szz * yz)
        b = (xx * sxz + xy * syz + xz * szz) - (sxx * xz + sxy * yz + sxz * zz)
        c = (xy * sxx + yy * sxy + yz * sxz) - (sxy * xx + syy * xy + syz * xz)
        a, b, c = _solved(xx, yy, zz, yz, xz, xy, a, b, c)
        nominal = product(
            rotation_of(turns, cell), ((sxx, sxy - c, sxz + b), (sxy + c, syy, syz - a), (sxz - b, syz + a, szz))
        )
        for corner in range(len(axes) + 1):
            node, force = np.uint64(cells[cell, corner]), applied(nominal, gradient_of(gradients, cell, corner, axes))
            forces[node, 0] += force[0]
            forces[node, 1] += force[1]
            if len(axes) == 3:
                forces[node, 2] += force[2]
    return squares


@kernel
def mean_turn(now: Floats, then: Floats, volumes: Floats, stride: int) -> Floats:
    """The sum of R_now R_thenᵀ, weighted by volume, over one cell in `stride`."""
    total = np.zeros((3, 3))
    for cell in range(0, len(now), stride):
        turn = product(rotation_of(now, cell), transposed(rotation_of(then, cell)))
        for i in range(3):
            for j in range(3):
                total[i, j] += volumes[cell] * turn[i][j]
    return total


@cell_kernel
def survey(
    mesh: Cells,
    material: Material,
    state: tuple[Floats, Floats, Floats, Floats],
    corotated: tuple[Floats, Floats, Floats, float] | None,
    conduction: tuple[Floats, Floats],
    strain_limit: float,
    nodal: Floats,
    first: int,
    last: int,
) -> tuple[float, float, float, float]:
    """Returns the elastic energy, the thermal and viscous power, and the volume that is strained past the limit.

    Adds von Mises stress and heat flux, times volume, to `nodal` unless that is empty. `state` is the displacement,
    velocity, temperature and its rise; `corotated` is the turns, strains, base strains and step.
    """
    (cells, gradients, volumes, axes), (elasticity, viscosity, multiplier, thermal) = mesh, material
    (displacement, velocity, temperature, rise), (conductivity, conduction_multiplier) = state, conduction
    energy = thermal_power = viscous_power = strained = 0.0
    for cell in range(np.uint64(first), np.uint64(last)):
        if corotated is None:
            strain = symmetric(slopes(cells, gradients, displacement, cell, axes))
            rate = symmetric(slopes(cells, gradients, velocity, cell, axes))
        else:
            strain, rate = row(corotated[1], cell), _rate(corotated[1], corotated[2], corotated[3], cell)
        volume, factor, warmth = volumes[cell], multiplier[own(multiplier, cell)], mean_at(cells, rise, cell, axes)
        elastic, viscous, per_degree = (
            times(elasticity, cell, strain),
            times(viscosity, cell, rate),
            row(thermal, own(thermal, cell)),
        )
        energy += volume * dot(elastic, strain) / 2
        thermal_power += volume * warmth * dot(per_degree, rate)
        viscous_power += volume * factor * dot(viscous, rate)
        strained += volume * (dot(strain, strain) > strain_limit**2)
        if len(nodal):
            xx, yy, zz, yz, xz, xy = mixed(1.0, mixed(1.0, elastic, factor, viscous), -warmth, per_degree)
            mises = np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (yz * yz + xz * xz + xy * xy))
            kxx, kyy, kzz, kyz, kxz, kxy = row(conductivity, own(conductivity, cell))
            flux = applied(
                ((kxx, kxy, kxz), (kxy, kyy, kyz), (kxz, kyz, kzz)), slope(cells, gradients, temperature, cell, 0, axes)
            )
            if corotated is not None:
                flux = applied(rotation_of(corotated[0], cell), flux)
            weight = -volume * conduction_multiplier[own(conduction_multiplier, cell)]
            for corner in range(len(axes) + 1):
                node = np.uint64(cells[cell, corner])
                nodal[node, 0] += volume * mises
                nodal[node, 1] += weight * flux[0]
                nodal[node, 2] += weight * flux[1]
                nodal[node, 3] += weight * flux[2]
    return energy, thermal_power, viscous_power, strained
