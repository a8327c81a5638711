"""The left-hand sides of the equations of motion and of heat."""

import numpy as np

from .._arrays import Floats, Ints
from .._errors import SceneError
from .._linalg.blocks import BlockMatrix
from .._linalg.compiling import kernel
from .._scene.material import PowerLaw
from .assembly import Elements
from .fields import Field


class LinearOperator:
    """A constant matrix plus −div(tensor ∇·)."""

    def __init__(self, constant: BlockMatrix, elements: Elements, tensor: Floats) -> None:
        self._matrix = elements.stiffness(tensor)
        np.add(self._matrix.blocks, constant.blocks, out=self._matrix.blocks)

    def apply(self, values: Floats, time: float) -> Floats:
        return self._matrix @ values

    def matrix(self, values: Floats, time: float) -> BlockMatrix:
        """A symmetric matrix that stands in for the operator near these values."""
        return self._matrix


class Multiplier:
    """What a power law multiplies a linear operator by in each cell.

    Its argument is the gradient along x alone that would dissipate as much as the true one. That makes the flux
    the derivative of a convex potential, so the operator is strongly monotone for any tensor.
    """

    def __init__(self, law: PowerLaw, key: str, centres: Floats, along_x: Floats) -> None:
        self._law, self._factor, self._centres, self._along_x = (
            law,
            Field(f"{key}.factor", [law.factor]),
            centres,
            along_x,
        )
        self._factor_at: tuple[float, Floats] | None = None
        if not along_x.any():
            raise SceneError(f"{key} has no effect, because the coefficient that it scales is 0.")

    def at(self, linear_power: Floats, time: float) -> Floats:
        if not self._factor_at or self._factor_at[0] != time:
            self._factor_at = time, self._factor.where_needed(self._centres, time)[:, 0]
            self._factor.require(
                self._factor_at[1] >= 0 if time == 0 else self._factor_at[1] > 0, "is not positive", self._centres, time
            )
        return self._factor_at[1] * self._law.multiplier(
            np.maximum(linear_power, 0) / np.maximum(self._along_x, 1e-300)
        )

    def steepest(self, linear_power: Floats, time: float) -> Floats:
        """The steeper of secant and tangent: iterating with it never overshoots."""
        return self.at(linear_power, time) * max(1, self._law.exponent)


class PowerLawOperator:
    """A constant matrix plus −div(multiplier · tensor ∇·)."""

    def __init__(self, constant: BlockMatrix, elements: Elements, tensor: Floats, multiplier: Multiplier) -> None:
        self._constant, self._elements, self._multiplier = constant, elements, multiplier
        self._tensor = np.ascontiguousarray(tensor)

    def apply(self, values: Floats, time: float) -> Floats:
        mesh, gradients, result = self._elements.mesh, self._elements.gradients, self._constant @ values
        fluxes, power = _linear_fluxes(mesh.cells, gradients, self._tensor, values)
        _add_divergence(mesh.cells, gradients, fluxes, mesh.volumes * self._multiplier.at(power, time), result)
        return result

    def matrix(self, values: Floats, time: float) -> BlockMatrix:
        power = _linear_fluxes(self._elements.mesh.cells, self._elements.gradients, self._tensor, values)[1]
        varying = self._elements.stiffness(self._tensor, self._multiplier.steepest(power, time))
        return BlockMatrix(varying.graph, self._constant.blocks + varying.blocks)


Operator = LinearOperator | PowerLawOperator


def operator_for(constant: BlockMatrix, elements: Elements, tensor: Floats, multiplier: Multiplier | None) -> Operator:
    return (
        PowerLawOperator(constant, elements, tensor, multiplier)
        if multiplier
        else LinearOperator(constant, elements, tensor)
    )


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
