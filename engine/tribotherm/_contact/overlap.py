"""Whether a body starts inside a foundation."""

from itertools import combinations

import numpy as np

from .._arrays import Floats, padded
from .._mesh.foundations import Obstacle
from .._mesh.simplices import signed_volumes
from .._scene.obstacles import Imported
from .raycast import TriangleTree, cast_convex
from .search import ContactRegion

MARGIN = 1e-5  # in facets; an overlap of less is only the rounding of a file's numbers


def overlaps(region: ContactRegion, obstacle: Obstacle, positions: Floats) -> bool:
    """True if an edge of the region meets the foundation, or the body holds the foundation whole."""
    margin = MARGIN * region.facet_size
    rotation, offset = obstacle.foundation.pose(0.0)
    shrunk = (padded(positions - margin * region.outward_normals(positions)) - offset) @ rotation
    edges = np.vstack([region.facets[:, pair] for pair in combinations(range(region.facets.shape[1]), 2)])
    ends = shrunk[edges[:, 0]], shrunk[edges[:, 1]]
    shape = obstacle.foundation.geometry
    if isinstance(shape, Imported):
        assert obstacle.surface
        fractions = TriangleTree(*obstacle.surface).cast(*ends, margin)[0]
    elif (shape.depth(ends[0]) > 0).any():
        return True
    elif obstacle.surface:
        fractions = cast_convex(shape, *ends, margin)[0]
    else:
        return False  # no edge can cross a plane unless a node does
    return bool((fractions <= 1).any()) or _holds(region, shrunk, obstacle.surface[0][0])


def _holds(region: ContactRegion, positions: Floats, point: Floats) -> bool:
    """A cell holds a point if its volume stays positive with the point in the place of any of its corners."""
    cells = region.parts.mesh.cells
    with_point = np.vstack([positions, point])[:, : cells.shape[1] - 1]
    for corner in range(cells.shape[1]):
        changed = cells.copy()
        changed[:, corner] = len(positions)
        cells = cells[signed_volumes(with_point, changed) >= 0]
    return len(cells) > 0
