"""Conditions that involve the solution itself: held values and convection."""

import numpy as np

from .._arrays import Floats, Ints
from .._mesh.mesh import Mesh
from .._scene.body import Body
from .fields import Field
from .regions import conditions, lumped


class Held:
    """Prescribed nodal values. Where two conditions meet, the later one counts."""

    def __init__(self, mesh: Mesh, components: int, parts: list[tuple[Ints, int, Field]]) -> None:
        self._parts, self._points = parts, mesh.points
        self.fixed = np.zeros((len(mesh.points), components), bool)
        for nodes, component, _ in parts:
            self.fixed[nodes, component] = True
        self._entries = np.flatnonzero(self.fixed)

    def at(self, time: float) -> Floats:
        values = np.zeros(self.fixed.shape)
        for nodes, component, field in self._parts:
            values[nodes, component] = field.at(self._points[nodes], time)[:, 0]
        return values

    def imposed(self, values: Floats, prescribed: Floats) -> Floats:
        """Writes the held entries of `prescribed` into `values`."""
        values.put(self._entries, prescribed.take(self._entries))
        return values

    def part(self, values: Floats) -> Floats:
        return values.take(self._entries)

    def free(self, values: Floats) -> Floats:
        """Zeroes the held entries of `values`, in place."""
        values.put(self._entries, 0)
        return values


def held_displacements(body: Body, mesh: Mesh) -> Held:
    parts = [
        (np.unique(facets), component, Field(f"{key}.{axis}", [getattr(held, axis)]))
        for key, held, facets in conditions(body, "displacement", mesh)
        for component, axis in enumerate("xyz")
        if getattr(held, axis) is not None
    ]
    return Held(mesh, mesh.dimension, parts)


def held_temperatures(body: Body, mesh: Mesh) -> Held:
    held = conditions(body, "temperature", mesh)
    return Held(mesh, 1, [(np.unique(facets), 0, Field(f"{key}.value", [each.value])) for key, each, facets in held])


class Surroundings:
    """Convection, lumped at nodes as contact is, so that a large coefficient makes no ripples."""

    def __init__(self, body: Body, mesh: Mesh) -> None:
        self._points = mesh.points
        self._parts = [
            (
                *lumped(mesh, facets),
                Field(f"{key}.coefficient", [each.coefficient]),
                Field(f"{key}.temperature", [each.temperature]),
            )
            for key, each, facets in conditions(body, "convection", mesh)
        ]

    def at(self, time: float) -> tuple[Floats, Floats]:
        """The inflow at temperature 0, and how fast it falls with temperature."""
        inflow, fall = np.zeros((2, len(self._points), 1))
        for nodes, weights, coefficient, temperature in self._parts:
            points = self._points[nodes]
            rates = weights[:, None] * coefficient.at(points, time)
            coefficient.require(rates[:, 0] >= 0, "is negative", points, time)
            inflow[nodes] += rates * temperature.at(points, time)
            fall[nodes] += rates
        return inflow, fall
