"""Matrices of linear elements. A coefficient has one entry for each cell, or one for all."""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.blocks import BlockMatrix, Graph
from .._linalg.threads import kernel
from .._mesh.mesh import Mesh


class Elements:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.graph = Graph.of_cells(mesh.cells, len(mesh.points))
        self._slots = self.graph.slots(mesh.cells)
        spans = mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]]
        others = np.linalg.inv(spans).transpose(0, 2, 1)
        # Of the basis functions: (cells, corners, axes).
        self.gradients = np.ascontiguousarray(np.concatenate([-others.sum(axis=1, keepdims=True), others], axis=1))

    def mass(self, density: Floats) -> BlockMatrix:
        """∫ density · φa · φb"""
        corners = self.mesh.dimension + 1
        pattern = (1 + np.eye(corners)) / (corners * (corners + 1))
        return self._summed((density * self.mesh.volumes)[:, None, None] * pattern, 1)

    def stiffness(self, tensor: Floats, weights: Floats | float = 1.0) -> BlockMatrix:
        """∫ weights ∇φa · tensor · ∇φb, for a tensor of the shape (cells, components, axes, components, axes)."""
        blocks = np.zeros((len(self.graph.neighbours), tensor.shape[1], tensor.shape[1]))
        sizes = (0,) * tensor.shape[1], (0,) * tensor.shape[2]
        _add_stiffness(
            self._slots, self.gradients, self.mesh.volumes * weights, np.ascontiguousarray(tensor), blocks, *sizes
        )
        return BlockMatrix(self.graph, blocks)

    def coupling(self, tensor: Floats) -> BlockMatrix:
        """∫ (tensor · ∇φa) φb, which turns nodal temperatures into nodal forces."""
        corners = self.mesh.dimension + 1
        forces = self.gradients @ tensor * (self.mesh.volumes / corners)[:, None, None]
        return self._summed(np.repeat(forces[:, :, None, :], corners, axis=2), self.mesh.dimension)

    def _summed(self, local: Floats, height: int) -> BlockMatrix:
        slots, links = self._slots.ravel(), len(self.graph.neighbours)
        rows = [np.bincount(slots, row, links) for row in local.reshape(-1, height).T]
        return BlockMatrix(self.graph, np.column_stack(rows)[:, :, None].copy())


@kernel
def _add_stiffness(
    slots: Ints,
    gradients: Floats,
    volumes: Floats,
    tensors: Floats,
    blocks: Floats,
    components: tuple[int, ...],
    axes: tuple[int, ...],
) -> None:
    # The tuples only carry sizes: their lengths are known to the compiler, which unrolls the loops.
    size, dimension = len(components), len(axes)
    for cell in range(len(slots)):
        tensor = tensors[cell % len(tensors)]
        for a in range(dimension + 1):
            for b in range(dimension + 1):
                for i in range(size):
                    for k in range(size):
                        entry = 0.0
                        for j in range(dimension):
                            for m in range(dimension):
                                entry += gradients[cell, a, j] * tensor[i, j, k, m] * gradients[cell, b, m]
                        blocks[slots[cell, a, b], i, k] += volumes[cell] * entry
