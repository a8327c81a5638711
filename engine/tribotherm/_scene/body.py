"""A deformable body: its mesh, material, loads and initial state."""

from typing import Literal

from .conditions import Convection, Displacement, HeatFlux, Pressure, Temperature, Traction
from .fields import Part, ScalarOfPosition, ScalarOfPositionAndTime, VectorOfPosition, VectorOfPositionAndTime, about
from .material import Material
from .regions import Region
from .shapes import MeshSource, Placement


class Body(Part, title="Body"):
    name: str = about("Name", "Shown in exports.", "body")
    mesh: MeshSource = about("Shape", "A mesh file or a built-in shape.")
    placement: Placement = about("Placement", "Where the mesh is put.", Placement())
    kinematics: Literal["linear", "corotational"] = about(
        "Kinematics",
        "Linear is the paper's, for small rotations. Corotational lets the body roll and tumble.",
        "linear",
    )
    body_force: VectorOfPositionAndTime | None = about(
        "Force per volume", "f: a body force besides gravity.", None, unit="N/m³", advanced=True
    )
    heat_source: ScalarOfPositionAndTime = about(
        "Heat source", "g: heat per volume and time.", 0.0, unit="W/m³", advanced=True
    )
    initial_displacement: VectorOfPosition | None = about(
        "Initial displacement", "u at time 0.", None, unit="m", advanced=True
    )
    initial_velocity: VectorOfPosition | None = about("Initial velocity", "v at time 0.", None, unit="m/s")
    initial_temperature: ScalarOfPosition = about("Initial temperature", "θ at time 0.", 0.0, unit="°C")
    contact_region: Region | None = about(
        "Contact region", "The part of the boundary that meets foundations.", None, absent="Whole boundary"
    )
    material: Material = about("Material", "A Kelvin–Voigt solid that conducts heat.")
    displacement: tuple[Displacement, ...] = about("Supports", "Fixes or drives a part of the boundary.", ())
    traction: tuple[Traction, ...] = about("Tractions", "A force on a part of the boundary.", ())
    pressure: tuple[Pressure, ...] = about("Pressures", "Presses on a part of the boundary.", ())
    temperature: tuple[Temperature, ...] = about("Temperatures", "Holds a part of the boundary at a temperature.", ())
    heat_flux: tuple[HeatFlux, ...] = about("Heat fluxes", "Heats or cools a part of the boundary at a set rate.", ())
    convection: tuple[Convection, ...] = about("Convection", "Exchanges heat with the surroundings.", ())
