"""The surface of a body that a plane has cut. The plane is fixed in the material, and so moves with the body."""

import numpy as np

from .._arrays import Floats, Ints
from .._mesh.mesh import Mesh, facet_normals

# With the kept corners listed first: triangles whose corners each lie on an edge (a corner itself if named twice).
KEPT_OF_TRIANGLE = {
    1: [[(0, 0), (0, 1), (0, 2)]],
    2: [[(0, 0), (1, 1), (1, 2)], [(0, 0), (1, 2), (0, 2)]],
    3: [[(0, 0), (1, 1), (2, 2)]],
}
SECTION_OF_TETRAHEDRON = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


def cut_surface(mesh: Mesh, axis: str, share: float) -> tuple[Ints, Floats, Ints]:
    """For each vertex its two nodes and the second one's weight, and triangles of those vertices that face outwards."""
    inwards = np.eye(3)["xyz".index(axis[-1])] * (-1 if axis[0] == "-" else 1)
    heights = mesh.points @ inwards
    # Off the round shares, where a regular mesh has whole layers of nodes.
    heights = heights - heights.min() - (0.9998 * share + 0.00007) * np.ptp(heights)
    outer, sources = _pieces(mesh.boundary, heights, KEPT_OF_TRIANGLE)
    section, _ = _pieces(mesh.cells, heights, SECTION_OF_TETRAHEDRON)
    outwards = np.vstack([facet_normals(mesh.points, mesh.boundary)[sources], np.tile(-inwards, (len(section), 1))])
    codes, triangles = np.unique(np.vstack([outer, section]).astype(np.int64) @ [len(heights), 1], return_inverse=True)
    first, second = np.divmod(codes, len(heights))
    weights = np.where(first == second, 0, heights[first] / (heights[first] - heights[second] + 1e-300))
    points = mesh.points[first] + weights[:, None] * (mesh.points[second] - mesh.points[first])
    triangles = triangles.reshape(-1, 3)
    backwards = (facet_normals(points, triangles) * outwards).sum(axis=1) < 0
    triangles[backwards] = triangles[backwards, ::-1]
    return np.column_stack([first, second]), weights, triangles


def _pieces(simplices: Ints, heights: Floats, table: dict[int, list[list[tuple[int, int]]]]) -> tuple[Ints, Ints]:
    """Node pairs of the shape (triangles, 3, 2), and the simplex that each triangle came from."""
    kept = heights[simplices] > 0
    counts, pieces, sources = kept.sum(axis=1), [], []
    for count, triangles in table.items():
        which = np.flatnonzero(counts == count)
        corners = np.take_along_axis(simplices[which], np.argsort(~kept[which], axis=1, kind="stable"), axis=1)
        pieces.append(corners[:, triangles].reshape(-1, 3, 2))
        sources.append(np.repeat(which, len(triangles)))
    return np.vstack(pieces), np.concatenate(sources)
