"""The search for the facets of the body that a foundation's sharp edges press on, between the nodes."""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.compiling import kernel
from .._mesh.simplices import facet_normals
from .._scene.foundation import Foundation
from .search import ContactRegion, Found, Sweep

REACH = 0.3  # in facets: how far from a facet a point is looked for
SHALLOW = 0.25  # in facets: a point that starts the step further behind a facet belongs to another side of the body
OVERLAP = 0.02  # facets reach this far past their sides, so that no point slips through between two
OPPOSITE = -0.5  # the cosine between the two sides of a thin body


class EdgeSearch:
    is_exact = False

    def __init__(self, region: ContactRegion, foundation: Foundation, points: Floats, radius: float) -> None:
        """The points are the foundation's, at rest, and half a facet apart."""
        self.weights = np.full(len(points), np.median(region.weights) / 2)
        self._region = region
        self._foundation = foundation
        self._points = points
        self._radius = radius

    def first_memory(self, positions: Floats) -> Floats:
        return np.empty(0)

    def find(self, sweep: Sweep, memory: Floats) -> tuple[Found, Floats]:
        facets = self._region.facets
        dimension = facets.shape[1]
        poses = [self._foundation.pose(time) for time in (sweep.interval.start, sweep.interval.time)]
        old, new = ((self._points @ rotation.T + offset)[:, :dimension] for rotation, offset in poses)
        margin = REACH * self._region.facet_size + self._radius
        swept = np.concatenate([sweep.before[facets], sweep.after[facets]], axis=1)
        low = swept.min(axis=1) - margin
        high = swept.max(axis=1) + margin
        near = ((np.maximum(old, new) >= low.min(axis=0)) & (np.minimum(old, new) <= high.max(axis=0))).all(axis=1)
        normals = _unit_normals(sweep.after, facets)
        facet = np.full(len(new), -1)
        places = np.full(new.shape, 1 / dimension)
        facet[near], places[near] = _facing_facets(
            (sweep.before[facets], _unit_normals(sweep.before, facets), old[near]),
            (sweep.after[facets], normals, new[near]),
            (low, high),
            SHALLOW * self._region.facet_size,
            self._radius,
        )
        depth = self._radius - ((new - sweep.after[facets[facet, 0]]) * normals[facet]).sum(axis=1)
        return Found(facets[facet], places, -normals[facet], depth, facet >= 0), memory


def _unit_normals(positions: Floats, facets: Ints) -> Floats:
    normals = facet_normals(positions, facets)
    return np.ascontiguousarray(normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300))


Configuration = tuple[Floats, Floats, Floats]  # the facets' corners and normals, and the points


@kernel
def _facing_facets(
    before: Configuration, after: Configuration, boxes: tuple[Floats, Floats], shallow: float, radius: float
) -> tuple[Ints, Floats]:
    """For each point: the facet that it is behind, or else just in front of, or -1; and its barycentric place there."""
    old_corners, old_normals, old = before
    corners, normals, new = after
    found = np.full(len(new), -1)
    places = np.full(new.shape, 1 / new.shape[1])
    place = np.empty(new.shape[1])
    for point in range(len(new)):
        depth = gap = np.inf
        behind = facing = -1
        crossed = False
        for facet in range(len(corners)):
            if _apart(old, new, point, boxes, facet):
                continue
            _project(new[point], corners[facet], place)
            if not place.min() >= -OVERLAP:
                continue
            was = _height(old[point], old_corners[facet, 0], old_normals[facet]) - radius
            now = _height(new[point], corners[facet, 0], normals[facet]) - radius
            if 0 <= now < gap:
                gap = now
                facing = facet
            elif now < 0 and was > -shallow and -now < depth:
                depth = -now
                behind = facet
                crossed = was > 0
        # In front of a nearer facet it is outside, unless it has just gone right through a thin body.
        if gap < depth and not (crossed and (normals[behind] * normals[facing]).sum() < OPPOSITE):
            _project(new[point], corners[facing], place)
            # In front of a facet's very side it may yet pass by, as the rim of a table does under a block on it.
            behind = facing if place.min() > OVERLAP else -1
        if behind >= 0:
            found[point] = behind
            _project(new[point], corners[behind], places[point])
    return found, places


@kernel
def _apart(old: Floats, new: Floats, point: int, boxes: tuple[Floats, Floats], facet: int) -> bool:
    for axis in range(old.shape[1]):
        if min(old[point, axis], new[point, axis]) > boxes[1][facet, axis]:
            return True
        if max(old[point, axis], new[point, axis]) < boxes[0][facet, axis]:
            return True
    return False


@kernel
def _height(point: Floats, origin: Floats, normal: Floats) -> float:
    height = 0.0
    for axis in range(len(point)):
        height += (point[axis] - origin[axis]) * normal[axis]
    return height


@kernel
def _project(point: Floats, corners: Floats, place: Floats) -> None:
    """Fill in the barycentric place of the point's foot on a facet."""
    uu = uv = vv = wu = wv = 0.0
    for axis in range(len(point)):
        u = corners[1, axis] - corners[0, axis]
        v = corners[-1, axis] - corners[0, axis]
        w = point[axis] - corners[0, axis]
        uu += u * u
        uv += u * v
        vv += v * v
        wu += w * u
        wv += w * v
    if len(point) == 2:
        place[1] = wu / uu
    else:
        place[1] = (vv * wu - uv * wv) / (uu * vv - uv * uv)
        place[2] = (uu * wv - uv * wu) / (uu * vv - uv * uv)
    place[0] = 1 - place[1:].sum()
