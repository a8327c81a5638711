"""NumPy arrays as pyvista's surfaces."""

import numpy as np
import pyvista

from .._arrays import Floats, Ints


def polydata(points: Floats, simplices: Ints) -> pyvista.PolyData:
    """Of triangles, or of lines. It has its own copy of the points, which can be overwritten."""
    cells = pyvista.CellArray.from_regular_cells(simplices.astype(np.int64), deep=True)
    points = np.array(points, float, order="C")
    return pyvista.PolyData(points, faces=cells) if simplices.shape[1] == 3 else pyvista.PolyData(points, lines=cells)


def arrows(starts: Floats, vectors: Floats) -> pyvista.PolyData:
    tails = pyvista.PolyData(np.array(starts, float))
    tails["vector"] = vectors
    arrow = pyvista.Arrow(tip_length=0.3, tip_radius=0.1, tip_resolution=12, shaft_radius=0.033, shaft_resolution=12)
    glyphs = tails.glyph(orient="vector", scale="vector", geom=arrow)
    glyphs.clear_data()
    return glyphs


def corner_weights(corners: Floats, points: Floats) -> Floats:
    """The barycentric coordinates of each point in its own triangle or tetrahedron."""
    sides = corners[:, 1:] - corners[:, :1]
    weights = np.einsum("pd,pdc->pc", points - corners[:, 0], np.linalg.pinv(sides))
    return np.column_stack([1 - weights.sum(axis=1), weights])
