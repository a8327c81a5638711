"""Hertz's contact of a sphere with a plane."""

import math

import numpy as np

import tribotherm

from .._arrays import Floats
from .case import Check, Outcome, Plot, block, face, lame, plane, scene_of

YOUNG, POISSON, HARDNESS = 1.0, 0.3, 1e4
CONTACT_RADIUS = 0.1
MODULUS = YOUNG / (1 - POISSON**2)
FORCE = 4 / 3 * MODULUS * CONTACT_RADIUS**3
PEAK = 1.5 * FORCE / (math.pi * CONTACT_RADIUS**2)


def hertz() -> Outcome:
    """A sphere of radius 1 is pressed on a hard plane with the force for which Hertz's contact radius is 0.1.
    An eighth of it is meshed, graded towards the contact. The finer mesh must come closer than the coarser one.
    Pressure is nodal force over nodal area, which runs a few percent high on the lines where the mesh is mirrored."""
    checks: list[Check] = []
    computed, limits = {}, [0.1, 0.1]
    for name, divisions in (("coarse", 12), ("fine", 24)):
        radii, pressures, radius = _press(_graded_octant(divisions))
        pair = [
            Check(f"contact radius, {name} mesh", radius, CONTACT_RADIUS, limits[0]),
            Check(f"peak pressure, {name} mesh", pressures.max(), PEAK, limits[1]),
        ]
        checks, limits = pair + checks, [min(0.1, check.error) for check in pair]
        computed[f"{name} mesh"] = radii[radii < 0.14], pressures[radii < 0.14]
    r = np.linspace(0, 0.14, 300)
    exact = PEAK * np.sqrt(np.maximum(1 - (r / CONTACT_RADIUS) ** 2, 0))
    return Outcome(checks, Plot("distance from the axis", "pressure", computed, {"Hertz": (r, exact)}))


def _graded_octant(divisions: int) -> tribotherm.Mesh:
    """x, y ≥ 0 and z ≤ 1 of the unit ball around (0, 0, 1), mapped from a grid that is finest at the lowest point."""
    cube = tribotherm.build_mesh(
        scene_of(1, 1, mesh=block(2, 2, 2, edge=1 / divisions), material={"density": 1, **lame(1, 0)})
    )
    grid = cube.points - 1
    cells = cube.cells[(grid[cube.cells].mean(axis=1) > 0).all(axis=1)]

    def graded(share: Floats) -> Floats:
        return 0.24 * share + 0.76 * share**5

    x, y, z = graded(grid[:, 0]), graded(grid[:, 1]), 1 - graded(1 - grid[:, 2])
    ball = [
        a * np.sqrt(np.abs(1 - (b * b + c * c) / 2 + (b * c) ** 2 / 3)) for a, b, c in ((x, y, z), (y, z, x), (z, x, y))
    ]
    return tribotherm.Mesh.from_cells(np.column_stack([ball[0], ball[1], 1 - ball[2]]), cells)


def _press(mesh: tribotherm.Mesh) -> tuple[Floats, Floats, float]:
    """The curved side's radii and pressures, and the radius of a disc as large as the part that touches."""
    corners = mesh.points[mesh.boundary]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2
    top = np.isclose(corners[:, :, 2], 1).all(axis=1)
    # The region also holds some of the flat sides, whose share of a node's force is no area of contact.
    curved = np.isclose(np.linalg.norm(corners - [0, 0, 1], axis=2), 1).all(axis=1)
    with_sides, alone = (
        np.bincount(mesh.boundary[f].ravel(), np.repeat(areas[f] / 3, 3), len(mesh.points)) for f in (~top, curved)
    )
    scene = scene_of(
        0.3,
        4,
        [plane([0, 0, 0], [0, 0, 1], HARDNESS)],
        mesh={"shape": "sphere", "radius": 1, "edge": 1},
        material={"density": 1e-3, **lame(YOUNG, POISSON)},
        displacement=[{"region": face(0, 0), "x": 0}, {"region": face(1, 0), "y": 0}],
        pressure=[{"region": face(2, 1), "value": FORCE / 4 / areas[top].sum()}],
    )
    *_, frame = tribotherm.simulate(scene, mesh)
    nodes = np.flatnonzero(alone)
    forces = HARDNESS * with_sides[nodes] * np.maximum(-(mesh.points + frame.displacement)[nodes, 2], 0)
    radius = math.sqrt(4 * alone[nodes][forces > 0].sum() / math.pi)
    return np.hypot(*mesh.points[nodes, :2].T), forces / alone[nodes], radius
