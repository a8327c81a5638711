"""The rigid obstacles that a body meets, and how they move."""

from typing import Annotated, Literal

import numpy as np

from .._arrays import Floats, padded
from .._errors import SceneError
from .fields import Number, Part, Vector, about, unpacked, vector_kind
from .formula import evaluate, parse
from .laws.compliance import AnyCompliance
from .laws.exchange import AnyExchange
from .laws.friction import AnyFriction
from .laws.heating import AnyHeating
from .obstacles import Geometry, rotation_less_identity

VectorOfTime = Annotated[tuple[float | str, ...], unpacked(*vector_kind(("t",)))]


class Motion(Part, title="Moving"):
    velocity: Vector | None = about("Velocity", "A steady translation.", None, unit="m/s")
    displacement: VectorOfTime | None = about(
        "Displacement", "A further translation, such as a press's stroke.", None, unit="m"
    )
    spin: tuple[Number, Number, Number] = about(
        "Spin", "Radians per time about x, y and z. In 2D about z only.", (0.0, 0.0, 0.0), unit="rad/s"
    )
    centre: Vector | None = about("Spins around", "A point of the axis, at time 0.", None, unit="m")
    in_place: bool = about(
        "Surface only", "The shape stays where it is while its surface runs, as a belt's does.", False
    )

    def shift(self, time: float) -> Floats:
        stroke = [float(evaluate(parse(entry, ("t",)), t=time)) for entry in self.displacement or ()] or [0, 0, 0]
        if not np.isfinite(stroke).all():
            raise SceneError(f"A foundation's displacement is not a finite number when t = {time:.6g}.")
        return time * padded(self.velocity or (0, 0, 0)) + padded(stroke)

    def pose(self, time: float) -> tuple[Floats, Floats]:
        """A point p of the surface at rest is at `turn @ p + offset`."""
        turn = np.eye(3) + rotation_less_identity(time * np.array(self.spin))
        centre = padded(self.centre or (0, 0, 0))
        return turn, centre - turn @ centre + self.shift(time)


class Foundation(Part, title="Foundation"):
    name: str = about("Name", "Shown in the model tree and in exports.", "floor")
    geometry: Geometry = about("Geometry", "The foundation's shape.")
    motion: Motion | None = about("Motion", "How it translates and spins.", None, absent="At rest")
    acts: Literal["touching", "always"] = about(
        "Rubs and heats when",
        "On the nodes inside the foundation, or on the whole contact region.",
        "touching",
        advanced=True,
    )
    compliance: AnyCompliance = about("Normal compliance", "p(d): the pressure that answers a depth.")
    friction: AnyFriction | None = about("Friction", "What resists slip.", None)
    heating: AnyHeating | None = about("Frictional heat", "The heat that slip sends into the body.", None)
    exchange: AnyExchange | None = about("Heat exchange", "r(θ): the heat that the foundation passes on.", None)

    def pose(self, time: float) -> tuple[Floats, Floats]:
        """A point p of the shape at rest is at `turn @ p + offset`, in 3D."""
        return self.motion.pose(time) if self.motion and not self.motion.in_place else (np.eye(3), np.zeros(3))
