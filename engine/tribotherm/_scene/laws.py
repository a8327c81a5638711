"""Contact laws. Each is its scene table together with its mathematics, per unit of contact area.

`curve` is the pressure of a depth, the traction of a slip speed, or the heat inflow of a speed or a temperature.
"""

from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import ValidationInfo, model_validator

from .._arrays import Floats
from .._errors import TribothermError
from .._files import decode, read_bytes
from .curves import TINY, Curve, formula_curve, resolve, table_curve
from .fields import Number, Part, about, one_of, scalar_kind, unpacked
from .tables import Table

OfDepth = Annotated[float | str, unpacked(*scalar_kind(("d",)))]
OfSpeed = Annotated[float | str, unpacked(*scalar_kind(("speed",)))]
OfTemperature = Annotated[float | str, unpacked(*scalar_kind(("theta",)))]


class Law(Part):
    axes: ClassVar[tuple[str, str]]

    @property
    def curve(self) -> Curve:
        raise NotImplementedError

    def resolve(self, trial: Floats, give: Floats) -> Floats:
        """The x > 0 that solves `x + give * curve(x) = trial`, or exactly 0 if there is none."""
        return resolve(self.curve, trial, give)

    def plot(self, low: float, high: float) -> tuple[Floats, Floats]:
        """Points of the law's curve, for drawing."""
        xs = np.linspace(low, high, 200)
        return xs, self.curve.value(np.where(xs == 0, TINY, xs))


class Compliance(Law):
    axes = "depth d", "pressure p"

    @property
    def rate_factor(self) -> float:
        """The pressure grows by this share for each unit of the speed of entering."""
        return getattr(self, "damping", 0.0)


class Friction(Law):
    axes = "speed", "traction j′"
    by_pressure: ClassVar[bool] = False  # the curve is then a coefficient of friction

    def faded(self, temperature: Floats) -> Floats:
        """What temperature multiplies the friction by."""
        return formula_curve(getattr(self, "fade", 1.0), "theta").value(temperature)


class Heating(Law):
    axes = "speed", "heat inflow h"


class Exchange(Law):
    axes = "temperature θ", "heat inflow r"


def _line(at_zero: float, slope: float) -> Curve:
    return Curve(lambda x: at_zero + slope * x, lambda x: 0 * x + slope)


@lru_cache(maxsize=64)
def _columns(law: "Tabulated") -> Floats:
    return np.array(law.points).T.copy()


class Tabulated(Law):
    law: Literal["table"]
    points: Table

    @property
    def curve(self) -> Curve:
        return table_curve(*_columns(self))

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, content: Any, info: ValidationInfo) -> Any:
        """The scene takes in a `file`'s numbers, so that results and saved scenes do not depend on it."""
        if not (isinstance(content, dict) and isinstance(content.get("file"), str) and "points" not in content):
            return content
        path = (info.context or {}).get("folder", Path()) / content["file"]
        try:
            text = decode(read_bytes(path, limit=10_000_000))
        except TribothermError as error:
            raise ValueError(str(error)) from None
        return {key: value for key, value in content.items() if key != "file"} | {"points": text}


def _table(columns: str, start: list[list[float]], to_si: tuple[float, float]) -> Any:
    hint = f"Rows of {columns}. Paste them from a spreadsheet, or load a CSV file."
    return about("Points", hint, start=start, start_si=np.round(np.multiply(start, to_si), 9).tolist())


def _damping() -> Any:
    return about(
        "Damping", "Hunt–Crossley: the pressure is times 1 + damping × speed of entering.", 0.0, ge=0, unit="s/m"
    )


def _fade() -> Any:
    return about("Fade", "Multiplies the coefficient, as in 1 / (1 + (theta / 400)^4).", 1.0)


class AutomaticCompliance(Compliance, title="Automatic"):
    law: Literal["automatic"]
    penetration: Number | None = about(
        "Allowed depth",
        "If not set, a thousandth of the body's size. A linear hardness is chosen to suit.",
        None,
        start=1e-4,
        gt=0,
        unit="m",
    )
    damping: Number = _damping()


class PowerCompliance(Compliance, title="Power law"):
    law: Literal["power"]
    hardness: Number = about("Hardness", "The pressure is hardness × depth^exponent.", start=2000, start_si=1e12, ge=0)
    exponent: Number = about("Exponent", "1.5 is Hertz's, for a rough surface.", start=1.5, ge=1)
    damping: Number = _damping()

    @property
    def curve(self) -> Curve:
        return formula_curve(f"{self.hardness!r} * d^{self.exponent!r}", "d")


class LinearCompliance(Compliance, title="Linear"):
    law: Literal["linear"]
    hardness: Number = about(
        "Hardness",
        "p / d: pressure per unit of depth. A harder foundation is entered less.",
        start=200,
        start_si=1e10,
        ge=0,
        unit="Pa/m",
    )
    damping: Number = _damping()

    @property
    def curve(self) -> Curve:
        return _line(0, self.hardness)

    def resolve(self, trial: Floats, give: Floats) -> Floats:
        return np.maximum(trial, 0) / (1 + give * self.hardness)


class FormulaCompliance(Compliance, title="Formula"):
    law: Literal["formula"]
    p: OfDepth = about(
        "p(d)",
        "The pressure at a depth d > 0. In SI: Pa, of d in m.",
        start="200 * d * (1 + tanh(50 * d))",
        start_si="1e10 * d * (1 + tanh(1e4 * d))",
    )

    @property
    def curve(self) -> Curve:
        return formula_curve(self.p, "d")


class TableCompliance(Tabulated, Compliance, title="Table"):
    points: Table = _table("depth (m) and pressure (Pa)", [[0, 0], [0.01, 2], [0.02, 6]], (0.01, 5e5))


class LogarithmicFriction(Friction, title="Logarithmic"):
    law: Literal["logarithmic"]
    bound: Number = about(
        "Traction to slip",
        "bound: the traction at which slip starts. It then falls as bound / (1 + speed).",
        start=0.1,
        start_si=1000,
        ge=0,
        unit="Pa",
    )

    @property
    def curve(self) -> Curve:
        return Curve(lambda speed: self.bound / (1 + speed), lambda speed: -self.bound / (1 + speed) ** 2)

    def resolve(self, trial: Floats, give: Floats) -> Floats:
        excess = np.maximum(trial - give * self.bound, 0)
        root = np.sqrt((trial - 1) ** 2 + 4 * excess)
        # Below 1 the usual form of this root cancels, and slow slip would be lost in rounding.
        return np.where(trial < 1, 2 * excess / (root + np.abs(1 - trial) + 1e-300), (trial - 1 + root) / 2)


class CoulombFriction(Friction, title="Coulomb"):
    by_pressure = True
    law: Literal["coulomb"]
    coefficient: Number = about("Coefficient", "μ_f: the traction is at most this times the pressure.", start=0.3, ge=0)
    fade: OfTemperature = _fade()

    @property
    def curve(self) -> Curve:
        return _line(self.coefficient, 0)

    def resolve(self, trial: Floats, give: Floats) -> Floats:
        return np.maximum(trial - give * self.coefficient, 0)


class StribeckFriction(Friction, title="Static to kinetic"):
    by_pressure = True
    law: Literal["stribeck"]
    static: Number = about("Static", "μ_s: the coefficient of friction at rest.", start=0.5, ge=0)
    kinetic: Number = about("Kinetic", "μ_k: the coefficient in fast slip.", start=0.3, ge=0)
    speed: Number = about("Decay speed", "The difference decays as exp(−slip / this).", start=0.1, gt=0, unit="m/s")
    fade: OfTemperature = _fade()

    @property
    def curve(self) -> Curve:
        return formula_curve(
            f"{self.kinetic!r} + {self.static - self.kinetic!r} * exp(-speed / {self.speed!r})", "speed"
        )


class FormulaFriction(Friction, title="Formula"):
    law: Literal["formula"]
    j: OfSpeed = about(
        "j(speed)",
        "The potential. Its slope is the traction, and its slope at 0 what a sticking node can hold.",
        start="0.05 * speed + 0.02 * (1 - exp(-4 * speed))",
        start_si="500 * speed + 200 * (1 - exp(-4 * speed))",
    )

    @property
    def curve(self) -> Curve:
        return formula_curve(self.j, "speed", differentiated=True)


class TableFriction(Tabulated, Friction, title="Table"):
    holds: Literal["j", "traction"] = about("Second column", "The potential j, or its slope, the traction.", "j")
    points: Table = _table(
        "speed (m/s) and value", [[0, 0], [0.2, 0.024], [0.5, 0.048], [1, 0.078], [2, 0.128]], (1, 1e4)
    )

    @property
    def curve(self) -> Curve:
        speeds, values = _columns(self)
        if self.holds == "traction":
            return table_curve(speeds, values, level_beyond=True)
        # A difference quotient is the slope at the middle of its interval, to second order.
        middles, slopes = (speeds[1:] + speeds[:-1]) / 2, np.diff(values) / np.diff(speeds)
        ends = table_curve(middles, slopes).value(speeds[[0, -1]]) if len(slopes) > 1 else slopes
        ends = np.where(slopes[[0, -1]] >= 0, np.maximum(ends, 0), ends)
        tractions = np.r_[ends[0], slopes, ends[1]]
        return table_curve(np.r_[speeds[0], middles, speeds[-1]], tractions, level_beyond=True)


class LinearHeating(Heating, title="Linear"):
    law: Literal["linear"]
    coefficient: Number = about(
        "Coefficient", "h / speed: heat inflow per unit of slip speed.", start=0.2, start_si=1000, ge=0, unit="Pa"
    )

    @property
    def curve(self) -> Curve:
        return _line(0, self.coefficient)


class WorkHeating(Heating, title="Frictional work"):
    law: Literal["frictional_work"]
    share: Number = about("Share", "The share of the work done by friction that warms the body.", 1.0, ge=0, le=1)


class FormulaHeating(Heating, title="Formula"):
    law: Literal["formula"]
    h: OfSpeed = about(
        "h(speed)",
        "The heat that flows in at a slip speed. In SI: W/m², of speed in m/s.",
        start="0.5 * speed / (1 + speed)",
        start_si="2000 * speed / (1 + speed)",
    )

    @property
    def curve(self) -> Curve:
        return formula_curve(self.h, "speed")


class TableHeating(Tabulated, Heating, title="Table"):
    points: Table = _table("speed (m/s) and heat inflow (W/m²)", [[0, 0], [1, 0.3], [2, 0.4]], (1, 1e4))


class LinearExchange(Exchange, title="Linear"):
    law: Literal["linear"] = "linear"
    coefficient: Number = about(
        "Coefficient", "r_F: heat inflow per degree of difference.", start=0.1, start_si=1000, ge=0, unit="W/(m²·K)"
    )
    temperature: Number = about(
        "Temperature", "θ_F: the foundation's own temperature.", start=0, start_si=20, unit="°C"
    )

    @property
    def curve(self) -> Curve:
        return _line(self.coefficient * self.temperature, -self.coefficient)


class FormulaExchange(Exchange, title="Formula"):
    law: Literal["formula"]
    r: OfTemperature = about(
        "r(θ)",
        "The heat that flows in at the body's temperature. In SI: W/m², of theta in °C.",
        start="-0.1 * tanh(theta)",
        start_si="1000 * (20 - theta)",
    )

    @property
    def curve(self) -> Curve:
        return formula_curve(self.r, "theta")


class TableExchange(Tabulated, Exchange, title="Table"):
    points: Table = _table("temperature (°C) and heat inflow (W/m²)", [[0, 0], [1, -0.1], [2, -0.3]], (100, 1e5))


AnyCompliance = Annotated[
    LinearCompliance | AutomaticCompliance | PowerCompliance | FormulaCompliance | TableCompliance, one_of("law")
]
AnyFriction = Annotated[
    LogarithmicFriction | CoulombFriction | StribeckFriction | FormulaFriction | TableFriction, one_of("law")
]
AnyHeating = Annotated[LinearHeating | WorkHeating | FormulaHeating | TableHeating, one_of("law")]
AnyExchange = Annotated[LinearExchange | FormulaExchange | TableExchange, one_of("law", default="linear")]
