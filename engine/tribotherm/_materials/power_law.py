"""What a power law multiplies a linear viscosity or conductivity by.

Its argument is the rate or gradient along x alone that would dissipate as much as the true one. That makes the flux
the derivative of a convex potential, so the operator is strongly monotone for any tensor.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._errors import SceneError
from .._fem.fields import Field
from .._fem.tensors import own
from .._linalg.compiling import inlined
from .._scene.material import PowerLaw, power_multiplier

_power_multiplier = inlined(power_multiplier)


class PowerLawParameters(NamedTuple):
    exponent: float
    scale: float
    limit: float
    factor: Floats
    along_x: Floats  # the linear coefficient


class PowerLawField:
    def __init__(self, law: PowerLaw, key: str, centres: Floats, along_x: Floats) -> None:
        if not along_x.any():
            raise SceneError(f"{key} has no effect, because the coefficient that it scales is 0.")
        self._law = law
        self._factor = Field(f"{key}.factor", [law.factor])
        self._centres = centres
        self._along_x = np.maximum(along_x, np.finfo(float).tiny)
        self.at = lru_cache(maxsize=1)(self._at)

    def _at(self, time: float) -> PowerLawParameters:
        law = self._law
        factor = self._factor.where_needed(self._centres, time)[:, 0].copy()
        self._factor.require(factor >= 0 if time == 0 else factor > 0, "is not positive", self._centres, time)
        return PowerLawParameters(float(law.exponent), float(law.scale), float(law.limit), factor, self._along_x)


@inlined
def multiplier(law: PowerLawParameters, cell: int, linear_dissipation: float) -> float:
    squared_size = max(linear_dissipation, 0.0) / law.along_x[own(law.along_x, cell)]
    return law.factor[own(law.factor, cell)] * _power_multiplier(squared_size, law.exponent, law.scale, law.limit)


@inlined
def steepest_multiplier(law: PowerLawParameters, cell: int, linear_dissipation: float) -> float:
    """The steeper of secant and tangent: iterating with it never overshoots."""
    return multiplier(law, cell, linear_dissipation) * max(1.0, law.exponent)
