"""The triangles that are drawn of a body."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tribotherm import Mesh, Surface

Array = NDArray[Any]
CREASE_COSINE = 0.72


@dataclass(frozen=True, eq=False)
class Skin:
    """Nodes on a crease appear once for each triangle, so that shading is smooth everywhere else."""

    nodes: Array
    triangles: Array
    rest: Array  # the undeformed points, in 3D
    rest_normals: Array

    @classmethod
    def of(cls, shape: Mesh | Surface) -> Self:
        if isinstance(shape, Mesh):
            nodes, triangles = shape.visible_surface()
        else:
            nodes, triangles = np.arange(len(shape.points)), shape.triangles
        points = in_3d(shape.points[nodes])
        agreement = (_normals(points, triangles)[triangles] * _face_normals(points, triangles)[:, None]).sum(axis=2)
        creased = np.isin(triangles, triangles[agreement < CREASE_COSINE])
        nodes, triangles = np.append(nodes, nodes[triangles[creased]]), triangles.astype(np.int64)
        triangles[creased] = np.arange(len(points), len(nodes))
        rest = in_3d(shape.points[nodes])
        return cls(nodes, triangles, rest, _normals(rest, triangles))

    def normals(self, points: Array) -> Array:
        return self.rest_normals if points is self.rest else _normals(points, self.triangles)

    def deformed(self, displacement: Array) -> Array:
        return self.rest + in_3d(displacement.take(self.nodes, axis=0))


def bounds_of(points: Array) -> Array:
    columns = np.ascontiguousarray(points.T)  # many times faster than reducing over rows
    return np.array([columns.min(axis=1), columns.max(axis=1)])


def in_3d(vectors: Array) -> Array:
    return vectors if vectors.shape[1] == 3 else np.pad(vectors, ((0, 0), (0, 1)))


def _normals(points: Array, triangles: Array) -> Array:
    faces, corners = _face_normals(points, triangles), triangles.ravel()
    return _unit(np.column_stack([np.bincount(corners, np.repeat(axis, 3), len(points)) for axis in faces.T]))


def _face_normals(points: Array, triangles: Array) -> Array:
    a, b, c = (points.take(corner, axis=0) for corner in triangles.T)
    return _unit(np.cross(b - a, c - a))


def _unit(vectors: Array) -> Array:
    return vectors / np.sqrt(np.einsum("ij,ij->i", vectors, vectors) + 1e-300)[:, None]
