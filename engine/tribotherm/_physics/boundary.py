"""Finding contact: which plane of a foundation each node would have to cross in a step.

Each node has a tether: a place outside the foundation that it reached without crossing it. The way from the
tether to the node's new position is traced and slid along what it hits. So a fast node cannot pass through a thin
foundation, and one that has sunk in is pushed back the way it came.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._arrays import Floats, Ints, Mask, padded
from .._mesh.foundations import Obstacle
from .._mesh.mesh import Mesh, facet_normals
from .._scene.foundation import Foundation
from .._scene.obstacles import Imported, Plane, crossing
from .._scene.scene import Scene
from .contact import Pairs, along
from .interval import Interval
from .loads import gathered
from .raycast import TriangleTree, cast_convex
from .regions import contact_facets, lumped
from .sharp_edges import edge_points, pressed_facets

FAR = 1e30  # the gap of a pair that has no plane
CORNER_FACES = 3
TRACING_PASSES = 3


@dataclass(frozen=True)
class Memory:
    """What contact carries from step to step."""

    tethers: list[Floats]  # in each foundation's own frame
    inside: Mask


@dataclass(frozen=True)
class _Planes:
    points: Floats
    normals: Floats
    found: Mask
    nodes: Ints
    shares: Floats


class _Collider:
    """One foundation's pairs: a slot for each face that a node can touch at once, then the points of sharp edges."""

    def __init__(self, obstacle: Obstacle, mesh: Mesh, facets: Ints, nodes: Ints, size: float) -> None:
        self.foundation, self._facets, self._nodes, self._size = obstacle.foundation, facets, nodes, size
        self._shape, self._dimension = obstacle.foundation.geometry, mesh.dimension
        self._lift = 1e-9 * max(np.abs(mesh.points).max(), np.abs(obstacle.surface[0]).max() if obstacle.surface else 0)
        if isinstance(self._shape, Imported):
            assert obstacle.surface
            self._cast, self.slots = TriangleTree(*obstacle.surface).cast, CORNER_FACES
        else:
            self._cast, self.slots = partial(cast_convex, self._shape), 1
        self.edge_points, self._edge_radius = edge_points(obstacle, size, mesh.dimension)

    def first_tethers(self, positions: Floats) -> Floats:
        turn, offset = self.foundation.pose(0.0)
        local = (padded(positions[self._nodes]) - offset) @ turn
        if not isinstance(self._shape, Imported):
            distance, normals = self._shape.nearest(local)
            return local + np.maximum(self._lift - distance, 0)[:, None] * normals
        # A surface has no inside. A node that starts on it belongs on the side where the body is.
        normals = facet_normals(positions, self._facets)
        outwards = gathered(self._facets, np.repeat(normals[:, None], 3, axis=1), len(positions))[self._nodes]
        return local - 0.2 * self._size * (outwards / (np.linalg.norm(outwards, axis=1, keepdims=True) + 1e-300)) @ turn

    def planes(
        self, tethers: Floats, before: Floats, after: Floats, interval: Interval, width: int
    ) -> tuple[_Planes, Floats]:
        (turn, offset), d = self.foundation.pose(interval.time), self._dimension
        count = self.slots * len(self._nodes)
        nodes = np.zeros((count + len(self.edge_points), width), np.int64)
        shares, found = np.zeros(nodes.shape), np.zeros(len(nodes), bool)
        nodes[:], shares[:, 0] = self._nodes[0], 1
        nodes[:count] = np.tile(self._nodes, self.slots)[:, None]
        points, normals = np.zeros((len(nodes), 3)), np.tile(np.eye(3)[d - 1], (len(nodes), 1))
        if isinstance(self._shape, Plane):
            points[:], normals[:], found[:] = padded(self._shape.point), padded(self._shape.unit_normal()), True
        else:
            ends = (padded(after[self._nodes]) - offset) @ turn
            tethers = self._trace(
                tethers,
                ends,
                *(each[:count].reshape(self.slots, len(ends), *each.shape[1:]) for each in (points, normals, found)),
            )
        points[count:] = self.edge_points
        points, normals = (points @ turn.T + offset)[:, :d], (normals @ turn.T)[:, :d]
        if len(self.edge_points):
            turn, offset = self.foundation.pose(interval.start)
            old, new, both = (self.edge_points @ turn.T + offset)[:, :d], points[count:], np.vstack([before, after])
            near = np.flatnonzero(
                (
                    (np.maximum(old, new) >= both.min(axis=0) - self._edge_radius)
                    & (np.minimum(old, new) <= both.max(axis=0) + self._edge_radius)
                ).all(axis=1)
            )
            if len(near):
                facet, place, outwards = pressed_facets(
                    before, after, self._facets, old[near], new[near], self._size, self._edge_radius
                )
                hit, rows = facet >= 0, count + near[facet >= 0]
                nodes[rows], shares[rows], normals[rows], found[rows] = (
                    self._facets[facet[hit]],
                    place[hit],
                    -outwards[hit],
                    True,
                )
                points[rows] += self._edge_radius * normals[rows]
        return _Planes(points, normals, found, nodes, shares), tethers

    def _trace(self, tethers: Floats, ends: Floats, points: Floats, normals: Floats, found: Floats) -> Floats:
        """Fill the slots, and return the new tethers. Later passes follow a curved surface, and let go at an edge."""
        tethers, going = tethers.copy(), np.arange(len(ends))
        for round_ in range(TRACING_PASSES):
            earlier = normals[0, going] * (round_ > 0)
            found[:, going] = False
            sliding, origins, targets = going, tethers[going], ends[going]
            for slot in range(self.slots + 1):
                shares, faces = self._cast(origins, targets, self._lift)
                hit = shares <= 1
                tethers[sliding] = np.where(hit[:, None], origins, targets)
                if slot == self.slots or not hit.any():
                    break
                sliding, faces, targets = sliding[hit], faces[hit], targets[hit]
                places = origins[hit] + shares[hit, None] * (targets - origins[hit])
                # An acute corner sends a node back to a face that it has already met.
                fresh = ~(found[:slot, sliding] & ((normals[:slot, sliding] * faces).sum(axis=2) > 1 - 1e-9)).any(
                    axis=0
                )
                points[slot, sliding], normals[slot, sliding], found[slot, sliding] = places, faces, fresh
                origins = places + self._lift * faces
                targets = targets + along(origins - targets, faces)[:, None] * faces
            # A node whose face is the one that the last pass found has no more to learn.
            going = going[found[0, going] & ((normals[0, going] * earlier).sum(axis=1) < 1 - 1e-14)]
            if not len(going):
                break
        return tethers

    def surface_velocity(self, places: Floats, interval: Interval) -> Floats:
        motion = self.foundation.motion
        if not motion:
            return np.zeros_like(places)
        centre = padded(motion.centre or (0, 0, 0)) + motion.shift(interval.time) * (not motion.in_place)
        return (interval.rate_of(motion.shift) + (padded(places) - centre) @ crossing(np.array(motion.spin)).T)[
            :, : self._dimension
        ]


class ContactBoundary:
    def __init__(
        self, scene: Scene, mesh: Mesh, foundations: tuple[Foundation, ...], obstacles: Sequence[Obstacle]
    ) -> None:
        self._facets = contact_facets(mesh, scene.body[0])
        nodes, weights = lumped(mesh, self._facets)
        size = float(np.median(np.linalg.norm(np.diff(mesh.points[self._facets[:, :2]], axis=1), axis=2)))
        self._points = mesh.points
        self._colliders = [_Collider(each, mesh, self._facets, nodes, size) for each in obstacles]
        self.is_flat = all(
            isinstance(each.geometry, Plane) and not (each.motion and any(each.motion.spin)) for each in foundations
        )
        self._width = mesh.dimension if any(len(each.edge_points) for each in self._colliders) else 1
        parts = [
            np.r_[np.tile(weights, each.slots), np.full(len(each.edge_points), np.median(weights) / 2)]
            for each in self._colliders
        ]
        foundation = np.repeat(np.arange(len(parts)), [len(part) for part in parts]).astype(int)
        count, vectors = len(foundation), np.zeros((len(foundation), mesh.dimension))

        def flags(values: list[bool]) -> Mask:
            return np.array(values, bool)[foundation]

        self._resting: tuple[Pairs, _Planes] | None = None  # planes that do not move are found once
        self._coulomb = flags([bool(each.friction and each.friction.by_pressure) for each in foundations])
        self._blank = Pairs(
            foundations=foundations,
            step=0.0,
            node_count=len(mesh.points),
            rounding=float(8 * np.finfo(float).eps * np.abs(mesh.points[nodes]).max()),
            foundation=foundation,
            nodes=np.zeros((count, self._width), np.int64),
            shares=np.zeros((count, self._width)),
            weights=np.concatenate([np.empty(0), *parts]),
            normals=vectors,
            carried=vectors,
            resting_depth=np.zeros(count),
            always=flags([each.acts == "always" for each in foundations]),
            rubbing=flags([each.friction is not None for each in foundations]),
            fade=np.ones(count),
        )

    def first_memory(self, displacement: Floats, step: float) -> tuple[Memory, Pairs]:
        tethers = [each.first_tethers(self._points + displacement) for each in self._colliders]
        memory, rest = Memory(tethers, np.zeros(len(self._blank.weights), bool)), np.zeros_like(displacement)
        pairs, _ = self.locate(memory, displacement, displacement, rest, Interval.standstill(step))
        return Memory(tethers, pairs.depth(pairs.relative(rest)) > pairs.rounding), pairs

    def locate(
        self, memory: Memory, old: Floats, base: Floats, velocity: Floats, interval: Interval
    ) -> tuple[Pairs, list[Floats]]:
        """The pairs and new tethers for a step from the displacement `old` to `base + step * velocity`."""
        blank, step, start = self._blank, interval.step, self._points + base
        rubbing = blank.rubbing & (blank.always | memory.inside | self._coulomb)
        if not self._colliders:
            return replace(blank, step=step), []
        if self._resting:
            pairs, planes = self._resting
            depth = along(planes.points - pairs.of(start), planes.normals)
            return replace(pairs, step=step, rubbing=rubbing, resting_depth=depth), memory.tethers
        before, after = self._points + old, start + step * velocity
        found = [
            each.planes(tethers, before, after, interval, self._width)
            for each, tethers in zip(self._colliders, memory.tethers, strict=True)
        ]
        planes = _Planes(
            *(np.concatenate(arrays) for arrays in zip(*(vars(each).values() for each, _ in found), strict=True))
        )
        pairs = replace(
            blank,
            step=step,
            nodes=planes.nodes,
            shares=planes.shares,
            normals=planes.normals,
            rubbing=rubbing & planes.found,
        )
        places = pairs.of(after)
        carried = np.vstack(
            [
                each.surface_velocity(places[part], interval)
                for each, (_, part) in zip(self._colliders, pairs.groups(), strict=True)
            ]
        )
        if self.is_flat and not any(each.motion for each in blank.foundations):
            self._resting = pairs, planes
        depth = along(planes.points - pairs.of(start) - step * carried, planes.normals)
        return replace(pairs, carried=carried, resting_depth=np.where(planes.found, depth, -FAR)), [
            tethers for _, tethers in found
        ]


def merged(old: Pairs, new: Pairs, velocity: Floats, settled: bool) -> Pairs:
    """The new planes, but a plane that a node has just left stays, to catch it if it comes back.

    Once `settled`, planes are only added: a node right on an edge could change faces for ever.
    """
    had = old.resting_depth > -FAR
    keep = had if settled else had & (new.resting_depth <= -FAR) & (old.depth(old.relative(velocity)) <= 0)
    arrays = {
        name: np.where(keep.reshape(-1, *[1] * (value.ndim - 1)), vars(old)[name], value)
        for name, value in vars(new).items()
        if isinstance(value, np.ndarray)
    }
    return replace(new, **arrays)  # type: ignore[arg-type]
