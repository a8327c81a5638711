"""How far a body falls before it touches a foundation."""

from typing import Any

import numpy as np

from tribotherm import Mesh, Obstacle, Scene, Surface, TribothermError

from .points import Array, bounds_of, in_3d, longest_side, tidy

FURTHEST = 1000  # sizes of the body


def dropped(scene: Scene, body: Mesh | Surface) -> dict[str, Any]:
    """The changes that rest the body on what lies under it, along gravity. One that is sunk in comes up."""
    down = np.array(scene.gravity if scene.gravity and any(scene.gravity) else -np.eye(scene.dimension)[-1], float)
    down /= np.linalg.norm(down)
    nodes, triangles = body.visible_surface() if isinstance(body, Mesh) else (slice(None), body.triangles)
    points = body.points[nodes]
    size = longest_side(body.points)
    falls = [
        _onto_shape(each.geometry, points, down, size)
        if hasattr(each.geometry, "shape")
        else _onto_surface(Obstacle.of(each).surface, (points, triangles), down, size)
        for each in scene.foundation
    ]
    if (fall := min(falls, default=np.inf)) > FURTHEST * size:
        raise TribothermError("There is no foundation under the body. Move one of them first.")
    translation = np.array(scene.body[0].placement.translation or 0.0) + (fall - 1e-6 * size) * down
    return {"body.0.placement.translation": tidy(translation, size, 6)}


def _onto_shape(shape: Any, points: Array, down: Array, size: float) -> float:
    def gap(fall: float) -> float:
        return -float(shape.depth(points + fall * down).max())

    fall = 0.0
    if gap(fall) < 1e-3 * size:
        # Back off until it is clear. A wall beside the body never is, and does not stop it.
        fall = next((-size * 2.0**power for power in range(-8, 8) if gap(-size * 2.0**power) > 1e-3 * size), np.inf)
    # A step as long as the gap cannot overshoot.
    for _ in range(2000):
        if fall > FURTHEST * size:
            break
        if (step := gap(fall)) < 1e-7 * size:
            return fall
        fall += step
    return np.inf


def _onto_surface(foundation: Any, body: tuple[Array, Array], down: Array, size: float) -> float:
    # From a body's height above it, so that one which cuts through the surface comes to lie on it.
    lifted = body[0] - size * down
    return min(_first_hit(lifted, down, *foundation), _first_hit(foundation[0], -down, lifted, body[1])) - size


def _first_hit(origins: Array, direction: Array, points: Array, triangles: Array) -> float:
    import pyvista  # slow to import
    from vtkmodules.vtkCommonCore import reference
    from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

    surface = pyvista.PolyData.from_regular_faces(points, triangles)
    locator: Any = vtkStaticCellLocator()
    locator.SetDataSet(surface)
    locator.BuildLocator()
    reach = np.linalg.norm(np.ptp(bounds_of(np.vstack([origins, points])), axis=0))
    share: Any = reference(0.0)
    nearest = np.inf
    for origin in origins:
        length = min(float(reach), nearest)
        ends = in_3d(origin), in_3d(origin + length * direction)
        if locator.IntersectWithLine(*ends, 1e-9, share, [0.0] * 3, [0.0] * 3, reference(0)):
            nearest = float(share) * length
    return nearest
