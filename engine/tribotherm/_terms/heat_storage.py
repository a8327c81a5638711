"""∫ ρ c_p θ̇ η"""

import numpy as np

from .._arrays import Floats
from .._fem.state import State, Step
from .._linalg.blocks import BlockMatrix
from .term import Role


class HeatStorage:
    role: Role = "storage"
    has_constant_tangent = True

    def __init__(self, capacity: BlockMatrix, lumped: bool) -> None:
        self.lumped = lumped
        self.nodal_capacities = capacity @ np.ones(capacity.graph.node_count)
        self._capacity = capacity

    def residual(self, state: State, step: Step) -> Floats:
        rate = (state.temperature - step.base.temperature) / step.size
        return self.nodal_capacities * rate if self.lumped else self._capacity @ rate

    def add_tangent(self, state: State, step: Step, matrix: BlockMatrix) -> None:
        if self.lumped:
            matrix.add_to_diagonal(self.nodal_capacities / step.size)
        else:
            matrix.blocks[:] += self._capacity.blocks / step.size
