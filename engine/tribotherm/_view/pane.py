"""One body with its foundations, seen by one camera."""

import math
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkFiltersCore import vtkTriangleMeshPointNormals
from vtkmodules.vtkRenderingCore import vtkLight, vtkRenderer

from .._arrays import Floats
from .annotations import Annotation
from .camera import VIEW_DEGREES, Camera
from .colouring import Colouring
from .ground import Ground
from .polydata import Sticker, actor_of, move_points, overwrite, polydata, texture_of
from .skin import Skin

BACKGROUNDS = {False: (0.953, 0.957, 0.969), True: (0.2, 0.216, 0.25)}
BODY_COLOUR, EDGE_COLOUR = (0.725, 0.663, 0.867), (0.235, 0.204, 0.314)
LIGHT = -0.35, 0.45, 1
DIFFUSE = 0.5 * math.hypot(*LIGHT)  # so that a face seen squarely has just its colour in the legend


class Pane:
    def __init__(self) -> None:
        self.renderer = vtkRenderer()
        light = vtkLight(position=LIGHT)
        light.SetLightTypeToCameraLight()
        self.renderer.AddLight(light)
        self.ground = Ground(self.renderer)
        self.caption, self.legend = Sticker(self.renderer), Sticker(self.renderer)
        self.skin: Skin | None = None
        self.points = np.zeros((0, 3))
        self.body: Any = None
        self.marks: list[Any] = []
        self._surface: Any = None
        self._ramp: object = None
        self._painted: list[Any] = []

    def show_body(self, skin: Skin | None, points: Floats, edges: bool) -> None:
        if skin is not self.skin:
            self._replace_body(skin)
        if skin and points is not self.points:
            move_points(self._surface, points)
        if skin:
            self.body.GetProperty().SetEdgeVisibility(edges)
        self.points = points

    def colour(self, values: Floats | None = None, colouring: Colouring | None = None) -> None:
        if not self.skin:
            return
        ramp = colouring and (colouring.colour_map, colouring.discrete)
        if ramp != self._ramp:
            self._ramp = ramp
            self.body.SetTexture(colouring and texture_of(colouring.ramp()[None], edge_clamp=True, repeat=False))
            self.body.GetProperty().SetColor((1, 1, 1) if colouring else BODY_COLOUR)
        if colouring and values is not None:
            lookup = np.full((len(self.points), 2), 0.5, np.float32)
            lookup[:, 0] = colouring.shades(self.skin.at_vertices(values))
            overwrite(self._surface.GetPointData().GetTCoords(), lookup)

    def mark(self, marks: list[Annotation]) -> None:
        for actor in self.marks:
            self.renderer.RemoveActor(actor)
        self.marks = [
            actor_of(polydata(mark.points, mark.facets), color=mark.colour, ambient=0.6, diffuse=0.45, line_width=6)
            for mark in marks
        ]
        self._painted = [
            actor for actor, mark in zip(self.marks, marks, strict=True) if mark.painted and mark.facets.shape[1] == 3
        ]
        for actor in self._painted:
            actor.GetProperty().SetLineWidth(1)
        for layer, actor in enumerate(self.marks, start=1):
            actor.GetMapper().SetRelativeCoincidentTopologyPolygonOffsetParameters(0, -2.0 * layer)
            self.renderer.AddActor(actor)

    def outline_marks(self, edges: bool) -> None:
        """Those that are painted on the body would hide its edges."""
        for actor in self._painted:
            actor.GetProperty().SetEdgeVisibility(edges)

    def aim(self, camera: Camera, aspect: float) -> None:
        lens, taller = self.renderer.GetActiveCamera(), max(1, 1 / aspect)
        lens.SetFocalPoint(*camera.focus)
        lens.SetPosition(*camera.position)
        lens.SetViewUp(*camera.axes[1])
        lens.SetParallelProjection(not camera.perspective)
        lens.SetParallelScale(taller * camera.span / 2)
        lens.SetViewAngle(2 * math.degrees(math.atan(taller * math.tan(math.radians(VIEW_DEGREES / 2)))))
        self.ground.face(camera.position, camera.axes[2], camera.perspective)
        self.renderer.ResetCameraClippingRange()

    def hit(self, origin: Floats, direction: Floats) -> tuple[int, Floats] | None:
        """The first triangle on a ray, and the weights of its corners there."""
        if not self.skin:
            return None
        a, b, c = (self.points[corner] - origin for corner in self.skin.triangles.T)
        weights = np.column_stack([np.cross(p, q) @ direction for p, q in ((b, c), (c, a), (a, b))])
        met = np.flatnonzero((weights <= 0).all(axis=1) & (weights.sum(axis=1) < 0))
        if not len(met):
            return None
        weights = weights[met] / weights[met].sum(axis=1, keepdims=True)
        depths = (weights * np.column_stack([corner[met] @ direction for corner in (a, b, c)])).sum(axis=1)
        return int(met[depths.argmin()]), weights[depths.argmin()]

    def _replace_body(self, skin: Skin | None) -> None:
        if self.body:
            self.renderer.RemoveActor(self.body)
        self.skin, self.body, self._ramp = skin, None, None
        if skin:
            self._surface = polydata(skin.rest, skin.triangles)
            self._surface.GetPointData().SetTCoords(numpy_to_vtk(np.zeros((len(skin.rest), 2), np.float32), deep=True))
            normals = vtkTriangleMeshPointNormals()
            normals.SetInputData(self._surface)
            self.body = actor_of(self._surface, color=BODY_COLOUR, ambient=0.5, diffuse=DIFFUSE, backface_culling=True)
            self.body.GetProperty().SetEdgeColor(EDGE_COLOUR)
            self.body.GetMapper().SetInputConnection(normals.GetOutputPort())
            self.renderer.AddActor(self.body)
