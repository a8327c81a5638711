"""How a problem's matrices are inverted: by a factor where that fits, and otherwise by multigrid."""

import numpy as np

from .._arrays import Floats, Mask
from .._linalg.blocks import BlockMatrix
from .._linalg.cholesky import Cholesky
from .._linalg.elimination import Elimination
from .._linalg.multigrid import Multigrid
from .._physics.problem import Problem
from .._sizing import FACTOR_SHARE, factor_entries, memory_limit, memory_needed, require_memory

Inverse = Cholesky | Multigrid


class Inverter:
    def __init__(self, problem: Problem, wanted: str) -> None:
        scene, mesh, self._plan = problem.scene, problem.mesh, None
        room = FACTOR_SHARE * memory_limit() if wanted == "automatic" else np.inf
        # A thin body's factor is far smaller than a bulky one's, and only its ordering tells.
        if wanted != "multigrid" and memory_needed(scene, mesh, factor_entries(mesh) / 3) <= room:
            plan = Elimination.of(problem.graph)
            needed = memory_needed(scene, mesh, float(plan.panel_sizes(mesh.dimension).sum()))
            if needed <= room:
                require_memory(needed)
                self._plan = plan

    @property
    def name(self) -> str:
        return "factor" if self._plan else "multigrid"

    def of(
        self, matrix: BlockMatrix, fixed: Mask, precision: type, shape: Floats | None = None, rough: bool = False
    ) -> Inverse:
        """`shape` are the nodes' positions, for a matrix of motion."""
        if self._plan:
            return Cholesky(matrix.decoupled(fixed), self._plan, precision, rough)
        modes = np.ones((len(fixed), 1, 1)) if shape is None else _rigid_motions(shape)
        return Multigrid(matrix.decoupled(fixed), modes * ~fixed[:, :, None], precision)


def _rigid_motions(points: Floats) -> Floats:
    dimension, arms = points.shape[1], (points - points.mean(axis=0)) / np.ptp(points)
    planes = [(0, 1), (1, 2), (2, 0)][: 2 * dimension - 3]
    motions = np.zeros((len(points), dimension, dimension + len(planes)))
    motions[:, :, :dimension] = np.eye(dimension)
    for mode, (i, j) in enumerate(planes, start=dimension):
        motions[:, i, mode], motions[:, j, mode] = -arms[:, j], arms[:, i]
    return motions
