"""The rigid obstacles that a body meets."""

import math
from typing import Literal

import numpy as np
from pydantic import field_validator

from .._arrays import Floats, Ints
from .fields import Part, Vector, about
from .laws import AnyCompliance, AnyExchange, AnyFriction, AnyHeating


class Plane(Part, title="Plane"):
    shape: Literal["plane"]
    point: Vector = about("Point", "Any point of the plane.", start=(0, 0, 0))
    normal: Vector = about("Normal", "Points out of the foundation, towards the body.", start=(0, 0, 1))

    @field_validator("normal")
    @classmethod
    def _has_a_direction(cls, normal: tuple[float, ...]) -> tuple[float, ...]:
        if not any(normal):
            raise ValueError("must not be zero")
        return normal

    def unit_normal(self) -> Floats:
        return np.array(self.normal) / math.hypot(*self.normal)

    def depth(self, points: Floats) -> Floats:
        """How far each point is inside the foundation; negative outside."""
        return (np.array(self.point) - points) @ self.unit_normal()

    def patch(self, bounds: Floats) -> tuple[Floats, Ints]:
        """Points and triangles, in 3D, of a piece that lies under the box `bounds` (2 × 3) with a margin."""
        margin = 0.25 * np.linalg.norm(bounds[1] - bounds[0])
        normal, point = (np.pad(v, (0, 3 - len(v))) for v in (self.unit_normal(), np.array(self.point)))
        if len(self.normal) == 2:
            # Seen from the front a 2D foundation is a band below its line.
            first, second = np.cross(normal, [0, 0, 1]), normal
        else:
            first = np.cross(np.eye(3)[np.argmin(np.abs(normal))], normal)
            first /= np.linalg.norm(first)
            second = np.cross(normal, first)
        corners = np.stack(np.meshgrid(*bounds.T), axis=-1).reshape(-1, 3) - point
        along, across = corners @ first, corners @ second
        left, right = along.min() - margin, along.max() + margin
        near, far = across.min() - margin, across.max() + margin
        if len(self.normal) == 2:
            near, far, point = -0.3 * margin, 0.0, point - [0, 0, 1e-3 * margin]
        outline = np.array([[left, near], [right, near], [right, far], [left, far]])
        return point + outline @ np.array([first, second]), np.array([[0, 1, 2], [0, 2, 3]])


class Foundation(Part, title="Foundation"):
    name: str = about("Name", "Shown in the model tree and in exports.", "floor")
    geometry: Plane = about("Geometry", "The foundation's shape.")
    acts: Literal["touching", "always"] = about(
        "Rubs and heats when",
        "On the nodes inside the foundation, or on the whole contact region.",
        "touching",
    )
    compliance: AnyCompliance = about("Normal compliance", "p(d): the pressure that answers a depth.")
    friction: AnyFriction | None = about("Friction", "j(speed): its slope is the friction traction.", None)
    heating: AnyHeating | None = about("Frictional heat", "h(speed): the heat that slip sends into the body.", None)
    exchange: AnyExchange | None = about("Heat exchange", "r(θ): the heat that the foundation passes on.", None)
