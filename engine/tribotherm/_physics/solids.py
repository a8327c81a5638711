"""The body's own forces during a step, with linear or corotational kinematics.

`deform` takes a trial velocity; the other methods then speak of that state.
"""

from collections.abc import Callable
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats
from .._linalg.blocks import BlockMatrix
from .._linalg.threads import COUNT, in_parallel
from .cell_kernels import add_corotated_forces, corotated_strains, linear_strains
from .coefficients import VOIGT, as_tensor
from .interval import Interval
from .loads import following_pressures
from .operators import Multiplier, operator_for

if TYPE_CHECKING:
    from .problem import Problem

CELLS_WORTH_SHARING = 4000


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return vectors @ matrices[0] if len(matrices) == 1 else np.einsum("nij,nj->ni", matrices, vectors)


class Solid:
    strain: Floats | None = None  # the history that a step needs, besides the displacement
    following_loads: Floats | float = 0.0  # those that turn with the body; `resistance` has them taken off
    _velocity: Floats

    def __init__(self, problem: "Problem") -> None:
        self._problem, self._material = problem, problem.coefficients
        law = problem.scene.body[0].material.viscosity_law
        self._multiplier = (
            Multiplier(law, "body.material.viscosity_law", self._material.centres, self._material.viscosity[:, 0, 0])
            if law
            else None
        )
        self._heating_share = problem.scene.body[0].material.viscous_heating
        self._shares = COUNT if len(problem.mesh.cells) > CELLS_WORTH_SHARING else 1

    def begin(self, interval: Interval, base: Floats, base_strain: Floats | None) -> None:
        # Taking out a translation keeps a long journey from drowning the strain in rounding.
        self._interval, self._base, self._base_strain = interval, base - base[0], base_strain

    def displacement(self) -> Floats:
        """Less a translation."""
        return self._base + self._interval.step * (self._velocity - self._velocity[0])

    def strains(self) -> tuple[Floats, Floats]:
        """The strain and its rate, for each cell."""
        raise NotImplementedError

    def viscous_stress(self, rate: Floats) -> Floats:
        stress = _times(self._material.viscosity, rate)
        if not self._multiplier:
            return stress
        return stress * self._multiplier.at(np.einsum("ij,ij->i", rate, stress), self._interval.time)[:, None]

    def thermal_stress(self, temperature: Floats) -> Floats:
        rise, stress = (
            self._problem.cell_means @ (temperature - self._problem.stress_free),
            self._material.thermal_stress,
        )
        return rise @ stress if len(stress) == 1 else rise * stress

    def elastic_stress(self, strain: Floats) -> Floats:
        return _times(self._material.elasticity, strain)

    def turned(self, vectors: Floats) -> Floats:
        """A vector of each cell, from the body's own axes to the scene's."""
        return vectors

    def _nodal_heat(self, per_volume: Floats) -> Floats:
        return (self._problem.cell_shares @ (per_volume * self._problem.mesh.volumes))[:, None]

    def _for_cells(self, work: Callable[[int, int, int], object]) -> None:
        count, shares = len(self._problem.mesh.cells), self._shares
        in_parallel(lambda share: work(share, count * share // shares, count * (share + 1) // shares), shares)


class LinearSolid(Solid):
    is_corotational = False

    def __init__(self, problem: "Problem") -> None:
        super().__init__(problem)
        dimension, elements = problem.mesh.dimension, problem.elements
        self._elasticity = elements.stiffness(as_tensor(self._material.elasticity, dimension))
        rows = VOIGT[:dimension, :dimension]
        self._coupling = elements.coupling(self._material.thermal_stress[:, rows])
        self._compression = self._coupling.transposed()
        self._step = 0.0
        self.is_linear = self._multiplier is None

    def begin(self, interval: Interval, base: Floats, base_strain: Floats | None) -> None:
        super().begin(interval, base, base_strain)
        problem, dimension = self._problem, self._problem.mesh.dimension
        if self._step != interval.step:
            self._step = interval.step
            constant = problem.mass.blocks / self._step * np.eye(dimension) + self._step * self._elasticity.blocks
            viscosity = as_tensor(self._material.viscosity, dimension)
            self._operator = operator_for(
                BlockMatrix(problem.graph, constant), problem.elements, viscosity, self._multiplier
            )
        self._prestress = self._elasticity @ self._base

    def deform(self, velocity: Floats) -> None:
        self._velocity = velocity

    def heat(self) -> Floats:
        heat = -self._problem.absolute * (self._compression @ self._velocity)
        if self._heating_share:
            rate = self._strain_of(self._velocity)
            heat += self._heating_share * self._nodal_heat(np.einsum("ij,ij->i", rate, self.viscous_stress(rate)))
        return heat

    def resistance(self, temperature: Floats) -> tuple[Floats, float]:
        """mass · v / step plus the internal forces, and the size of the thermal ones among them."""
        thermal = self._coupling @ (temperature - self._problem.stress_free)
        return self._operator.apply(self._velocity, self._interval.time) + self._prestress - thermal, float(
            np.linalg.norm(thermal)
        )

    def rounding_velocity(self) -> Floats:
        """Times the matrix's diagonal and the machine's precision, this is the noise in `resistance`."""
        return self._velocity

    def matrix(self) -> tuple[BlockMatrix, None]:
        return self._operator.matrix(self._velocity, self._interval.time), None

    def strains(self) -> tuple[Floats, Floats]:
        return self._strain_of(self.displacement()), self._strain_of(self._velocity)

    def _strain_of(self, values: Floats) -> Floats:
        cells, strains = self._problem.mesh.cells, np.empty((len(self._problem.mesh.cells), 6))
        self._for_cells(
            lambda _, *span: linear_strains(cells, self._problem.elements.gradients, values, strains, *span)
        )
        return strains


class CorotationalSolid(Solid):
    """Elastic, viscous and thermal stress all live in each cell's own turned frame."""

    is_corotational, is_linear = True, False
    strain: Floats

    def __init__(self, problem: "Problem") -> None:
        super().__init__(problem)
        self._turns = np.tile([1.0, 0, 0, 0], (len(problem.mesh.cells), 1))
        self._rotations = np.empty((len(problem.mesh.cells), 3, 3))
        self._pressures = following_pressures(problem.scene.body[0], problem.mesh)
        self._viscous = bool(self._material.viscosity.any())

    def deform(self, velocity: Floats) -> None:
        mesh, step = self._problem.mesh, self._interval.step
        self._velocity = velocity
        self._displacement = self.displacement()
        if not np.isfinite(self._turns[:, 0].sum()):  # after a step that overflowed
            self._turns[:] = 1, 0, 0, 0
        self.strain = np.empty((len(mesh.cells), 6))
        arrays = (
            mesh.cells,
            self._problem.elements.gradients,
            self._displacement,
            self._turns,
            self._rotations,
            self.strain,
        )
        self._for_cells(lambda _, *span: corotated_strains(*arrays, *span))
        pressing = (each.at(self._interval.time, mesh.points + self._displacement) for each in self._pressures)
        self.following_loads = sum(pressing, 0.0)
        self._rate = (
            np.zeros_like(self.strain) if self._base_strain is None else (self.strain - self._base_strain) / step
        )
        self._viscous_stress = self.viscous_stress(self._rate) if self._viscous else np.zeros((1, 6))

    def heat(self) -> Floats:
        stress = -self._problem.absolute * self._material.thermal_stress
        if self._heating_share:
            stress = stress + self._heating_share * self._viscous_stress
        return self._nodal_heat(
            self._rate @ stress[0] if len(stress) == 1 else np.einsum("ij,ij->i", self._rate, stress)
        )

    def resistance(self, temperature: Floats) -> tuple[Floats, float]:
        problem, mesh, thermal = self._problem, self._problem.mesh, self.thermal_stress(temperature)
        stress = self.elastic_stress(self.strain)
        stress += self._viscous_stress
        stress -= thermal
        forces = np.zeros((self._shares, *self._velocity.shape))
        arrays = mesh.cells, problem.elements.gradients, mesh.volumes, self._rotations, self.strain, stress
        self._for_cells(lambda share, *span: add_corotated_forces(*arrays, forces[share], *span))
        # The force on a facet of the boundary, times the root of their number.
        size = np.linalg.norm(thermal[:, 0]) / np.sqrt(len(thermal)) * problem.boundary_force_scale
        return problem.momentum(self._velocity) / self._interval.step + forces.sum(
            axis=0
        ) - self.following_loads, float(size)

    def rounding_velocity(self) -> Floats:
        return np.abs(self._displacement) / self._interval.step / 4 + self._problem.facet_size / self._interval.step / 4

    def matrix(self) -> tuple[BlockMatrix, Floats]:
        """The tangent in the present shape, less the stress's own part, and the rotations that it was made for."""
        problem, step, d = self._problem, self._interval.step, self._problem.mesh.dimension
        viscosity, turn = self._material.viscosity, self._rotations[:, :d, :d]
        if self._multiplier:
            power = np.einsum("ij,ij->i", self._rate, _times(viscosity, self._rate))
            viscosity = viscosity * self._multiplier.steepest(power, self._interval.time)[:, None, None]
        tensor = as_tensor(step * self._material.elasticity + viscosity, d)
        stretch = np.eye(3) + self.strain[:, VOIGT] * (1 + np.eye(3)) / 2
        stretch[~(np.linalg.eigvalsh(np.nan_to_num(stretch))[:, 0] > 0.3)] = np.eye(3)  # crushed cells
        # The strain changes by about √U Rᵀ D R √U, where D is the stretching in the present shape.
        carry = turn @ (np.eye(d) + stretch[:, :d, :d]) / 2
        for _ in range(4):
            tensor = (tensor.reshape(len(tensor), d, -1).transpose(0, 2, 1) @ carry.transpose(0, 2, 1)).reshape(
                -1, d, d, d, d
            )
        # Gradients in the present shape make the matrix blind to exactly the present rigid motions.
        present = copy(problem.elements)
        present.gradients = np.ascontiguousarray(present.gradients @ np.linalg.inv(turn @ stretch[:, :d, :d]))
        blocks = problem.mass.blocks / step * np.eye(d) + present.stiffness(tensor).blocks
        return BlockMatrix(problem.graph, blocks), self._rotations * problem.mesh.volumes[:, None, None]

    def turn_since(self, weighted_rotations: Floats) -> Floats:
        """The one rotation that best takes the body from how `matrix` found it to how it is."""
        d = self._problem.mesh.dimension
        mean = np.einsum(
            "ijkj->ik", (self._rotations.reshape(-1, 9).T @ weighted_rotations.reshape(-1, 9)).reshape(3, 3, 3, 3)
        )
        left, _, right = np.linalg.svd(mean[:d, :d])
        left[:, -1] *= np.sign(np.linalg.det(left @ right))
        return left @ right

    def strains(self) -> tuple[Floats, Floats]:
        return self.strain, self._rate

    def turned(self, vectors: Floats) -> Floats:
        dimension = vectors.shape[1]
        return np.einsum("nij,nj->ni", self._rotations[:, :dimension, :dimension], vectors)
