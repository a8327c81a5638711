"""The VTK side of the viewport: the body, the foundations, the colour bar and the camera."""

from typing import Any

import numpy as np
import pyvista
from PySide6.QtWidgets import QWidget
from pyvistaqt import QtInteractor
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor
from vtkmodules.vtkRenderingCore import vtkPolyDataMapper

from tribotherm import Obstacle

from .._models.colour_scale import ColourScale
from .._models.skin import Array, Skin, bounds_of
from .ground import Ground

BODY_COLOUR, EDGE_COLOUR, INK = "#b9a9dd", "#3c3450", "#2b303a"
# How far the body may stray, as a share of its size, before the camera goes along.
LEASH = 0.15


class Stage:
    def __init__(self, parent: QWidget) -> None:
        # Multisampling more than halves the frame rate of software OpenGL.
        self.plotter = QtInteractor(parent, multi_samples=0, auto_update=False)
        self.plotter.setAcceptDrops(False)  # drops go to the window
        self.plotter.iren.clear_key_event_callbacks()
        self.plotter.iren.interactor.RemoveObservers("CharEvent")  # VTK's own keys, such as stereo and exit
        self.plotter.set_background("#e9ebef", top="#fbfbfd")
        self.plotter.add_axes(color=INK, viewport=(0, 0, 0.16, 0.2))
        self.follows = True
        self._skin: Skin | None = None
        self._surface: Any = None
        self._actor: Any = None
        self._flat: bool | None = None
        self._anchor, self._size = np.zeros(3), 1.0
        self._ground = Ground(self.plotter, self._add)
        self._colours = pyvista.LookupTable("plasma")
        self._bar = self._colour_bar()

    def show(
        self, dimension: int, obstacles: list[Obstacle], skin: Skin, points: Array, time: float, edges: bool
    ) -> None:
        if skin is not self._skin:
            self._replace_body(skin)
        self._surface.points[:] = points
        self._surface.point_data["Normals"][:] = skin.normals(points)
        self._actor.prop.show_edges = edges
        bounds = bounds_of(points)
        size = float(np.linalg.norm(np.ptp(bounds_of(skin.rest), axis=0)))
        if self._flat != (dimension == 2) or not 0.7 < size / self._size < 1.4:
            self._flat, self._size = dimension == 2, size
            self.reset_camera()
        elif self.follows:
            self._follow(bounds.mean(axis=0))
        self._ground.show(obstacles, bounds, self._size, time)
        self.plotter.renderer.reset_camera_clipping_range()

    def colour(self, values: Array | None = None, scale: ColourScale | None = None, title: str = "") -> None:
        self._bar.SetVisibility(scale is not None)
        if self._actor:
            self._actor.mapper.SetScalarVisibility(scale is not None)
        if scale and self._skin and values is not None:
            # From 0 to 1, as single precision would lose a small change of a large temperature.
            self._surface.point_data["shade"][:] = (values[self._skin.nodes] - scale.low) / (scale.high - scale.low)
            self._colours.scalar_range = scale.low, scale.high
            self._bar.SetTitle(title)
            self._bar.SetNumberOfLabels(scale.ticks)

    def clear(self) -> None:
        self.plotter.remove_actor(self._actor, reset_camera=False, render=False)
        self._ground.clear()
        self._skin = self._actor = None
        self.colour()

    def reset_camera(self) -> None:
        if not self._actor:
            return
        self._anchor = np.array(self._surface.center)
        camera = self.plotter.camera
        if self._flat:
            self.plotter.enable_image_style()
            direction, camera.up = np.array([0, 0, 1]), (0, 1, 0)
        else:
            self.plotter.enable_terrain_style(mouse_wheel_zooms=True, shift_pans=True)
            direction, camera.up = np.array([0.3, -0.91, 0.28]), (0, 0, 1)
        focus = self._anchor - 0.08 * self._size * np.array(camera.up)
        camera.focal_point, camera.position = focus, focus + 2.5 * self._size * direction
        camera.parallel_projection, camera.parallel_scale = bool(self._flat), 0.55 * self._size
        self.plotter.renderer.reset_camera_clipping_range()

    def _follow(self, centre: Array) -> None:
        stray = centre - self._anchor
        shift = stray - np.clip(stray, -LEASH * self._size, LEASH * self._size)
        if shift.any():
            camera, self._anchor = self.plotter.camera, self._anchor + shift
            camera.focal_point, camera.position = camera.focal_point + shift, camera.position + shift

    def _replace_body(self, skin: Skin) -> None:
        self.plotter.remove_actor(self._actor, reset_camera=False, render=False)
        self._skin, self._surface = skin, pyvista.PolyData.from_regular_faces(skin.rest.copy(), skin.triangles)
        self._surface.point_data.active_normals = np.zeros(skin.rest.shape, np.float32)
        self._surface.point_data["shade"] = np.zeros(len(skin.rest), np.float32)
        self._actor = self._add(self._surface, color=BODY_COLOUR, ambient=0.45, diffuse=0.65, specular=0.3)
        self._actor.prop.edge_color, self._actor.prop.interpolation = EDGE_COLOUR, "phong"
        self._actor.prop.specular_power = 12
        self._actor.mapper.SetLookupTable(pyvista.LookupTable("plasma"))
        self._actor.mapper.SetScalarRange(0, 1)
        self._actor.mapper.InterpolateScalarsBeforeMappingOn()

    def _add(self, surface: Any, **look: Any) -> Any:
        mapper = vtkPolyDataMapper()
        mapper.SetInputData(surface)
        actor = pyvista.Actor(mapper=mapper, prop=pyvista.Property(**look))
        self.plotter.add_actor(actor, reset_camera=False, render=False)
        return actor

    def _colour_bar(self) -> Any:
        bar = vtkScalarBarActor()
        bar.SetLookupTable(self._colours)
        bar.SetLabelFormat("{:.6g}")
        bar.SetMaximumNumberOfColors(256)
        bar.UnconstrainedFontSizeOn()
        bar.SetVerticalTitleSeparation(12)
        bar.SetTextPad(4)
        bar.SetPosition(0.87, 0.3)
        bar.SetPosition2(0.09, 0.62)
        bar.SetMaximumWidthInPixels(70)
        bar.SetVisibility(False)
        for text in (bar.GetTitleTextProperty(), bar.GetLabelTextProperty()):
            text.SetColor(pyvista.Color(INK).float_rgb)
            text.SetFontSize(14)
            text.BoldOff()
            text.ItalicOff()
            text.ShadowOff()
        self.plotter.renderer.AddViewProp(bar)
        return bar
