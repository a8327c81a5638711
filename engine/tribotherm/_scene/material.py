"""What a body is made of."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from .._arrays import Floats
from .fields import (
    POSITION,
    Number,
    Part,
    ScalarOfPosition,
    ScalarOfPositionAndTime,
    Stiffness,
    about,
    scalar_kind,
    tensor_kind,
    unpacked,
)

Positive = Annotated[float | str, unpacked(*scalar_kind(POSITION, above=0))]
NotNegative = Annotated[float | str, unpacked(*scalar_kind(POSITION, least=0))]
Matrix = tuple[tuple[float | str, ...], ...]
Tensor = Annotated[float | str | Matrix, unpacked(*tensor_kind())]
NotNegativeTensor = Annotated[float | str | Matrix, unpacked(*tensor_kind(least=0))]
VOIGT_ORDER = "Rows and columns go xx, yy, zz, yz, xz, xy, or in 2D xx, yy, xy, with engineering shear strains."


class PowerLaw(Part, title="Power law"):
    """Multiplies a linear operator by `factor` · (1 + (s / scale)²)^((exponent − 1) / 2), kept within `limit`."""

    law: Literal["power"]
    exponent: Number = about(
        "Exponent", "Below 1 it thins as the rate or gradient grows; above 1 it thickens.", start=0.5, gt=0
    )
    scale: Number = about("Scale", "The strain rate or gradient from which the power law takes over.", 1.0, gt=0)
    limit: Number = about(
        "Limit", "The operator changes by at most this factor, as the paper's theory needs.", 100.0, ge=1
    )
    factor: ScalarOfPositionAndTime = about("Factor", "A further positive factor, which may change in time.", 1.0)

    def multiplier(self, squared_size: Floats) -> Floats:
        return ((1 + squared_size / self.scale**2) ** ((self.exponent - 1) / 2)).clip(1 / self.limit, self.limit)


class Material(Part, title="Material"):
    density: Positive = about("Density", "ρ: mass per volume.", start=1)
    lame_mu: NotNegative | None = about("Shear modulus", "μ: stiffness against a change of shape.", None, start=10)
    lame_lambda: ScalarOfPosition | None = about(
        "Lamé's λ", "λ: further stiffness against a change of volume.", None, start=10
    )
    elasticity: Stiffness | None = about(
        "Stiffness matrix", f"B, in place of μ and λ. {VOIGT_ORDER}", None, replaces=["lame_mu", "lame_lambda"]
    )
    viscous_mu: NotNegative = about("Shear viscosity", "φ: damps changes of shape.", 0.0)
    viscous_lambda: ScalarOfPosition = about("Volume viscosity", "ξ: further damps changes of volume.", 0.0)
    heat_capacity: Positive = about("Heat capacity", "c_p: heat per mass and degree.", 1.0)
    conductivity: NotNegativeTensor = about("Conductivity", "κ: how fast heat spreads.", 0.0)
    thermal_stress: Tensor = about("Thermal stress", "c: the pressure per degree that expands the body.", 0.0)
    reference_temperature: Number = about(
        "Stress-free at", "θ_ref: the temperature at which there is no thermal stress.", 0.0
    )
    absolute_temperature: Number = about(
        "Compression heating", "T_ref: 1 in the paper. With real units, the absolute temperature in kelvin.", 1.0, ge=0
    )
    viscosity_law: PowerLaw | None = about(
        "Viscosity law", "How viscosity depends on the strain rate and on time.", None, absent="Linear"
    )
    conduction_law: PowerLaw | None = about(
        "Conduction law", "How conductivity depends on the temperature gradient and on time.", None, absent="Linear"
    )

    @model_validator(mode="after")
    def _one_elasticity(self) -> Self:
        given = [name for name in ("lame_mu", "lame_lambda") if getattr(self, name) is not None]
        if self.elasticity and given:
            raise ValueError(f"elasticity takes the place of {' and '.join(given)}; give one or the other")
        if not self.elasticity and len(given) < 2:
            raise ValueError("needs lame_mu and lame_lambda, or an elasticity matrix")
        return self
