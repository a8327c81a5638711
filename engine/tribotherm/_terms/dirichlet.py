"""Dirichlet conditions: nodal values that are prescribed. Where two meet, the later one counts."""

from typing import Self

import numpy as np

from .._arrays import Floats, Ints
from .._fem.fields import Field
from .._fem.regions import conditions
from .._mesh.mesh import Mesh
from .._scene.body import Body


class Dirichlet:
    def __init__(self, mesh: Mesh, components: int, prescriptions: list[tuple[Ints, int, Field]]) -> None:
        self._prescriptions = prescriptions
        self._points = mesh.points
        self.fixed = np.zeros((len(mesh.points), components), bool)
        for nodes, component, _ in prescriptions:
            self.fixed[nodes, component] = True
        self.entries = np.nonzero(self.fixed)  # nodes and components

    @classmethod
    def of_displacement(cls, body: Body, mesh: Mesh) -> Self:
        prescriptions = [
            (np.unique(facets), component, Field(f"{key}.{axis}", [getattr(support, axis)]))
            for key, support, facets in conditions(body, "displacement", mesh)
            for component, axis in enumerate("xyz")
            if getattr(support, axis) is not None
        ]
        return cls(mesh, mesh.dimension, prescriptions)

    @classmethod
    def of_temperature(cls, body: Body, mesh: Mesh) -> Self:
        prescriptions = [
            (np.unique(facets), 0, Field(f"{key}.value", [each.value]))
            for key, each, facets in conditions(body, "temperature", mesh)
        ]
        return cls(mesh, 1, prescriptions)

    def at(self, time: float) -> Floats:
        """The values at `entries`."""
        values = np.empty(self.fixed.shape)
        for nodes, component, field in self._prescriptions:
            values[nodes, component] = field.at(self._points[nodes], time)[:, 0]
        return values[self.entries]

    def imposed(self, nodal: Floats, values: Floats | float) -> Floats:
        if not self._prescriptions:
            return nodal
        changed = nodal.copy()
        changed[self.entries] = values
        return changed
