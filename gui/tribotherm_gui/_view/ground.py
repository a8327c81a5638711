"""The foundations in the viewport. Their tiles show when they, or the body, move."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyvista

from tribotherm import Obstacle

from .._models.skin import Array

TILES = np.array([[[198, 202, 209], [180, 185, 194]], [[180, 185, 194], [198, 202, 209]]], np.uint8)


class Ground:
    def __init__(self, plotter: Any, add: Callable[..., Any]) -> None:
        self._plotter, self._add = plotter, add
        self._key: object = None
        self._covered = np.zeros((2, 3))
        self._pieces: list[tuple[Any, Any]] = []

    def show(self, obstacles: list[Obstacle], bounds: Array, size: float, time: float) -> None:
        """Planes reach well past the body, and grow as it travels."""
        key, covered = ([(each.foundation.geometry, each.foundation.motion) for each in obstacles], size), self._covered
        fresh, outgrown = key != self._key, (bounds[0] < covered[0]).any() or (bounds[1] > covered[1]).any()
        if fresh:
            self.clear()
            self._key, self._covered = key, bounds + np.array([[-size], [size]])
        elif outgrown:
            self._covered = np.array(
                [np.minimum(bounds[0] - size, covered[0]), np.maximum(bounds[1] + size, covered[1])]
            )
        for index, obstacle in enumerate(obstacles):
            if not (fresh or outgrown or obstacle.foundation.motion):
                continue
            points, triangles, at_rest = obstacle.drawn(self._covered, time)
            if fresh:
                self._pieces.append(self._piece(len(triangles), is_plane=obstacle.surface is None))
            surface = self._pieces[index][0]
            # Each triangle has its own corners, and takes its tiles from the axis that it faces most.
            corners = at_rest[triangles]
            facing = np.abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])).argmax(axis=1)
            across = np.array([[1, 2], [0, 2], [0, 1]])[facing][:, None, :].repeat(3, axis=1)
            surface.points[:] = points[triangles].reshape(-1, 3)
            surface.active_texture_coordinates = np.take_along_axis(corners, across, axis=2).reshape(-1, 2) / (
                0.35 * size
            )

    def clear(self) -> None:
        for _, actor in self._pieces:
            self._plotter.remove_actor(actor, reset_camera=False, render=False)
        self._key, self._pieces = None, []

    def _piece(self, count: int, is_plane: bool) -> tuple[Any, Any]:
        surface = pyvista.PolyData.from_regular_faces(np.zeros((3 * count, 3)), np.arange(3 * count).reshape(-1, 3))
        # A plane is open from below, where the heat is.
        look = {"ambient": 0.8, "diffuse": 0.3, "culling": "back"} if is_plane else {"ambient": 0.55, "diffuse": 0.6}
        actor = self._add(surface, color="white", **look)
        actor.texture = pyvista.Texture(TILES)
        actor.texture.repeat = True
        return surface, actor
