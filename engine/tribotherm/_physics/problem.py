"""The discrete problem of a scene. With base values from the past and the step k, each step solves

mass · (v − v_base) / k + internal forces(u_base + k v, v, θ) = loads + contact forces
capacity · (θ − θ_base) / k + conduction(θ) = heat of deformation + heat sources + boundary heat
"""

from collections.abc import Sequence

import numpy as np

from .._arrays import Floats
from .._linalg.blocks import BlockMatrix
from .._mesh.foundations import Obstacle
from .._mesh.mesh import Mesh, nodal_shares
from .._scene.scene import Scene
from .assembly import Elements
from .boundary import ContactBoundary
from .coefficients import Coefficients
from .fields import Field
from .loads import force_loads, heat_loads
from .operators import Multiplier, Operator, operator_for
from .regions import facet_sizes
from .scales import with_hardness
from .solids import CorotationalSolid, LinearSolid
from .supports import Surroundings, held_displacements, held_temperatures

KELVIN = 273.15


class Problem:
    """Nodal arrays have one row for each node; temperatures are one column."""

    def __init__(self, scene: Scene, mesh: Mesh, obstacles: Sequence[Obstacle] = ()) -> None:
        body, si = scene.body[0], scene.units == "SI"
        self.scene, self.mesh = scene, mesh
        self.elements, self.coefficients = Elements(mesh), Coefficients(body.material, mesh)
        self.graph, density = self.elements.graph, self.coefficients.positive("density")
        self.forces = force_loads(scene, mesh, density, with_pressure=body.kinematics == "linear")
        self.heat_sources = heat_loads(body, mesh)
        self.held_displacements, self.held_temperatures = held_displacements(body, mesh), held_temperatures(body, mesh)
        self.surroundings, self.boundary = (
            Surroundings(body, mesh),
            ContactBoundary(scene, mesh, with_hardness(scene, mesh), obstacles),
        )

        areas = facet_sizes(mesh, mesh.boundary)
        self.facet_size, self.boundary_force_scale = (
            float(areas.mean() ** (1 / (mesh.dimension - 1))),
            float(np.linalg.norm(areas)),
        )

        self.mass, per_volume = self.elements.mass(density), density * self.coefficients.positive("heat_capacity")
        self.lumped_heat = scene.solver.heat_capacity == "lumped" or (si and scene.solver.heat_capacity == "automatic")
        self.nodal_capacity = nodal_shares(mesh.cells, per_volume * mesh.volumes, len(mesh.points))
        self.capacity = self.elements.mass(per_volume * (not self.lumped_heat))
        if self.lumped_heat:
            self.capacity = self.capacity.plus_diagonal(self.nodal_capacity[:, None])
        self.conductivity, law = self.coefficients.conductivity(), body.material.conduction_law
        self.voigt_conductivity = self.coefficients.voigt_conductivity()
        key = "body.material.conduction_law"
        self.conduction_multiplier = (
            Multiplier(law, key, self.coefficients.centres, self.conductivity[:, 0, 0, 0, 0]) if law else None
        )

        stress_free, absolute = body.material.reference_temperature, body.material.absolute_temperature
        self.stress_free = (self.initial_state()[2] if si else 0.0) if stress_free is None else stress_free
        self.absolute = (float(np.mean(self.stress_free)) + KELVIN if si else 1.0) if absolute is None else absolute
        self.heat_moves = bool(self.coefficients.thermal_stress.any())  # temperature acts on the motion
        self._last_momentum = np.empty(0), np.empty(0)
        self.solid = CorotationalSolid(self) if body.kinematics == "corotational" else LinearSolid(self)

    def conduction(self, step: float) -> Operator:
        constant = BlockMatrix(self.graph, self.capacity.blocks / step)
        return operator_for(constant, self.elements, self.conductivity, self.conduction_multiplier)

    def conduction_factors(self, temperature: Floats, time: float) -> Floats:
        if not self.conduction_multiplier:
            return np.ones(1)
        slopes = np.einsum("nc,ncj->nj", temperature.take(self.mesh.cells), self.elements.gradients)
        return self.conduction_multiplier.at(
            (slopes[:, None] @ self.conductivity[:, 0, :, 0] @ slopes[:, :, None])[:, 0, 0], time
        )

    def initial_state(self) -> tuple[Floats, Floats, Floats]:
        """Displacement, velocity and temperature."""
        body, points, rest = self.scene.body[0], self.mesh.points, [0.0] * self.mesh.dimension
        return (
            Field("body.initial_displacement", body.initial_displacement or rest).at(points),
            Field("body.initial_velocity", body.initial_velocity or rest).at(points),
            Field("body.initial_temperature", [body.initial_temperature]).at(points),
        )

    def momentum(self, velocity: Floats) -> Floats:
        """It remembers its last answer, which a step asks for several times. Velocities are never changed in place."""
        if velocity is not self._last_momentum[0]:
            self._last_momentum = velocity, self.mass.on_each_column(velocity)
        return self._last_momentum[1]
