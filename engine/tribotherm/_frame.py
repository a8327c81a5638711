"""The state of the body at one time."""

from dataclasses import dataclass

from ._arrays import Floats


@dataclass(frozen=True, eq=False)
class Frame:
    """A converged state. The arrays have one row for each node of the mesh."""

    step: int
    time: float
    displacement: Floats
    velocity: Floats
    temperature: Floats
    iterations: int
    residual: float  # the force imbalance left, relative to the step's forces
