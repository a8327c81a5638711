"""The discrete problem of a scene. With the step k, each step solves, for velocity v and temperature θ,

motion(v)     = mass · v_old / k − elasticity · u_old + coupling · (θ − θ_ref) + forces + contact forces
conduction(θ) = capacity · θ_old / k − T_ref · couplingᵀ · v + heat sources + boundary heat
"""

import numpy as np

from .._arrays import Floats
from .._linalg.blocks import BlockMatrix
from .._mesh.mesh import Mesh
from .._scene.scene import Scene
from .assembly import Elements
from .coefficients import Coefficients
from .contact import ContactBoundary
from .fields import Field
from .loads import force_loads, heat_loads
from .operators import LinearOperator, Operator, PowerLawOperator
from .supports import Surroundings, held_displacements, held_temperatures


class Problem:
    """Nodal arrays have one row for each node; temperatures are one column."""

    def __init__(self, scene: Scene, mesh: Mesh) -> None:
        body, step = scene.body[0], scene.time.step
        self.scene, self.mesh, self.step = scene, mesh, step
        self.forces, self.heat_sources = force_loads(body, mesh), heat_loads(body, mesh)
        self.held_displacements, self.held_temperatures = held_displacements(body, mesh), held_temperatures(body, mesh)
        self.surroundings, self.boundary = Surroundings(body, mesh), ContactBoundary(scene, mesh)

        elements, material = Elements(mesh), Coefficients(body.material, mesh)
        self.graph = elements.graph

        def operator(constant: Floats, tensor: Floats, law_key: str) -> Operator:
            parts = BlockMatrix(self.graph, constant), elements, tensor
            if law := getattr(body.material, law_key):
                return PowerLawOperator(*parts, law, f"body.material.{law_key}", material.centres)
            return LinearOperator(*parts)

        density = material.positive("density")
        self.mass, self.capacity = elements.mass(density), elements.mass(density * material.positive("heat_capacity"))
        self.elasticity = elements.stiffness(material.elasticity())
        constant = self.mass.blocks / step * np.eye(mesh.dimension) + step * self.elasticity.blocks
        self.motion = operator(constant, material.viscosity(), "viscosity_law")
        self.conduction = operator(self.capacity.blocks / step, material.conductivity(), "conduction_law")
        self.coupling = elements.coupling(material.thermal_stress())
        self.compression = self.coupling.transposed()

    def initial_state(self) -> tuple[Floats, Floats, Floats]:
        """Displacement, velocity and temperature."""
        body, points, rest = self.scene.body[0], self.mesh.points, [0.0] * self.mesh.dimension
        return (
            Field("body.initial_displacement", body.initial_displacement or rest).at(points),
            Field("body.initial_velocity", body.initial_velocity or rest).at(points),
            Field("body.initial_temperature", [body.initial_temperature]).at(points),
        )

    def momentum(self, velocity: Floats) -> Floats:
        return np.column_stack([self.mass @ component for component in velocity.T])

    def thermal_forces(self, temperature: Floats) -> Floats:
        return self.coupling @ (temperature - self.scene.body[0].material.reference_temperature)

    def compression_heat(self, velocity: Floats) -> Floats:
        return -self.scene.body[0].material.absolute_temperature * (self.compression @ velocity)
