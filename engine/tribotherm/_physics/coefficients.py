"""A material's coefficients, at the centre of each cell, or once if they are uniform."""

import numpy as np

from .._arrays import Floats
from .._mesh.mesh import Mesh
from .._scene.material import Material
from .fields import Field

# The row of Voigt's matrix for each pair of axes.
VOIGT = {2: np.array([[0, 2], [2, 1]]), 3: np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])}


class Coefficients:
    """Stiffness-like tensors have the shape (cells, components, axes, components, axes)."""

    def __init__(self, material: Material, mesh: Mesh) -> None:
        self._material, self._dimension = material, mesh.dimension
        self.centres = mesh.points[mesh.cells].mean(axis=1)

    def positive(self, name: str) -> Floats:
        field, values = self._read(name)
        field.require(values[:, 0] > 0, "is not positive", self.centres)
        return values[:, 0]

    def elasticity(self) -> Floats:
        if self._material.elasticity is None:
            return self._isotropic("lame_mu", "lame_lambda")
        rows = VOIGT[self._dimension]
        return self._matrix("elasticity", definite=True)[:, rows[:, :, None, None], rows]

    def viscosity(self) -> Floats:
        return self._isotropic("viscous_mu", "viscous_lambda")

    def conductivity(self) -> Floats:
        return self._matrix("conductivity", definite=True)[:, None, :, None, :]

    def thermal_stress(self) -> Floats:
        return self._matrix("thermal_stress", definite=False)

    def _read(self, name: str) -> tuple[Field, Floats]:
        value = getattr(self._material, name)
        field = Field(
            f"body.material.{name}", [e for row in value for e in row] if isinstance(value, tuple) else [value]
        )
        return field, field.where_needed(self.centres)

    def _matrix(self, name: str, definite: bool) -> Floats:
        field, values = self._read(name)
        size = round(values.shape[1] ** 0.5)
        matrices = values.reshape(-1, size, size)
        if definite:
            spectrum = np.linalg.eigvalsh(matrices)
            complaint = "is negative" + " in some direction" * (size > 1)
            field.require(spectrum[:, 0] >= -1e-12 * np.abs(spectrum[:, -1]), complaint, self.centres)
        return matrices * np.eye(self._dimension) if size == 1 else matrices

    def _isotropic(self, first: str, second: str) -> Floats:
        """The tensor of 2 μ ε + λ tr ε I."""
        (shear_field, shear), (other_field, other) = self._read(first), self._read(second)
        shear_field.require(shear[:, 0] >= 0, "is negative", self.centres)
        stable = (other + 2 * shear / self._dimension)[:, 0] >= 0
        blamed = other_field if other_field.varies_in_space else shear_field
        blamed.require(stable, f"makes the body collapse ({second} < -2/{self._dimension} of {first})", self.centres)
        eye = np.eye(self._dimension)
        both_ways = np.einsum("ik,jl->ijkl", eye, eye) + np.einsum("il,jk->ijkl", eye, eye)
        return np.multiply.outer(shear[:, 0], both_ways) + np.multiply.outer(other[:, 0], np.multiply.outer(eye, eye))
