"""Conditions on regions of the boundary."""

from typing import Annotated, Any, Self

from pydantic import model_validator

from .fields import (
    POSITION_AND_TIME,
    Part,
    ScalarOfPositionAndTime,
    VectorOfPositionAndTime,
    about,
    scalar_kind,
    unpacked,
)
from .regions import Region


class OnRegion(Part):
    region: Region | None = about("Region", "Where it acts.", None, absent="Whole boundary")


class Traction(OnRegion, title="Traction"):
    value: VectorOfPositionAndTime = about(
        "Traction", "f₂: force per area, in a fixed direction.", start=(0, 0, 0), unit="Pa"
    )


class Pressure(OnRegion, title="Pressure"):
    value: ScalarOfPositionAndTime = about(
        "Pressure",
        "p: pushes inwards. With corotational kinematics it turns with the surface.",
        start=1,
        start_si=1e5,
        unit="Pa",
    )


def _component(axis: str, **hints: Any) -> Any:
    return about(
        f"Along {axis}",
        f"u_{axis}: the displacement it is held at; 0 fixes it. Switched off, it moves freely.",
        None,
        start=0,
        **hints,
        unit="m",
    )


class Displacement(OnRegion, title="Support"):
    x: ScalarOfPositionAndTime | None = _component("x", initially=True)
    y: ScalarOfPositionAndTime | None = _component("y", initially=True)
    z: ScalarOfPositionAndTime | None = _component("z", initially=True, only_3d=True)

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.x is None and self.y is None and self.z is None:
            raise ValueError("needs at least one of x, y and z")
        return self


class Temperature(OnRegion, title="Temperature"):
    value: ScalarOfPositionAndTime = about(
        "Temperature", "θ: the temperature it is held at.", start=1, start_si=100, unit="°C"
    )


class HeatFlux(OnRegion, title="Heat flux"):
    value: ScalarOfPositionAndTime = about(
        "Heat flux", "q: heat that flows in, per area and time.", start=1, start_si=1e5, unit="W/m²"
    )


class Convection(OnRegion, title="Convection"):
    coefficient: Annotated[float | str, unpacked(*scalar_kind(POSITION_AND_TIME, least=0))] = about(
        "Coefficient",
        "h: heat inflow per area, time and degree of difference.",
        start=0.1,
        start_si=20,
        unit="W/(m²·K)",
    )
    temperature: ScalarOfPositionAndTime = about(
        "Temperature", "θ∞: that of the surroundings.", start=0, start_si=20, unit="°C"
    )
