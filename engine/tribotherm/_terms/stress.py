"""∫ σ : δε(w), for any kinematics and material."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .._fem.assembly import Assembler
from .._fem.parts import Parts
from .._fem.state import State, Step
from .._linalg.blocks import BlockMatrix
from .._linalg.threads import in_ranges
from .._materials.material import Material
from .cell_loop import summed_over_cells, threads_for
from .kinematics.kinematics import Kinematics
from .stress_kernels import Inputs, kernels_for
from .term import Role


@dataclass(frozen=True)
class Survey:
    """What a converged state holds besides its forces. The first five have an entry for each part."""

    energy: Floats
    dissipation: Floats
    thermal_power: Floats
    strained_volume: Floats  # beyond the limit of the kinematics
    inverted_points: Floats
    weighted_von_mises: Floats  # ∫ von Mises stress × φa
    history: Floats


class Stress:
    role: Role = "internal"

    def __init__(
        self, assembler: Assembler, kinematics: Kinematics, material: Material, stress_free: Floats | float
    ) -> None:
        self._basis = assembler.basis.arrays
        self._slots = assembler.slots
        self._kinematics = kinematics
        self._material = material
        self.stress_free = stress_free  # the temperature
        self._kernels = kernels_for(
            kinematics.strain_and_rate,
            kinematics.nominal_stress,
            kinematics.variation,
            material.respond,
            material.tangent,
        )
        self.has_constant_tangent = material.has_constant_tangent and not kinematics.follows_rotation

    def residual(self, state: State, step: Step) -> Floats:
        arguments = self._basis, self._inputs(state, step)
        return summed_over_cells(self._kernels.add_forces, arguments, self._basis, state.velocity.relative.shape)

    def add_tangent(self, state: State, step: Step, matrix: BlockMatrix) -> None:
        self._kernels.add_tangent(self._basis, self._inputs(state, step), self._slots, matrix.blocks)

    def heat(self, state: State, step: Step) -> Floats:
        """∫ (the heat that the material makes) η"""
        if not self._material.makes_heat:
            return np.zeros_like(state.temperature)
        arguments = self._basis, self._inputs(state, step)
        return summed_over_cells(self._kernels.add_heat, arguments, self._basis, state.temperature.shape)

    def survey(self, state: State, step: Step, parts: Parts) -> Survey:
        inputs = self._inputs(state, step)
        arguments = self._basis, inputs, self._kinematics.strain_limit
        stresses = np.zeros((threads_for(self._basis), *state.temperature.shape))
        sums = np.zeros((len(stresses), len(parts), 5))

        def work(thread: int, first: int, last: int) -> None:
            for part in parts:
                span = max(first, part.cells.start), min(last, part.cells.stop)
                sums[thread, part.index] = self._kernels.survey(*arguments, stresses[thread], *span)

        in_ranges(work, len(self._basis.cells), len(stresses))
        return Survey(*sums.sum(axis=0).T, stresses.sum(axis=0), inputs.new_history)  # type: ignore[call-arg]

    def _inputs(self, state: State, step: Step) -> Inputs:
        return Inputs(
            self._kinematics.arrays(state, step),
            self._material.parameters(step.time),
            state.temperature - self.stress_free,
            step.base.history,
            np.empty(step.base.history.shape),
            float(step.size),
        )
