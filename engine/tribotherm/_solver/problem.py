"""The discrete problem of a scene: its terms, its Dirichlet conditions and its contact."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._arrays import Floats
from .._contact.boundary import ContactBoundary
from .._contact.search import ContactRegion
from .._fem.assembly import Assembler
from .._fem.basis import Basis
from .._fem.fields import Field
from .._fem.parts import Part, Parts
from .._fem.regions import conditions, contact_facets
from .._fem.rigid_modes import RigidModes
from .._fem.state import State, Step, Vectors
from .._linalg.blocks import BlockMatrix
from .._materials.choice import material_for
from .._materials.coefficients import Coefficients
from .._materials.material import Material
from .._mesh.foundations import Obstacle
from .._mesh.mesh import Mesh
from .._scene.scene import ABSOLUTE_ZERO, Scene
from .._terms.conduction import Conduction
from .._terms.convection import Convection
from .._terms.dirichlet import Dirichlet
from .._terms.heat_storage import HeatStorage
from .._terms.inertia import Inertia
from .._terms.kinematics.corotational import CorotationalKinematics
from .._terms.kinematics.kinematics import Kinematics
from .._terms.kinematics.linear import LinearKinematics
from .._terms.loads import dead_loads, dead_pressures, following_pressures, heat_loads
from .._terms.stress import Stress
from .._terms.term import Term, tangent_of
from .scales import with_hardness

KINEMATICS: dict[str, Kinematics] = {"linear": LinearKinematics(), "corotational": CorotationalKinematics()}


class Problem:
    """Nodal arrays have a row for each node of `mesh`, which is the given one in the order of its parts."""

    def __init__(
        self, scene: Scene, mesh: Mesh, obstacles: Sequence[Obstacle] = (), material: Material | None = None
    ) -> None:
        """`material` stands in for the scene's own law of stress."""
        body = scene.body[0]
        self.scene = scene
        self.parts = parts = Parts(mesh)
        self.mesh = mesh = parts.mesh
        self.basis = Basis(mesh.points, mesh.cells, degree=1)
        self.assembler = Assembler(self.basis)
        self.boundary_areas = Basis(mesh.points, mesh.boundary, degree=1).nodal_weights()
        self._initial_temperature = Field("body.initial_temperature", [body.initial_temperature]).at(mesh.points)
        stress_free, self.absolute_temperature = self._reference_temperatures()
        coefficients = Coefficients(body.material, mesh)
        self.material = material or material_for(coefficients, self.absolute_temperature)
        self.kinematics = KINEMATICS[body.kinematics]

        density = coefficients.positive("density")
        mass, capacity = self.assembler.masses(density.copy(), density * coefficients.positive("heat_capacity"))
        self.inertia = Inertia(mass, parts)
        self.stress = Stress(self.assembler, self.kinematics, self.material, stress_free)
        pressures = following_pressures if self.kinematics.follows_rotation else dead_pressures
        self.motion_terms: list[Term] = [
            self.inertia,
            self.stress,
            *dead_loads(scene, mesh, density),
            *pressures(body, mesh),
        ]
        self.supports = Dirichlet.of_displacement(body, mesh)

        choice = scene.solver.heat_capacity
        self.heat_storage = HeatStorage(capacity, choice == "lumped" or (choice == "automatic" and scene.units == "SI"))
        self.conduction = Conduction(self.assembler, coefficients, parts)
        self.heat_terms: list[Term] = [
            self.heat_storage,
            self.conduction,
            *heat_loads(body, mesh),
            *(Convection(key, each, mesh, facets) for key, each, facets in conditions(body, "convection", mesh)),
        ]
        self.held_temperatures = Dirichlet.of_temperature(body, mesh)

        foundations = with_hardness(scene, self.basis, mesh, self.material)
        self.contact = ContactBoundary(
            ContactRegion(parts, contact_facets(mesh, body)),
            [replace(obstacle, foundation=each) for obstacle, each in zip(obstacles, foundations, strict=True)],
        )
        self._undeformed_modes = [
            RigidModes(part, mesh.points[part.nodes], self.supports.fixed[part.nodes]) for part in parts
        ]

    def initial_state(self) -> State:
        body = self.scene.body[0]
        rest = [0.0] * self.mesh.dimension
        displacement, velocity = (
            self.parts.vectors(Field(f"body.{name}", getattr(body, name) or rest).at(self.mesh.points))
            for name in ("initial_displacement", "initial_velocity")
        )
        displacement = self.parts.recentred(displacement)
        strain, rotations = self.kinematics.measure(self.basis.arrays, displacement.relative, None)
        history = np.zeros((self.basis.weights.size, self.material.history_size))
        return State(displacement, velocity, self._initial_temperature, strain, rotations, history)

    def displacement(self, step: Step, velocity: Vectors) -> Vectors:
        return step.base.displacement + velocity * step.size

    def moved(self, nearby: State, step: Step, velocity: Vectors) -> State:
        """The state at the end of a step with this velocity. The rest is as in `nearby`."""
        displacement = self.displacement(step, velocity)
        strain, rotations = self.kinematics.measure(self.basis.arrays, displacement.relative, nearby.rotations)
        return replace(nearby, displacement=displacement, velocity=velocity, strain=strain, rotations=rotations)

    def shape(self, state: State, nodes: slice = slice(None)) -> Floats:
        """The positions at which the equations hold, less each part's uniform displacement."""
        points = self.mesh.points[nodes]
        return points + state.displacement.relative[nodes] if self.kinematics.follows_rotation else points

    def rigid_modes(self, part: Part, state: State) -> RigidModes:
        return self.modes_at(part, self.shape(state, part.nodes))

    def modes_at(self, part: Part, shape: Floats) -> RigidModes:
        modes = self._undeformed_modes[part.index]
        if not (modes.count and self.kinematics.follows_rotation):
            return modes
        return RigidModes(part, shape, self.supports.fixed[part.nodes], modes.count)

    def turns(self, before: State, after: State) -> Floats:
        """Roughly the angle by which each part has turned from one state to another; 0 with linear kinematics."""
        if not self.kinematics.follows_rotation:
            return np.zeros(len(self.parts))
        cosines = np.abs(np.einsum("ij,ij->i", before.rotations, after.rotations)).reshape(len(self.mesh.cells), -1)
        return np.array([2 * np.arccos(min(cosines[part.cells].mean(), 1)) for part in self.parts])

    def motion_tangent(self, state: State, step: Step) -> BlockMatrix:
        return tangent_of(self.motion_terms, state, step, self.assembler.zeros(self.mesh.dimension))

    def _reference_temperatures(self) -> tuple[Floats | float, float]:
        """The stress-free temperature, and the absolute one that scales the heat of compression."""
        material = self.scene.body[0].material
        si = self.scene.units == "SI"
        stress_free: Floats | float = self._initial_temperature if si else 0.0
        if material.reference_temperature is not None:
            stress_free = material.reference_temperature
        if material.absolute_temperature is not None:
            return stress_free, material.absolute_temperature
        return stress_free, float(np.mean(stress_free)) - ABSOLUTE_ZERO if si else 1.0
