"""Polygons as triangles. One of n corners always gives n − 2, so that neighbours still meet edge to edge."""

from collections.abc import Sequence

import numpy as np

from ..._arrays import Floats, Ints
from ..._errors import TribothermError

RawSurface = tuple[Floats, Ints]
MOST_CONCAVE_CORNERS = 20_000


def triangulated(points: Floats, corners: Ints | Sequence[int], counts: Ints | Sequence[int]) -> RawSurface:
    """`corners` lists the polygons one after another, and `counts` has the length of each."""
    corners = np.asarray(corners, np.int64)
    counts = np.asarray(counts, np.int64)
    if len(corners) and (corners.min() < 0 or corners.max() >= len(points)):
        raise TribothermError(f"A face names a vertex that is not among its {len(points):,}.")
    starts = np.cumsum(counts) - counts
    triangles = [np.empty((0, 3), np.int64)]
    for count in np.unique(counts[counts >= 3]):
        polygons = corners[starts[counts == count, None] + np.arange(count)]
        fans = np.stack([polygons[:, [0] * (count - 2)], polygons[:, 1:-1], polygons[:, 2:]], axis=2)
        if count > 3:
            with np.errstate(all="ignore"):  # NaN is reported later
                spokes = points[polygons[:, 1:]] - points[polygons[:, :1]]
                areas = np.cross(spokes[:, :-1], spokes[:, 1:])
                normals = areas.sum(axis=1)
                for bent in np.flatnonzero(
                    ((areas * normals[:, None]).sum(axis=2) <= 0).any(axis=1) & normals.any(axis=1)
                ):
                    fans[bent] = polygons[bent][_ears(points[polygons[bent]], normals[bent])]
        triangles.append(fans.reshape(-1, 3))
    return points, np.vstack(triangles)


def _ears(corners: Floats, normal: Floats) -> list[list[int]]:
    """Cut off one corner after another whose triangle holds no other."""
    if len(corners) > MOST_CONCAVE_CORNERS:
        raise TribothermError(f"A concave face has {len(corners):,} corners; the limit is {MOST_CONCAVE_CORNERS:,}.")
    axis = int(np.abs(normal).argmax())
    x, y = np.roll(corners - corners[0], -axis - 1, axis=1)[:, :2].T
    flat = x + 1j * y * np.sign(normal[axis])
    left = list(range(len(flat)))
    waiting = np.ones(len(flat), bool)
    triangles = []
    at = 0
    tries = 0
    while len(left) > 3:
        ear = [left[(at + step) % len(left)] for step in (-1, 0, 1)]
        a, b, c = flat[ear]
        convex = ((b - a).conjugate() * (c - b)).imag > 1e-12 * abs(b - a) * abs(c - b)
        others = flat[waiting & (flat != a) & (flat != b) & (flat != c)] if convex else flat[:0]
        inside = np.all([((q - p).conjugate() * (others - p)).imag >= 0 for p, q in ((a, b), (b, c), (c, a))], axis=0)
        if (convex and not inside.any()) or tries > len(left):  # one that crosses itself may have no ear
            triangles.append(ear)
            waiting[left.pop(at % len(left))] = False
            tries = tries * (tries > len(left))
        else:
            tries += 1
        at = (at + 1) % len(left)
    return [*triangles, left]


def coordinate(word: str) -> float:
    """Some programs write the decimal comma of their user's language."""
    return float(word.replace(",", "."))
