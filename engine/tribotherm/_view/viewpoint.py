"""A part of the window with its own pyvista renderer and camera."""

import math

import numpy as np
import pyvista

from .._arrays import Floats
from .actors import Sticker
from .camera import VIEW_DEGREES, Camera
from .lighting import light


class Viewpoint:
    """Places are shares of the whole window's sides, from the top left."""

    def __init__(self, renderer: pyvista.Renderer) -> None:
        self.renderer = renderer
        self.caption = Sticker(renderer)
        light(renderer)

    @property
    def aspect(self) -> float:
        width, height = self.renderer.GetSize()
        return max(width, 1) / max(height, 1)

    def aim(self, camera: Camera) -> None:
        lens = self.renderer.camera
        taller = max(1, 1 / self.aspect)
        lens.focal_point = camera.focus
        lens.up = camera.axes[1]
        lens.parallel_projection = not camera.perspective
        lens.parallel_scale = taller * camera.span / 2
        lens.view_angle = 2 * math.degrees(math.atan(taller * math.tan(math.radians(VIEW_DEGREES / 2))))
        lens.position = camera.position  # last, as it also fits the clipping range

    def holds(self, x: float, y: float) -> bool:
        left, bottom, right, top = self.renderer.viewport
        return bool(left <= x <= right and bottom <= 1 - y <= top)

    def projection(self) -> Floats:
        """The 4 × 4 matrix from homogeneous points to a place and a depth."""
        left, bottom, right, top = self.renderer.viewport
        matrix = self.renderer.camera.GetCompositeProjectionTransformMatrix(self.aspect, -1, 1)
        to_window = np.diag([(right - left) / 2, (bottom - top) / 2, 1, 1])
        to_window[:2, 3] = (left + right) / 2, 1 - (bottom + top) / 2
        return to_window @ pyvista.array_from_vtkmatrix(matrix)

    def ray(self, x: float, y: float) -> tuple[Floats, Floats]:
        """The nearest and the farthest point that can be seen at a place."""
        near, far = np.linalg.solve(self.projection(), np.array([[x, y, -1, 1], [x, y, 1, 1]]).T).T
        return near[:3] / near[3], far[:3] / far[3]
