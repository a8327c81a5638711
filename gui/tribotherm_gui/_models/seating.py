"""Placements that keep a body above its first foundation. Each function returns changes to the scene."""

from typing import Any

import numpy as np

from tribotherm import Scene

from .skin import Array

PLACEMENT = "body.0.placement"
DROP_HEIGHT = 0.1  # of the body's longest side


def clearance(scene: Scene, points: Array) -> float | None:
    """From placed points to the nearest foundation; negative if they reach into one."""
    return min((-float(each.geometry.depth(points).max()) for each in scene.foundation), default=None)


def intrusion(scene: Scene, points: Array) -> str:
    """A warning if the body starts well inside a foundation."""
    gap = clearance(scene, points) if points.shape[1] == scene.dimension else None
    deep = gap is not None and gap < -0.01 * np.ptp(points, axis=0).max()
    return f"The body starts {-gap:.3g} inside a foundation, which will throw it out." if gap and deep else ""


def wall_beside(points: Array) -> dict[str, Any]:
    """A plane in the way of a body that moves along -x, as the examples' do."""
    rest = [0.0] * (points.shape[1] - 1)
    x = points[:, 0].min() - 0.5 * np.ptp(points, axis=0).max()
    return {"shape": "plane", "point": [float(f"{x:.3g}"), *rest], "normal": [1.0, *rest]}


def seated(scene: Scene, raw: Array) -> dict[str, Any]:
    """Centre the body a little above the foundation. `raw` are its points before placement."""
    if not scene.foundation:
        return {}
    size = np.ptp(scene.body[0].placement.apply(raw), axis=0).max()
    return _moved(scene, raw, np.array(scene.foundation[0].geometry.point), DROP_HEIGHT * size)


def kept_in_place(scene: Scene, raw: Array, changes: dict[str, Any]) -> dict[str, Any]:
    """Add the translation that keeps a turned or scaled body over the same spot, and as clear of it."""
    before, after = scene.body[0].placement, scene.changed(changes)
    points = before.apply(raw)
    gap = -scene.foundation[0].geometry.depth(points).max() if scene.foundation else 0.0
    growth = after.body[0].placement.scale / before.scale
    return changes | _moved(after, raw, _centre(points), gap * growth)


def _moved(scene: Scene, raw: Array, centre: Array, gap: float) -> dict[str, Any]:
    placement = scene.body[0].placement
    points = placement.apply(raw)
    shift = centre - _centre(points)
    if scene.foundation:
        plane = scene.foundation[0].geometry
        shift += (plane.depth(points + shift).max() + gap) * plane.unit_normal()
    # Short numbers for the form, at a precision that the eye and the floor cannot tell.
    decimals = 4 - int(np.floor(np.log10(np.ptp(points, axis=0).max())))
    translation = np.round(shift + np.array(placement.translation or 0.0), decimals) + 0.0
    return {f"{PLACEMENT}.translation": translation.tolist()}


def _centre(points: Array) -> Array:
    return (points.min(axis=0) + points.max(axis=0)) / 2
