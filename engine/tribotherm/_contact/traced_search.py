"""The search against a shaped foundation: which of its planes each node would have to cross in a step.

Each node has a tether: a place outside the foundation that it reached without crossing it. The way from the tether to
the node's new position is traced, and slid along what it hits. So a fast node cannot pass through a thin foundation,
and one that has sunk in is pushed back the way it came. All of this happens in the foundation's own frame, in 3D.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Mask, padded
from .._mesh.foundations import Obstacle
from .._scene.obstacles import Convex
from .raycast import TriangleTree, cast_convex
from .search import ContactRegion, Found, Sweep

TRACING_PASSES = 3
LIFT = 1e-9  # a tether keeps this share of the scene's extent from the surface, so that rounding cannot cross it
SAME_FACE = 1 - 1e-9  # the cosine between normals
SAME_SIDE = 0.9
FIRST_TETHER_DEPTH = 0.2  # in facets, into the body


class Planes(NamedTuple):
    """Each array starts with the shape (faces that a node can touch at once, nodes)."""

    points: Floats
    normals: Floats
    found: Mask


class TracedSearch:
    is_exact = False
    faces = 1
    _cast: Callable[[Floats, Floats, float], tuple[Floats, Floats]]

    def __init__(self, region: ContactRegion, obstacle: Obstacle) -> None:
        assert obstacle.surface
        self.weights = np.tile(region.weights, self.faces)
        self._region = region
        self._foundation = obstacle.foundation
        self._lift = LIFT * max(np.abs(region.parts.mesh.points).max(), np.abs(obstacle.surface[0]).max())

    def find(self, sweep: Sweep, memory: Floats) -> tuple[Found, Floats]:
        rotation = self._foundation.pose(sweep.interval.time)[0]
        ends = self._in_own_frame(sweep.after, sweep.interval.time)
        planes, tethers = self._completed(*self._traced(memory, ends), ends, sweep)
        depth = ((planes.points - ends) * planes.normals).sum(axis=2).ravel()
        normals = (planes.normals.reshape(-1, 3) @ rotation.T)[:, : sweep.after.shape[1]]
        nodes = np.tile(self._region.nodes, self.faces)[:, None]
        return Found(nodes, np.ones(nodes.shape), normals, depth, planes.found.ravel()), tethers

    def _completed(self, planes: Planes, tethers: Floats, ends: Floats, sweep: Sweep) -> tuple[Planes, Floats]:
        """With planes for nodes that cross none yet. A stiff body needs to know where it will be caught."""
        raise NotImplementedError

    def _in_own_frame(self, positions: Floats, time: float) -> Floats:
        rotation, offset = self._foundation.pose(time)
        return (padded(positions[self._region.nodes]) - offset) @ rotation

    def _traced(self, tethers: Floats, ends: Floats) -> tuple[Planes, Floats]:
        """Also gives the new tethers. Later passes follow a curved surface, and let go at an edge."""
        shape = self.faces, len(ends)
        points = np.zeros((*shape, 3))
        normals = np.tile([0.0, 1, 0], (*shape, 1))
        found = np.zeros(shape, bool)
        tethers = tethers.copy()
        unsettled = np.arange(len(ends))
        for passed in range(TRACING_PASSES):
            earlier = normals[0, unsettled] * (passed > 0)
            found[:, unsettled] = False
            sliding = unsettled
            origins = tethers[unsettled]
            targets = ends[unsettled]
            for face in range(self.faces + 1):
                fractions, met = self._cast(origins, targets, self._lift)
                hit = fractions <= 1
                tethers[sliding] = np.where(hit[:, None], origins, targets)
                if face == self.faces or not hit.any():
                    break
                sliding = sliding[hit]
                met = met[hit]
                targets = targets[hit]
                places = origins[hit] + fractions[hit, None] * (targets - origins[hit])
                # An acute corner sends a node back to a face that it has already met.
                known = found[:face, sliding] & ((normals[:face, sliding] * met).sum(axis=2) > SAME_FACE)
                points[face, sliding] = places
                normals[face, sliding] = met
                found[face, sliding] = ~known.any(axis=0)
                origins = places + self._lift * met
                targets = targets + ((origins - targets) * met).sum(axis=1, keepdims=True) * met
            unsettled = unsettled[found[0, unsettled] & ((normals[0, unsettled] * earlier).sum(axis=1) < SAME_FACE)]
            if not len(unsettled):
                break
        return Planes(points, normals, found), tethers


class ConvexSearch(TracedSearch):
    def __init__(self, region: ContactRegion, obstacle: Obstacle, shape: Convex) -> None:
        super().__init__(region, obstacle)
        self._shape = shape
        self._cast = partial(cast_convex, shape)

    def first_memory(self, positions: Floats) -> Floats:
        starts = self._in_own_frame(positions, 0.0)
        distance, normals = self._shape.nearest(starts)
        return starts + np.maximum(self._lift - distance, 0)[:, None] * normals

    def _completed(self, planes: Planes, tethers: Floats, ends: Floats, sweep: Sweep) -> tuple[Planes, Floats]:
        """The plane at the nearest place is exact, and serves unless the node came in from another side."""
        distance, normals = self._shape.nearest(ends)
        nearest = (~planes.found[0] | ((planes.normals[0] * normals).sum(axis=1) > SAME_SIDE))[:, None]
        points = np.where(nearest, ends - distance[:, None] * normals, planes.points)
        return Planes(points, np.where(nearest, normals, planes.normals), np.ones_like(planes.found)), tethers


class SurfaceSearch(TracedSearch):
    """Against triangles, which are solid from both sides."""

    faces = 3  # as in the corner of a room

    def __init__(self, region: ContactRegion, obstacle: Obstacle) -> None:
        super().__init__(region, obstacle)
        assert obstacle.surface
        self._cast = TriangleTree(*obstacle.surface).cast

    def first_memory(self, positions: Floats) -> Floats:
        """A surface has no inside. A node that starts on it belongs on the side where the body is."""
        inwards = -FIRST_TETHER_DEPTH * self._region.facet_size * self._region.outward_normals(positions)
        return self._in_own_frame(positions + inwards, 0.0)

    def _completed(self, planes: Planes, tethers: Floats, ends: Floats, sweep: Sweep) -> tuple[Planes, Floats]:
        """Each node looks one facet ahead, along the body's normal."""
        ahead = sweep.after + self._region.facet_size * self._region.outward_normals(sweep.after)
        ways = self._in_own_frame(ahead, sweep.interval.time) - ends
        fractions, normals = self._cast(ends, ends + ways, self._lift)
        seen = (fractions <= 1) & ~planes.found[0]
        steps = fractions[seen, None] * ways[seen]
        planes.points[0, seen] = ends[seen] + steps
        planes.normals[0, seen] = normals[seen]
        planes.found[0, seen] = True
        gaps = -(steps * normals[seen]).sum(axis=1, keepdims=True)
        tethers[seen] += np.maximum(self._lift - gaps, 0) * normals[seen]
        return planes, tethers
