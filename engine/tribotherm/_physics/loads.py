"""Loads that do not depend on the solution, integrated against the nodal basis."""

from functools import cache

import numpy as np

from .._arrays import Floats, Ints
from .._mesh.mesh import Mesh, facet_normals, nodal_shares
from .._scene.body import Body
from .._scene.scene import Scene
from .fields import Field
from .regions import conditions, facet_sizes


@cache
def quadrature(dimension: int) -> tuple[Floats, Floats]:
    """Barycentric points and weights, with sum 1, that integrate cubics exactly (a conical product)."""
    from scipy.special import roots_jacobi

    points, weights = np.ones((1, 1)), np.ones(1)
    for power in range(dimension):
        roots, shares = roots_jacobi(2, power, 0)
        heights = (roots + 1) / 2
        points = np.vstack([np.column_stack([points * (1 - h), np.full(len(points), h)]) for h in heights])
        weights = np.outer(shares / shares.sum(), weights).ravel()
    return points, weights


class Load:
    """A field spread over cells or facets. Their `sizes` are a column, or vectors that give a scalar its direction."""

    def __init__(self, field: Field, mesh: Mesh, simplices: Ints, sizes: Floats) -> None:
        self._field, self._points, self._simplices, self._sizes = field, mesh.points, simplices, sizes
        self._shares = np.column_stack([nodal_shares(simplices, column, len(mesh.points)) for column in sizes.T])
        self._steady = None if field.varies_in_time else self._integrate(0.0)

    def at(self, time: float) -> Floats:
        return self._integrate(time) if self._steady is None else self._steady

    def _integrate(self, time: float) -> Floats:
        if not self._field.varies_in_space:
            return self._shares * self._field.at(self._points[:1], time)
        at_corners = _at_corners(self._field, self._points[self._simplices], time)
        return gathered(self._simplices, at_corners * self._sizes[:, None, :], len(self._points))


class FollowingPressure:
    """Acts on the facets as they are deformed. One that kept its direction would flip a free body over."""

    def __init__(self, field: Field, mesh: Mesh, facets: Ints) -> None:
        self._field, self._corners, self._facets = field, mesh.points[facets], facets
        self._integrated: tuple[float, Floats] | None = None

    def at(self, time: float, positions: Floats) -> Floats:
        if not self._integrated or (self._field.varies_in_time and self._integrated[0] != time):
            self._integrated = time, _at_corners(self._field, self._corners, time)
        return gathered(
            self._facets, -self._integrated[1] * facet_normals(positions, self._facets)[:, None], len(positions)
        )


def _at_corners(field: Field, corners: Floats, time: float) -> Floats:
    """Each corner's share of the field's mean over its simplex."""
    rule = zip(*quadrature(corners.shape[1] - 1), strict=True)
    return sum(weight * point[:, None] * field.at(point @ corners, time)[:, None, :] for point, weight in rule)  # type: ignore[return-value]


def gathered(simplices: Ints, at_corners: Floats, node_count: int) -> Floats:
    """Sum values of the shape (simplices, corners, components) at the nodes."""
    components = at_corners.reshape(simplices.size, -1).T
    return np.column_stack([np.bincount(simplices.ravel(), values, node_count) for values in components])


def force_loads(scene: Scene, mesh: Mesh, density: Floats, *, with_pressure: bool = True) -> list[Load]:
    body = scene.body[0]
    force = Field("body.body_force", body.body_force or [0.0] * mesh.dimension)
    loads = [Load(force, mesh, mesh.cells, mesh.volumes[:, None])]
    if scene.gravity:
        loads.append(Load(Field("gravity", scene.gravity), mesh, mesh.cells, (density * mesh.volumes)[:, None]))
    for key, traction, facets in conditions(body, "traction", mesh):
        loads.append(Load(Field(f"{key}.value", traction.value), mesh, facets, facet_sizes(mesh, facets)[:, None]))
    for key, pressure, facets in conditions(body, "pressure", mesh) if with_pressure else ():
        loads.append(Load(Field(f"{key}.value", [pressure.value]), mesh, facets, -facet_normals(mesh.points, facets)))
    return loads


def following_pressures(body: Body, mesh: Mesh) -> list[FollowingPressure]:
    pressures = conditions(body, "pressure", mesh)
    return [FollowingPressure(Field(f"{key}.value", [each.value]), mesh, facets) for key, each, facets in pressures]


def heat_loads(body: Body, mesh: Mesh) -> list[Load]:
    loads = [Load(Field("body.heat_source", [body.heat_source]), mesh, mesh.cells, mesh.volumes[:, None])]
    for key, flux, facets in conditions(body, "heat_flux", mesh):
        loads.append(Load(Field(f"{key}.value", [flux.value]), mesh, facets, facet_sizes(mesh, facets)[:, None]))
    return loads


def total(loads: list[Load], time: float) -> Floats:
    return sum((load.at(time) for load in loads[1:]), loads[0].at(time))
