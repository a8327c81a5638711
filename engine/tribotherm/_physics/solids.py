"""The body's own forces during a step, with linear or corotational kinematics.

`deform` takes a trial velocity; the other methods then speak of that state.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Floats
from .._linalg.blocks import BlockMatrix
from .._linalg.threads import in_ranges, shares_for
from . import cell_kernels
from .coefficients import VOIGT, as_tensor
from .interval import Interval
from .loads import following_pressures
from .operators import Multiplier, operator_for
from .tangent import add_tangent
from .tensors import packed

if TYPE_CHECKING:
    from .problem import Problem

CELL_COST = 60  # in entries of a matrix
UNCHANGED = np.ones(1)


@dataclass(frozen=True)
class Survey:
    elastic_energy: float
    thermal_power: float
    viscous_power: float
    strained_volume: float
    nodal: Floats  # von Mises stress and heat flux, summed over each node's cells with their volumes


class Solid:
    strain: Floats | None = None  # the history that a step needs, besides the displacement
    turns: Floats | None = None  # each cell's rotation, as a quaternion
    following_loads: Floats | float = 0.0  # those that turn with the body; `resistance` has them taken off
    _velocity: Floats

    def __init__(self, problem: "Problem") -> None:
        self._problem, self._material, mesh = problem, problem.coefficients, problem.mesh
        law = problem.scene.body[0].material.viscosity_law
        self._multiplier = (
            Multiplier(law, "body.material.viscosity_law", self._material.centres, self._material.viscosity[:, 0, 0])
            if law
            else None
        )
        self._heating_share = problem.scene.body[0].material.viscous_heating
        self._cells = mesh.cells, problem.elements.gradients.reshape(-1), mesh.volumes, (0,) * mesh.dimension
        self._packed = packed(self._material.elasticity), packed(self._material.viscosity)
        self._shares = shares_for(CELL_COST * len(mesh.cells))

    def begin(self, interval: Interval, base: Floats, base_strain: Floats | None) -> None:
        self._interval, self._base, self._base_strain = interval, _less_first(base), base_strain

    def remember(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("_interval", "_base", "_base_strain", "_velocity", "strain", "turns")
        }

    def recall(self, memory: dict[str, Any]) -> None:
        """Enough for `matrix` to be as it was."""
        self.begin(Interval(**memory["_interval"]), memory["_base"], memory["_base_strain"])
        self._velocity, self.strain, self.turns = memory["_velocity"], memory["strain"], memory["turns"]

    def displacement(self) -> Floats:
        """Less a translation."""
        return self._base + self._interval.step * _less_first(self._velocity)

    def survey(self, temperature: Floats, strain_limit: float, with_fields: bool) -> Survey:
        problem = self._problem
        nodal, sums = np.zeros((self._shares, len(temperature) * with_fields, 4)), np.empty((self._shares, 4))
        state = self.displacement(), self._velocity, temperature, temperature - problem.stress_free
        conduction = problem.voigt_conductivity, problem.conduction_factors(temperature, self._interval.time)
        arguments = self._cells, self._coefficients(), state, self._corotated(), conduction, strain_limit

        def work(share: int, first: int, last: int) -> None:
            sums[share] = cell_kernels.survey(*arguments, nodal[share], first, last)

        self._for_cells(work)
        return Survey(*sums.sum(axis=0).tolist(), reduce(np.add, nodal))  # type: ignore[call-arg]

    def _rates(self) -> Floats:
        raise NotImplementedError

    def _corotated(self) -> tuple[Floats, Floats, Floats, float] | None:
        return None

    def _viscous_power(self) -> Floats:
        """Were the viscosity linear."""
        rates = self._rates()
        return np.einsum("ni,ni->n", (rates[:, None] @ self._material.viscosity)[:, 0], rates)

    def _coefficients(self) -> cell_kernels.Material:
        material, multiplier = self._material, self._multiplier
        factors = multiplier.at(self._viscous_power(), self._interval.time) if multiplier else UNCHANGED
        return *self._packed, factors, material.thermal_stress

    def _cell_heat(self, strains: Floats, bases: Floats, step: float, absolute: float) -> Floats:
        heat = np.zeros((self._shares, len(self._velocity), 1))
        arguments = self._cells, self._coefficients(), strains, bases, step, absolute, self._heating_share
        self._for_cells(lambda share, *span: cell_kernels.add_heat(*arguments, heat[share], *span))
        return reduce(np.add, heat)

    def _for_cells(self, work: Callable[[int, int, int], object]) -> None:
        in_ranges(work, len(self._problem.mesh.cells), self._shares)


def _less_first(values: Floats) -> Floats:
    """Taking out a translation keeps a long journey from drowning the strain in rounding."""
    return values - np.tile(values[0], (len(values), 1))  # broadcasting rows this short is five times slower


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
            constant = self._step * self._elasticity.blocks
            np.einsum("nii->ni", constant)[:] += problem.mass.blocks[:, 0] / self._step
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
            rates = self._rates()
            heat += self._cell_heat(rates, np.zeros_like(rates), 1.0, 0.0)
        return heat

    def resistance(self, temperature: Floats) -> tuple[Floats, float]:
        """mass · v / step plus the internal forces, and the size of the thermal ones among them."""
        thermal = self._coupling @ (temperature - self._problem.stress_free)
        return self._operator.apply(self._velocity, self._interval.time) + self._prestress - thermal, float(
            np.linalg.norm(thermal)
        )

    def resistance_nearby(self, velocity: Floats, temperature: Floats, resistance: Floats) -> Floats:
        """Deform to a velocity that differs at a few nodes from the last, which gave `resistance`."""
        before, self._velocity = self._velocity, velocity
        if not self.is_linear:
            return self.resistance(temperature)[0]
        self.matrix().add_few(velocity - before, changed := resistance.copy())
        return changed

    def rounding_velocity(self) -> Floats:
        """Times the matrix's diagonal and the machine's precision, this is the noise in `resistance`."""
        return self._velocity

    def matrix(self) -> BlockMatrix:
        return self._operator.matrix(self._velocity, self._interval.time)

    def _rates(self) -> Floats:
        rates = np.empty((len(self._problem.mesh.cells), 6))
        self._for_cells(lambda _, *span: cell_kernels.linear_strains(self._cells, self._velocity, rates, *span))
        return rates


class CorotationalSolid(Solid):
    """Elastic, viscous and thermal stress all live in each cell's own turned frame."""

    is_corotational, is_linear = True, False
    strain: Floats
    turns: Floats

    def __init__(self, problem: "Problem") -> None:
        super().__init__(problem)
        self.turns = np.tile([1.0, 0, 0, 0], (len(problem.mesh.cells), 1))
        self._pressures = following_pressures(problem.scene.body[0], problem.mesh)

    def deform(self, velocity: Floats) -> None:
        mesh, guesses, self._velocity = self._problem.mesh, self.turns, velocity
        self._displacement = self.displacement()
        self.turns, self.strain = np.empty_like(guesses), np.empty((len(guesses), 6))
        arguments = self._cells, self._displacement, guesses, self.turns, self.strain
        self._for_cells(lambda _, *span: cell_kernels.corotated_strains(*arguments, *span))
        pressing = (each.at(self._interval.time, mesh.points + self._displacement) for each in self._pressures)
        self.following_loads = sum(pressing, 0.0)

    def heat(self) -> Floats:
        if not (self._heating_share or self._material.thermal_stress.any()):
            return np.zeros((len(self._velocity), 1))
        return self._cell_heat(*self._corotated()[1:], self._problem.absolute)

    def resistance(self, temperature: Floats) -> tuple[Floats, float]:
        problem, forces, squares = (
            self._problem,
            np.zeros((self._shares, *self._velocity.shape)),
            np.zeros(self._shares),
        )
        arguments = self._cells, self._coefficients(), *self._corotated(), temperature - problem.stress_free

        def work(share: int, first: int, last: int) -> None:
            squares[share] = cell_kernels.add_corotated_forces(*arguments, forces[share], first, last)

        self._for_cells(work)
        # The force on a facet of the boundary, times the root of their number.
        size = np.sqrt(squares.sum() / len(self.strain)) * problem.boundary_force_scale
        inertia = problem.momentum(self._velocity) / self._interval.step
        return reduce(np.add, forces, inertia - self.following_loads), float(size)

    def resistance_nearby(self, velocity: Floats, temperature: Floats, resistance: Floats) -> Floats:
        self.deform(velocity)
        return self.resistance(temperature)[0]

    def rounding_velocity(self) -> Floats:
        return np.abs(self._displacement) / self._interval.step / 4 + self._problem.facet_size / self._interval.step / 4

    def matrix(self) -> BlockMatrix:
        """The tangent in the present shape, less the stress's own part."""
        problem, step, d = self._problem, self._interval.step, self._problem.mesh.dimension
        (elasticity, viscosity), factors = self._packed, UNCHANGED
        if self._multiplier:
            factors = self._multiplier.steepest(self._viscous_power(), self._interval.time)
        blocks = problem.mass.blocks / step * np.eye(d)
        material = elasticity, viscosity, factors, self._material.thermal_stress
        add_tangent(self._cells, problem.elements.slots, material, self.turns, self.strain, step, blocks)
        return BlockMatrix(problem.graph, blocks)

    def turn_since(self, turns: Floats) -> Floats:
        """The one rotation that best takes the cells from these turns to their present ones."""
        d, stride = self._problem.mesh.dimension, 1 + len(turns) // 5000
        mean = cell_kernels.mean_turn(self.turns, turns, self._problem.mesh.volumes, stride)
        left, _, right = np.linalg.svd(mean[:d, :d])
        left[:, -1] *= np.sign(np.linalg.det(left @ right))
        return left @ right

    def _corotated(self) -> tuple[Floats, Floats, Floats, float]:
        return (
            self.turns,
            self.strain,
            self.strain if self._base_strain is None else self._base_strain,
            self._interval.step,
        )

    def _rates(self) -> Floats:
        _, strain, base, step = self._corotated()
        return (strain - base) / step
