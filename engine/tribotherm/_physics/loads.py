"""Loads that do not depend on the solution, integrated against the nodal basis."""

from functools import cache

import numpy as np

from .._arrays import Floats, Ints
from .._mesh.mesh import Mesh, facet_normals, nodal_shares
from .._scene.body import Body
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
        corners = self._points[self._simplices]
        at_corners = sum(
            weight * point[:, None] * self._field.at(point @ corners, time)[:, None, :]
            for point, weight in zip(*quadrature(self._simplices.shape[1] - 1), strict=True)
        )
        return gathered(self._simplices, at_corners * self._sizes[:, None, :], len(self._points))


def gathered(simplices: Ints, at_corners: Floats, node_count: int) -> Floats:
    """Sum values of the shape (simplices, corners, components) at the nodes."""
    components = at_corners.reshape(simplices.size, -1).T
    return np.column_stack([np.bincount(simplices.ravel(), values, node_count) for values in components])


def force_loads(body: Body, mesh: Mesh) -> list[Load]:
    force = Field("body.body_force", body.body_force or [0.0] * mesh.dimension)
    loads = [Load(force, mesh, mesh.cells, mesh.volumes[:, None])]
    for key, traction, facets in conditions(body, "traction", mesh):
        loads.append(Load(Field(f"{key}.value", traction.value), mesh, facets, facet_sizes(mesh, facets)[:, None]))
    for key, pressure, facets in conditions(body, "pressure", mesh):
        loads.append(Load(Field(f"{key}.value", [pressure.value]), mesh, facets, -facet_normals(mesh.points, facets)))
    return loads


def heat_loads(body: Body, mesh: Mesh) -> list[Load]:
    loads = [Load(Field("body.heat_source", [body.heat_source]), mesh, mesh.cells, mesh.volumes[:, None])]
    for key, flux, facets in conditions(body, "heat_flux", mesh):
        loads.append(Load(Field(f"{key}.value", [flux.value]), mesh, facets, facet_sizes(mesh, facets)[:, None]))
    return loads


def total(loads: list[Load], time: float) -> Floats:
    return sum((load.at(time) for load in loads[1:]), loads[0].at(time))
