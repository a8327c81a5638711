"""A deformable body: its mesh, material, loads and initial state."""

from typing import Annotated, Literal

from pydantic import WithJsonSchema, field_validator

from .fields import (
    Number,
    Part,
    ScalarOfPosition,
    ScalarOfPositionAndTime,
    Vector,
    VectorOfPosition,
    VectorOfPositionAndTime,
    about,
)
from .shapes import MeshSource, Placement


class Material(Part, title="Material"):
    density: Number = about("Density", "ρ: mass per volume.", start=1, gt=0)
    lame_mu: Number = about("Shear modulus", "μ: stiffness against a change of shape.", start=10, ge=0)
    lame_lambda: Number = about("Lamé's λ", "λ: further stiffness against a change of volume.", start=10)
    viscous_mu: Number = about("Shear viscosity", "φ: damps changes of shape.", 0.0, ge=0)
    viscous_lambda: Number = about("Volume viscosity", "ξ: further damps changes of volume.", 0.0)
    heat_capacity: Number = about("Heat capacity", "c_p: heat per mass and degree.", 1.0, gt=0)
    conductivity: Number = about("Conductivity", "κ: how fast heat spreads.", 0.0, ge=0)
    thermal_stress: Number = about("Thermal stress", "c: the pressure per degree that expands the body.", 0.0)
    reference_temperature: Number = about(
        "Stress-free temperature", "θ_ref: the temperature at which there is no thermal stress.", 0.0
    )
    absolute_temperature: Number = about(
        "Absolute temperature", "T_ref: scales warming by compression; in kelvin with real units.", 1.0, ge=0
    )


class Region(Part, title="Box"):
    box: Annotated[tuple[Vector, Vector], WithJsonSchema({"kind": "corners"})] = about(
        "Corners",
        "The lowest and highest corner. The region holds the facets that lie wholly inside.",
        start=((0, 0, 0), (1, 1, 1)),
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
    value: VectorOfPositionAndTime = about("Value", "Force per area.", start=(0, 0, 0))


class Body(Part, title="Body"):
    name: str = about("Name", "Shown in exports.", "body")
    mesh: MeshSource = about("Shape", "A mesh file or a built-in shape.")
    placement: Placement = about("Placement", "Where the mesh is put.", Placement())
    kinematics: Literal["linear"] = about("Kinematics", "Small strains and small rotations.", "linear")
    body_force: VectorOfPositionAndTime | None = about("Body force", "f: force per volume, such as weight.", None)
    heat_source: ScalarOfPositionAndTime = about("Heat source", "g: heat per volume and time.", 0.0)
    initial_displacement: VectorOfPosition | None = about("Initial displacement", "u at time 0.", None)
    initial_velocity: VectorOfPosition | None = about("Initial velocity", "v at time 0.", None)
    initial_temperature: ScalarOfPosition = about("Initial temperature", "θ at time 0.", 0.0)
    contact_region: Region | None = about(
        "Contact region", "The part of the boundary that meets foundations.", None, absent="Whole boundary"
    )
    material: Material = about("Material", "A Kelvin–Voigt solid that conducts heat.")
    traction: tuple[Traction, ...] = about("Tractions", "Forces on parts of the boundary.", ())
