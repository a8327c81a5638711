"""NumPy arrays as VTK objects."""

from typing import Any

import numpy as np
from PIL import Image
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkPolyDataMapper,
    vtkPolyDataMapper2D,
    vtkTexture,
    vtkTexturedActor2D,
)

from .._arrays import Floats, Ints


def polydata(points: Floats, simplices: Ints) -> Any:
    """Of triangles, or of lines."""
    data, vertices, cells = vtkPolyData(), vtkPoints(), vtkCellArray()
    vertices.SetData(numpy_to_vtk(np.ascontiguousarray(points, float), deep=True))
    cells.SetData(simplices.shape[1], numpy_to_vtk(simplices.astype(np.int64).ravel(), deep=True))
    data.SetPoints(vertices)
    (data.SetPolys if simplices.shape[1] == 3 else data.SetLines)(cells)
    return data


def overwrite(array: Any, values: Floats) -> None:
    vtk_to_numpy(array)[:] = values
    array.Modified()


def move_points(data: Any, points: Floats) -> None:
    overwrite(data.GetPoints().GetData(), points)
    data.GetPoints().Modified()


def set_texture_coordinates(data: Any, coordinates: Floats) -> None:
    data.GetPointData().SetTCoords(numpy_to_vtk(np.ascontiguousarray(coordinates, np.float32), deep=True))


def actor_of(data: Any, **properties: Any) -> Any:
    actor = vtkActor(mapper=vtkPolyDataMapper())
    actor.GetMapper().SetInputData(data)
    for name, value in properties.items():
        setattr(actor.GetProperty(), name, value)
    return actor


def texture_of(pixels: Ints, **properties: Any) -> Any:
    """From rows of bytes, the lowest first."""
    image = vtkImageData(dimensions=(pixels.shape[1], pixels.shape[0], 1))
    image.GetPointData().SetScalars(numpy_to_vtk(np.ascontiguousarray(pixels).reshape(-1, pixels.shape[2]), deep=True))
    texture = vtkTexture(**properties)
    texture.SetInputData(image)
    return texture


class Sticker:
    """An image on top of a renderer, pixel for pixel."""

    def __init__(self, renderer: Any) -> None:
        self._actor = vtkTexturedActor2D(mapper=vtkPolyDataMapper2D(), visibility=False)
        self._image: Image.Image | None = None
        renderer.AddViewProp(self._actor)

    def show(self, image: Image.Image | None, left: int = 0, bottom: int = 0) -> None:
        self._actor.SetVisibility(image is not None)
        self._actor.SetPosition(left, bottom)
        if image is not None and image is not self._image:
            self._image, corners = image, np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
            quad = polydata(np.pad(corners * image.size, ((0, 0), (0, 1))), np.array([[0, 1, 2], [0, 2, 3]]))
            set_texture_coordinates(quad, corners)
            self._actor.GetMapper().SetInputData(quad)
            self._actor.SetTexture(texture_of(np.asarray(image)[::-1]))
