"""The material that a scene asks for."""

from .coefficients import Coefficients
from .kelvin_voigt import KelvinVoigt
from .material import Material
from .power_law_viscosity import PowerLawViscosity


def material_for(coefficients: Coefficients, absolute_temperature: float) -> Material:
    if law := coefficients.description.viscosity_law:
        return PowerLawViscosity(coefficients, absolute_temperature, law)
    return KelvinVoigt(coefficients, absolute_temperature)
