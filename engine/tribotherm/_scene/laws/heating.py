"""The heat that slip makes."""

from typing import Annotated, Any, Literal

from ..curves import Curve, formula_curve
from ..fields import Number, about, one_of
from ..tables import Table
from .base import (
    Heating,
    OfSpeed,
    Tabulated,
    line,
    table_field,
)


class LinearHeating(Heating, title="Linear"):
    law: Literal["linear"]
    coefficient: Number = about(
        "Coefficient", "h / speed: heat inflow per unit of slip speed.", start=0.2, start_si=1000, ge=0, unit="Pa"
    )

    @property
    def curve(self) -> Curve:
        return line(0, self.coefficient)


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
    points: Table = table_field("speed (m/s) and heat inflow (W/m²)", [[0, 0], [1, 0.3], [2, 0.4]], (1, 1e4))

    @classmethod
    def column_units(cls, content: dict[str, Any]) -> tuple[str, str]:
        return "m/s", "W/m²"


AnyHeating = Annotated[LinearHeating | WorkHeating | FormulaHeating | TableHeating, one_of("law")]
