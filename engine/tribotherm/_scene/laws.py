"""Contact laws. Each is its scene table together with its mathematics, per unit of contact area."""

from typing import Literal

import numpy as np

from .._arrays import Floats
from .fields import Number, Part, about


class LinearCompliance(Part, title="Linear"):
    law: Literal["linear"]
    hardness: Number = about(
        "Hardness", "Pressure per unit of depth. A harder foundation is entered less.", start=200, ge=0
    )

    def pressure(self, depth: Floats) -> Floats:
        return self.hardness * np.maximum(depth, 0)

    def slope(self, depth: Floats) -> Floats:
        return self.hardness * (depth > 0)

    def resolve(self, trial: Floats, give: Floats) -> Floats:
        """The depth that solves `depth + give * pressure(depth) = trial`."""
        return trial / (1 + give * self.slope(trial))


class LogarithmicFriction(Part, title="Logarithmic"):
    law: Literal["logarithmic"]
    bound: Number = about(
        "Bound", "The traction at which slip starts. It then falls as bound / (1 + speed).", start=0.1, ge=0
    )

    def traction(self, speed: Floats) -> Floats:
        return self.bound / (1 + speed)

    def slope(self, speed: Floats) -> Floats:
        return -self.bound / (1 + speed) ** 2

    def softening(self) -> float:
        """The steepest fall of traction with speed."""
        return self.bound

    def resolve(self, trial: Floats, give: Floats) -> Floats:
        """The speed that solves `speed + give * traction(speed) = trial`, or exactly 0 for sticking."""
        excess = np.maximum(trial - give * self.bound, 0)
        root = np.sqrt((trial - 1) ** 2 + 4 * excess)
        # Below 1 the usual form of this root cancels, and slow slip would be lost in rounding.
        return np.where(trial < 1, 2 * excess / (root + np.abs(1 - trial) + 1e-300), (trial - 1 + root) / 2)


class LinearHeating(Part, title="Linear"):
    law: Literal["linear"]
    coefficient: Number = about("Coefficient", "Heat inflow per unit of slip speed.", start=0.2, ge=0)

    def inflow(self, speed: Floats) -> Floats:
        return self.coefficient * speed


class LinearExchange(Part, title="Linear"):
    law: Literal["linear"] = "linear"
    coefficient: Number = about("Coefficient", "Heat inflow per degree of difference.", start=0.1, ge=0)
    temperature: Number = about("Temperature", "The foundation's own temperature.", start=0)

    def inflow(self, temperature: Floats) -> Floats:
        return self.coefficient * (self.temperature - temperature)

    def slope(self, temperature: Floats) -> Floats:
        return np.full_like(temperature, -self.coefficient)


Compliance = LinearCompliance
Friction = LogarithmicFriction
Heating = LinearHeating
Exchange = LinearExchange
