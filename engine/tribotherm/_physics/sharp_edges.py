"""Points along a foundation's sharp edges, which press on the body's facets between its nodes."""

import numpy as np

from .._arrays import Floats, Ints, padded
from .._linalg.compiling import kernel
from .._mesh.foundations import Obstacle
from .._mesh.mesh import facet_normals, labels
from .._scene.obstacles import Ball, Drum, axes_around

SHARP_COSINE = np.cos(np.radians(20))
SHARP_DEFECT = 0.5  # radians
MAX_POINTS = 50_000


def edge_points(obstacle: Obstacle, facet_size: float, dimension: int) -> tuple[Floats, float]:
    """Points at rest, at most half a facet apart, and the radius that they have.

    A sphere or rod too thin for the mesh to feel is its centre or axis with a radius.
    """
    shape, spacing = obstacle.foundation.geometry, facet_size / 2
    if isinstance(shape, Ball):
        return padded([shape.centre])[: int(shape.radius < 2 * facet_size)], shape.radius
    if isinstance(shape, Drum) and shape.radius < min(2 * facet_size, shape.height / 2):
        reach = (shape.height / 2 - shape.radius) * axes_around(np.array(shape.axis))[2]
        return _spaced(
            np.array([shape.centre - reach]), np.array([shape.centre + reach]), np.empty((0, 3)), spacing
        ), shape.radius
    if obstacle.surface is None or dimension == 2:
        return obstacle.surface[0] if obstacle.surface else np.empty((0, 3)), 0.0
    points, triangles = obstacle.surface
    edges = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    label = labels(edges)
    order = np.argsort(label, kind="stable")
    sharp = np.bincount(label)[label] == 1  # the rim of an open surface
    first, second = (order[at][label[order[:-1]] == label[order[1:]]] for at in (slice(-1), slice(1, None)))
    normals = _unit(facet_normals(points, triangles))
    same_side = np.where(edges[first, 0] == edges[second, 0], -1, 1)
    sharp[first] = same_side * (normals[first // 3] * normals[second // 3]).sum(axis=1) < SHARP_COSINE
    # The tip of a cone is sharp though none of its edges is: the angles around it fall short of a full turn.
    sides = _unit(np.diff(points[edges], axis=1)[:, 0]).reshape(-1, 3, 3)
    angles = np.arccos(np.clip(-(sides * np.roll(sides, 1, axis=1)).sum(axis=2), -1, 1))
    around = np.bincount(triangles.ravel(), angles.ravel(), len(points))
    tips = points[(around > 0) & (around < 2 * np.pi - SHARP_DEFECT)]
    return _spaced(points[edges[sharp, 0]], points[edges[sharp, 1]], tips, spacing), 0.0


def _unit(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300)


def _spaced(start: Floats, end: Floats, tips: Floats, spacing: float) -> Floats:
    lengths = np.linalg.norm(end - start, axis=1)
    spacing = max(spacing, lengths.sum() / MAX_POINTS)
    counts = np.ceil(lengths / spacing).astype(int) + 1
    owner = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)) / np.maximum(
        counts[owner] - 1, 1
    )
    # Tips come first, so that thinning out keeps them.
    samples = np.vstack([tips, start[owner] + shares[:, None] * (end - start)[owner]])
    kept = np.unique(np.round(samples / (0.4 * spacing)), axis=0, return_index=True)[1]
    return samples[np.union1d(kept, np.arange(len(tips)))]


def pressed_facets(
    before: Floats, after: Floats, facets: Ints, old: Floats, new: Floats, size: float, radius: float
) -> tuple[Ints, Floats, Floats]:
    """For points that go from `old` to `new` while the body goes from `before` to `after`: the facet that each is
    behind (or -1), its barycentric place there, and the facet's outward normal."""
    states = []
    for points in (before, after):
        normals = facet_normals(points, facets)
        states += [
            np.ascontiguousarray(points[facets]),
            normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300),
        ]
    swept = np.concatenate([states[0], states[2]], axis=1)
    boxes = swept.min(axis=1) - 0.3 * size - radius, swept.max(axis=1) + 0.3 * size + radius
    found, shares = _pressed(*states, *boxes, np.ascontiguousarray(old), np.ascontiguousarray(new), 0.25 * size, radius)
    return found, shares, states[3][found]


@kernel
def _pressed(
    old_corners: Floats,
    old_normals: Floats,
    corners: Floats,
    normals: Floats,
    low: Floats,
    high: Floats,
    old: Floats,
    new: Floats,
    shallow: float,
    radius: float,
) -> tuple[Ints, Floats]:
    count, dimension = new.shape
    found, shares, place = np.full(count, -1), np.zeros((count, dimension)), np.zeros(dimension)
    for point in range(count):
        least, clear, crossed = np.inf, np.inf, False
        for facet in range(len(corners)):
            apart = False
            for axis in range(dimension):
                lowest, highest = min(old[point, axis], new[point, axis]), max(old[point, axis], new[point, axis])
                if lowest > high[facet, axis] or highest < low[facet, axis]:
                    apart = True
                    break
            if apart:
                continue
            was = now = -radius
            uu = uv = vv = wu = wv = 0.0
            for axis in range(dimension):
                w, u = new[point, axis] - corners[facet, 0, axis], corners[facet, 1, axis] - corners[facet, 0, axis]
                v = corners[facet, dimension - 1, axis] - corners[facet, 0, axis]
                was += (old[point, axis] - old_corners[facet, 0, axis]) * old_normals[facet, axis]
                now += w * normals[facet, axis]
                uu, uv, vv, wu, wv = uu + u * u, uv + u * v, vv + v * v, wu + w * u, wv + w * v
            if dimension == 2:
                place[1] = wu / uu
            else:
                place[1], place[2] = (
                    (vv * wu - uv * wv) / (uu * vv - uv * uv),
                    (uu * wv - uv * wu) / (uu * vv - uv * uv),
                )
            place[0] = 1 - place[1:].sum()
            if not place.min() >= -0.02:
                continue
            if now >= 0:
                clear = min(clear, now)
            elif was > -shallow and -now < least:
                least, crossed, found[point], shares[point] = -now, was > 0, facet, place
        # In front of a nearer facet it is outside a thin body, unless it has just gone right through.
        if clear < least and not crossed:
            found[point] = -1
    return found, shares
