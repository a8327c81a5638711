"""The triangles that are drawn of a body."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from .._arrays import Floats, Ints, bounds_of, padded
from .._mesh.mesh import Mesh
from .._mesh.surface import Surface
from .._results.result import Result, nodal_values
from .colouring import Colouring
from .cutting import cut_surface
from .look import Look
from .polydata import polydata

CREASE_DEGREES = 42
Cut = tuple[str, float] | None
_known: WeakKeyDictionary[Mesh | Surface, dict[Cut, "Skin"]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Skin:
    """A vertex on a crease appears once for each side, so that shading is smooth everywhere else."""

    nodes: Ints  # of each vertex: its node, or with a cut the four that it lies between
    weights: Floats | None  # of those four
    triangles: Ints
    rest: Floats  # the undeformed vertices, in 3D
    bounds: Floats  # of the whole body, cut or not
    origins: Ints  # the same number for the copies of a vertex on a crease

    def at_vertices(self, values: Floats) -> Floats:
        taken = values.take(self.nodes, axis=0)
        return taken if self.weights is None else np.einsum("vc,vc...->v...", self.weights, taken)

    def shades(self, colouring: Colouring, result: Result, index: int) -> Floats:
        """Of the vertices. Where a face lies flat on a foundation, its contact does not spill onto the sides."""
        shades = self.at_vertices(colouring.nodal_shades(result, index))
        if colouring.field not in Look.CONTACT_FIELDS:
            return shades
        touching = self.at_vertices(nodal_values(result, "contact_state", index)) > 0
        in_patch = np.zeros(len(shades), bool)
        in_patch[self.triangles[touching[self.triangles].all(axis=1)]] = True
        spilt = np.isin(self.origins, self.origins[in_patch]) & ~in_patch
        return np.where(spilt, colouring.free_shade, shades)

    def deformed(self, result: Result, index: int, magnification: float) -> tuple[Floats, Floats]:
        """The vertices in a frame, and how far the body as a whole has gone."""
        displacement = padded(nodal_values(result, "displacement", index))
        sample = slice(None, None, max(1, len(displacement) // 2000))
        travel = displacement[sample].mean(axis=0)
        moved = self.at_vertices(displacement)
        if magnification == 1 or result.scene.body[0].displacement:  # a support must stay where it is
            return self.rest + magnification * moved, magnification * travel
        rest = padded(result.mesh.points[sample])
        centre = rest.mean(axis=0)
        turn = _best_turn(rest - centre, rest - centre + displacement[sample] - travel, result.mesh.dimension)
        rigid = (self.rest - centre) @ turn + centre + travel
        return rigid + magnification * (self.rest + moved - rigid), travel


def skin_of(shape: Mesh | Surface, cut: Cut = None) -> Skin:
    cut = cut if isinstance(shape, Mesh) and shape.dimension == 3 else None
    known = _known.setdefault(shape, {})
    if cut not in known:
        for stale in [key for key in known if key and cut]:
            del known[stale]
        known[cut] = _made(shape, cut)
    return known[cut]


def _made(shape: Mesh | Surface, cut: Cut) -> Skin:
    points = padded(shape.points)
    weights = None
    if isinstance(shape, Mesh) and cut:
        nodes, weights, triangles = cut_surface(shape, *cut)
        rest = np.einsum("vc,vcd->vd", weights, points[nodes])
    elif isinstance(shape, Mesh):
        nodes, triangles = shape.visible_surface()
        rest = points[nodes]
    else:
        nodes = np.arange(len(points))
        triangles = shape.triangles
        rest = points
    origins, triangles = _split_at_creases(rest, triangles)
    weights = None if weights is None else weights[origins]
    return Skin(nodes[origins], weights, triangles, rest[origins], bounds_of(points), origins)


def _split_at_creases(points: Floats, triangles: Ints) -> tuple[Ints, Ints]:
    bounds = bounds_of(points)
    surface = polydata((points - bounds[0]) / np.ptp(bounds, axis=0).max(), triangles)
    surface.point_data["origin"] = np.arange(len(points))
    split = surface.compute_normals(split_vertices=True, consistent_normals=False, feature_angle=CREASE_DEGREES)
    return np.array(split.point_data["origin"]), np.array(split.regular_faces)


def _best_turn(before: Floats, after: Floats, dimension: int) -> Floats:
    left, _, right = np.linalg.svd(before[:, :dimension].T @ after[:, :dimension])
    left[:, -1] *= np.sign(np.linalg.det(left @ right))
    turn = np.eye(3)
    turn[:dimension, :dimension] = left @ right
    return turn
