"""Pictures of frames, drawn by Matplotlib so that they need neither a display nor OpenGL."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .._arrays import Floats
from .._frame import Frame
from .._mesh.mesh import facet_normals
from .footage import FOUNDATION_COLOUR, Footage, bounds_of, joined, plasma


def _view(azimuth: float, elevation: float) -> Floats:
    """Rows: to the right, up, and towards the viewer."""
    a, e = np.radians([azimuth, elevation])
    right, towards = (
        np.array([np.cos(a), np.sin(a), 0]),
        np.array([np.sin(a), -np.cos(a), np.tan(e)]) * np.cos(e),
    )
    return np.array([right, np.cross(towards, right), towards])


VIEWS = {2: np.eye(3), 3: _view(15, 16)}
LIGHT = np.array([-0.35, 0.25, 0.9])  # in the view's axes


def write(footage: Footage, path: Path) -> None:
    figure = Figure(figsize=(9, 5.5), dpi=130, layout="constrained")
    axes, frame = figure.subplots(), footage.result[footage.count - 1]
    draw_frame(axes, footage, frame, bounds_of(footage.points(frame)))
    axes.set_title(f"t = {frame.time:.6g}")
    add_colour_bar(figure, axes, footage)
    figure.savefig(path, format="png")


def add_colour_bar(figure: Figure, axes: Any, footage: Footage) -> None:
    scale = ScalarMappable(Normalize(footage.low, footage.high), "plasma")
    figure.colorbar(scale, ax=axes, label="Temperature", shrink=0.7)


def draw_frame(axes: Axes, footage: Footage, frame: Frame, bounds: Floats, colours: Floats | None = None) -> None:
    """Draw the body over its foundations, showing the box `bounds`. `colours` replace those of temperature."""
    dimension = footage.result.mesh.dimension
    view = VIEWS[dimension]
    points, triangles = joined(footage.foundations(bounds, frame.time))
    points = points @ view.T
    facing = facet_normals(points, triangles)
    lit = 0.75 + 0.25 * np.abs(facing @ LIGHT) / (np.linalg.norm(facing, axis=1) + 1e-300)
    far_first, grey = np.argsort(points[triangles, 2].mean(axis=1)), np.tile(FOUNDATION_COLOUR, (3, 1))
    axes.add_artist(_Triangles(points[triangles[far_first], :2], 1.15 * lit[far_first, None, None] * grey))
    points, triangles = footage.points(frame) @ view.T, footage.triangles
    colours = (plasma(footage.shades(frame)) if colours is None else colours)[triangles]
    if dimension == 3:
        colours = colours * _brightness(points, triangles)[:, :, None]
    far_first = np.argsort(points[triangles, 2].mean(axis=1))
    axes.add_artist(_Triangles(points[triangles[far_first], :2], colours[far_first]))

    corners = np.stack(np.meshgrid(*bounds.T), axis=-1).reshape(-1, 3) @ view.T
    low, high = bounds_of(corners[:, :2])
    margin = 0.08 * (high - low).min()
    axes.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin), aspect="equal")
    axes.set_axis_off()


def _brightness(points: Floats, triangles: Any) -> Floats:
    """At each corner of each triangle: smooth over the surface, but not over a crease."""

    def unit(vectors: Floats) -> Floats:
        return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)

    flat, summed = unit(facet_normals(points, triangles))[:, None], np.zeros_like(points)
    np.add.at(summed, triangles, flat)
    smooth = unit(summed)[triangles]
    normals = np.where((smooth * flat).sum(axis=2, keepdims=True) > 0.85, smooth, flat)
    return 0.65 + 0.35 * np.clip(normals @ LIGHT, 0, 1)


class _Triangles(Artist):
    """Triangles with a colour at each corner; Matplotlib's own take only values to be colour-mapped."""

    def __init__(self, corners: Floats, colours: Floats) -> None:
        super().__init__()
        self._corners, self._colours = corners, np.pad(colours, ((0, 0), (0, 0), (0, 1)), constant_values=1)

    def draw(self, renderer: Any) -> None:
        context = renderer.new_gc()
        context.set_clip_rectangle(self.get_clip_box())
        renderer.draw_gouraud_triangles(context, self._corners, self._colours, self.get_transform().frozen())
        context.restore()
