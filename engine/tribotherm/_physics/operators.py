"""The left-hand sides of the equations of motion and of heat."""

import numpy as np

from .._arrays import Floats, Ints
from .._errors import SceneError
from .._linalg.blocks import BlockMatrix
from .._linalg.threads import kernel
from .._scene.material import PowerLaw
from .assembly import Elements
from .fields import Field


class LinearOperator:
    """A constant matrix plus −div(tensor ∇·)."""

    is_linear = True

    def __init__(self, constant: BlockMatrix, elements: Elements, tensor: Floats) -> None:
        self._matrix = BlockMatrix(constant.graph, constant.blocks + elements.stiffness(tensor).blocks)

    def apply(self, values: Floats, time: float) -> Floats:
        return self._matrix @ values

    def matrix(self, values: Floats, time: float) -> BlockMatrix:
        """A symmetric matrix that stands in for the operator near these values."""
        return self._matrix


class PowerLawOperator:
    """A constant matrix plus −div(factor · m(s) · tensor ∇·).

    s is the gradient along x alone that would dissipate as much as the true one. That makes the flux
    the derivative of a convex potential, so the operator is strongly monotone for any tensor.
    """

    is_linear = False

    def __init__(
        self, constant: BlockMatrix, elements: Elements, tensor: Floats, law: PowerLaw, key: str, centres: Floats
    ) -> None:
        self._constant, self._elements, self._tensor = constant, elements, np.ascontiguousarray(tensor)
        self._law, self._factor, self._centres = law, Field(f"{key}.factor", [law.factor]), centres
        self._factor_at: tuple[float, Floats] | None = None
        if not tensor.any():
            raise SceneError(f"{key} has no effect, because the coefficient that it scales is 0.")

    def apply(self, values: Floats, time: float) -> Floats:
        fluxes, multipliers = self._fluxes(values, time)
        mesh, result = self._elements.mesh, self._constant @ values
        _add_divergence(mesh.cells, self._elements.gradients, fluxes, mesh.volumes * multipliers, result)
        return result

    def matrix(self, values: Floats, time: float) -> BlockMatrix:
        # The steeper of secant and tangent: iterating with it never overshoots.
        weights = self._fluxes(values, time)[1] * max(1, self._law.exponent)
        varying = self._elements.stiffness(self._tensor, weights)
        return BlockMatrix(varying.graph, self._constant.blocks + varying.blocks)

    def _fluxes(self, values: Floats, time: float) -> tuple[Floats, Floats]:
        if not self._factor_at or self._factor_at[0] != time:
            self._factor_at = time, self._factor.where_needed(self._centres, time)[:, 0]
            self._factor.require(self._factor_at[1] > 0, "is not positive", self._centres, time)
        fluxes, power = _linear_fluxes(self._elements.mesh.cells, self._elements.gradients, self._tensor, values)
        squared_size = np.maximum(power, 0) / np.maximum(self._tensor[:, 0, 0, 0, 0], 1e-300)
        return fluxes, self._factor_at[1] * self._law.multiplier(squared_size)


Operator = LinearOperator | PowerLawOperator


@kernel
def _linear_fluxes(cells: Ints, gradients: Floats, tensors: Floats, values: Floats) -> tuple[Floats, Floats]:
    size, dimension = values.shape[1], gradients.shape[2]
    fluxes, power = np.zeros((len(cells), size, dimension)), np.zeros(len(cells))
    slope = np.empty((size, dimension))
    for cell in range(len(cells)):
        tensor = tensors[cell % len(tensors)]
        for i in range(size):
            for j in range(dimension):
                slope[i, j] = 0
                for corner in range(1, dimension + 1):  # differences, so that a large common value cancels exactly
                    rise = values[cells[cell, corner], i] - values[cells[cell, 0], i]
                    slope[i, j] += rise * gradients[cell, corner, j]
        for i in range(size):
            for j in range(dimension):
                for k in range(size):
                    for m in range(dimension):
                        fluxes[cell, i, j] += tensor[i, j, k, m] * slope[k, m]
                power[cell] += fluxes[cell, i, j] * slope[i, j]
    return fluxes, power


@kernel
def _add_divergence(cells: Ints, gradients: Floats, fluxes: Floats, weights: Floats, result: Floats) -> None:
    for cell in range(len(cells)):
        for corner in range(cells.shape[1]):
            for i in range(fluxes.shape[1]):
                for j in range(fluxes.shape[2]):
                    result[cells[cell, corner], i] += weights[cell] * fluxes[cell, i, j] * gradients[cell, corner, j]
