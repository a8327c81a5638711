"""Conditions on regions of the boundary."""

from typing import Annotated, Any, Self

from pydantic import WithJsonSchema, field_validator, model_validator

from .fields import (
    POSITION_AND_TIME,
    Part,
    ScalarOfPositionAndTime,
    Vector,
    VectorOfPositionAndTime,
    about,
    scalar_kind,
    unpacked,
)


class Region(Part, title="Box"):
    box: Annotated[tuple[Vector, Vector], WithJsonSchema({"kind": "corners"})] = about(
        "Corners",
        "The lowest and highest corner. The region holds the facets that lie wholly inside.",
        start=((0, 0, 0), (1, 1, 1)),
        unit="m",
    )

    @field_validator("box")
    @classmethod
    def _ordered(cls, box: tuple[Vector, Vector]) -> tuple[Vector, Vector]:
        if any(low > high for low, high in zip(*box, strict=False)):
            raise ValueError("the first corner must not exceed the second along any axis")
        return box


class OnRegion(Part):
    region: Region | None = about("Region", "Where it acts.", None, absent="Whole boundary")


class Traction(OnRegion, title="Traction"):
    value: VectorOfPositionAndTime = about("Value", "Force per area.", start=(0, 0, 0), unit="Pa")


class Pressure(OnRegion, title="Pressure"):
    value: ScalarOfPositionAndTime = about(
        "Value",
        "Pushes inwards. With corotational kinematics it turns with the surface.",
        start=1,
        start_si=1e5,
        unit="Pa",
    )


def _component(axis: str, **hints: Any) -> Any:
    return about(
        f"Along {axis}",
        "The displacement it is held at. Switched off, it moves freely.",
        None,
        start=0,
        **hints,
        unit="m",
    )


class Displacement(OnRegion, title="Displacement"):
    x: ScalarOfPositionAndTime | None = _component("x", initially=True)
    y: ScalarOfPositionAndTime | None = _component("y", initially=True)
    z: ScalarOfPositionAndTime | None = _component("z", initially=True, only_3d=True)

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.x is None and self.y is None and self.z is None:
            raise ValueError("needs at least one of x, y and z")
        return self


class Temperature(OnRegion, title="Temperature"):
    value: ScalarOfPositionAndTime = about("Value", "The temperature it is held at.", start=1, start_si=100, unit="°C")


class HeatFlux(OnRegion, title="Heat flux"):
    value: ScalarOfPositionAndTime = about(
        "Value", "Heat that flows in, per area and time.", start=1, start_si=1e5, unit="W/m²"
    )


class Convection(OnRegion, title="Convection"):
    coefficient: Annotated[float | str, unpacked(*scalar_kind(POSITION_AND_TIME, least=0))] = about(
        "Coefficient", "Heat inflow per area, time and degree of difference.", start=0.1, start_si=20, unit="W/(m²·K)"
    )
    temperature: ScalarOfPositionAndTime = about(
        "Temperature", "That of the surroundings.", start=0, start_si=20, unit="°C"
    )
