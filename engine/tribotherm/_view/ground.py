"""The foundations in a picture. Their tiles show when they, or the body, move."""

from typing import Any

import numpy as np

from .._arrays import Floats, Ints, padded
from .._mesh.foundations import Obstacle
from .._mesh.mesh import facet_normals
from .polydata import actor_of, move_points, polydata, set_texture_coordinates, texture_of

TILE_COLOURS = {False: ((205, 209, 216), (188, 193, 202)), True: ((98, 104, 116), (84, 90, 101))}
TILE_SHARE = 0.175  # of the body's size
TILE_PIXELS = 32
GRID_LINES = 9


class Ground:
    def __init__(self, renderer: Any) -> None:
        self._renderer = renderer
        self._made_for: object = None
        self.pieces: list[tuple[Any, Any]] = []  # each foundation's surface, and a plane's grid

    def show(self, obstacles: list[Obstacle], bounds: Floats, size: float, time: float, dark: bool) -> None:
        """Planes reach well past the box `bounds`."""
        bounds = bounds + np.array([[-size], [size]]) * 0.8
        made_for = [(each.foundation.geometry, each.foundation.motion) for each in obstacles], size, dark
        if fresh := made_for != self._made_for:
            self.clear()
            self._made_for = made_for
        for index, obstacle in enumerate(obstacles):
            if not (fresh or obstacle.foundation.motion or obstacle.surface is None):
                continue
            points, triangles, at_rest = obstacle.drawn(bounds, time)
            if fresh:
                self.pieces.append(self._piece(len(triangles), obstacle.surface is None, dark))
            surface, grid = self.pieces[index]
            data = surface.GetMapper().GetInput()
            move_points(data, points[triangles].reshape(-1, 3))
            set_texture_coordinates(data, _tiling(at_rest, triangles) / (2 * TILE_SHARE * size))
            if grid:
                move_points(grid.GetMapper().GetInput(), _grid(points))

    def face(self, position: Floats, towards: Floats, perspective: bool) -> None:
        """From below, where the heat is, and from the side, a plane is only a grid."""
        for surface, grid in self.pieces:
            if grid:
                corners = padded([surface.GetMapper().GetInput().GetPoint(index) for index in range(3)])
                normal, sight = facet_normals(corners, np.array([[0, 1, 2]]))[0], position - corners[0]
                sight = sight if perspective else towards
                grid.SetVisibility(bool(normal @ sight < 0.005 * np.linalg.norm(normal) * np.linalg.norm(sight)))

    def clear(self) -> None:
        for actor in (actor for piece in self.pieces for actor in piece if actor):
            self._renderer.RemoveActor(actor)
        self._made_for, self.pieces = None, []

    def _piece(self, count: int, is_plane: bool, dark: bool) -> tuple[Any, Any]:
        # Each triangle has its own corners, and so its own tiling.
        data = polydata(np.zeros((3 * count, 3)), np.arange(3 * count).reshape(-1, 3))
        look = {"lighting": False, "backface_culling": True} if is_plane else {"ambient": 0.55, "diffuse": 0.5}
        surface, grid = actor_of(data, **look), None
        tiles = np.array(TILE_COLOURS[dark], np.uint8)[(np.indices((2 * TILE_PIXELS,) * 2) // TILE_PIXELS).sum(0) % 2]
        surface.SetTexture(texture_of(tiles, repeat=True))
        self._renderer.AddActor(surface)
        if is_plane:
            lines = polydata(np.zeros((4 * GRID_LINES, 3)), np.arange(4 * GRID_LINES).reshape(-1, 2))
            grid = actor_of(lines, lighting=False, color=(0.55, 0.57, 0.62))
            self._renderer.AddActor(grid)
        return surface, grid


def _tiling(points: Floats, triangles: Ints) -> Floats:
    """The two coordinates across the axis that each triangle faces most."""
    across = np.array([[1, 2], [0, 2], [0, 1]])[np.abs(facet_normals(points, triangles)).argmax(axis=1)]
    return np.take_along_axis(points[triangles], across[:, None, :].repeat(3, axis=1), axis=2).reshape(-1, 2)


def _grid(corners: Floats) -> Floats:
    a, b, c, d = corners
    shares = np.linspace(0, 1, GRID_LINES)[:, None]
    ends = [a + shares * (b - a), d + shares * (c - d), a + shares * (d - a), b + shares * (c - b)]
    return np.stack(ends, axis=1).reshape(-1, 3)
