"""VTK's surfaces, which meshio does not read: .vtp, and .vtk with POLYDATA."""

from pathlib import Path
from typing import Any

import numpy as np

from ..._child import isolated
from .polygons import RawSurface, triangulated


def read(path: Path) -> RawSurface:
    (found,) = isolated(_polygons, path.absolute(), label="VTK's reader")  # it may crash on a damaged file
    if not found:
        raise ValueError("VTK cannot read it")
    return triangulated(*found)


def _polygons(path: Path) -> tuple[Any, Any, Any] | None:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
    from vtkmodules.vtkFiltersCore import vtkTriangleFilter
    from vtkmodules.vtkIOLegacy import vtkPolyDataReader
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

    vtkOutputWindow.SetInstance(complaints := vtkStringOutputWindow())
    reader: Any = vtkXMLPolyDataReader() if path.suffix.lower() == ".vtp" else vtkPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    surface = reader.GetOutput()
    if complaints.GetOutput() or not surface.GetPoints():
        return None
    if surface.GetNumberOfStrips():
        surface = vtkTriangleFilter()(surface)
    faces = surface.GetPolys()
    corners = vtk_to_numpy(faces.GetConnectivityArray())
    offsets = vtk_to_numpy(faces.GetOffsetsArray())
    return vtk_to_numpy(surface.GetPoints().GetData()).astype(float), corners.copy(), np.diff(offsets)
