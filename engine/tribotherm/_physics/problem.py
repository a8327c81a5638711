"""The discrete problem of a scene. With the step k, each step solves, for velocity v and temperature θ,

motion · v     = mass · v_old / k − elasticity · u_old + coupling · (θ − θ_ref) + forces + contact forces
conduction · θ = capacity · θ_old / k − T_ref · couplingᵀ · v + heat sources + contact heat
"""

import numpy as np

from .._arrays import Floats
from .._linalg.blocks import BlockMatrix
from .._mesh.mesh import Mesh
from .._scene.scene import Scene
from .assembly import Elements, isotropic
from .contact import ContactBoundary
from .fields import Field
from .loads import force_loads, heat_loads


class Problem:
    """Nodal arrays have one row for each node; temperatures are one column."""

    def __init__(self, scene: Scene, mesh: Mesh) -> None:
        body, dimension = scene.body[0], mesh.dimension
        material, step = body.material, scene.time.step
        self.scene, self.mesh, self.step = scene, mesh, step
        self.forces, self.heat_sources = force_loads(body, mesh), heat_loads(body, mesh)
        self.boundary = ContactBoundary(scene, mesh)

        elements, eye = Elements(mesh), np.eye(dimension)
        self.graph = elements.graph
        self.mass = elements.mass(np.array([material.density]))
        self.elasticity = elements.stiffness(isotropic(material.lame_mu, material.lame_lambda, dimension))
        viscosity = elements.stiffness(isotropic(material.viscous_mu, material.viscous_lambda, dimension))
        self.motion = BlockMatrix(
            self.graph, self.mass.blocks / step * eye + viscosity.blocks + step * self.elasticity.blocks
        )
        self.capacity = elements.mass(np.array([material.density * material.heat_capacity]))
        conductivity = elements.stiffness(material.conductivity * eye[None, None, :, None, :])
        self.conduction = BlockMatrix(self.graph, self.capacity.blocks / step + conductivity.blocks)
        self.coupling = elements.coupling(material.thermal_stress * eye[None])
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
