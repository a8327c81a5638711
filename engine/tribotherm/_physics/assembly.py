"""Matrices of linear elements. A coefficient has one entry for each cell, or one for all."""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.blocks import BlockMatrix, Graph
from .._linalg.compiling import kernel
from .._mesh.mesh import Mesh


class Elements:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.graph = Graph.of_cells(mesh.cells, len(mesh.points))
        self.slots = self.graph.slots(mesh.cells)
        self.gradients = _gradients(mesh.points, mesh.cells)  # of the basis functions: (cells, corners, axes)

    def mass(self, density: Floats) -> BlockMatrix:
        """∫ density · φa · φb"""
        blocks = np.zeros((len(self.graph.neighbours), 1, 1))
        _add_mass(self.slots, density * self.mesh.volumes, blocks.reshape(-1))
        return BlockMatrix(self.graph, blocks)

    def stiffness(self, tensor: Floats, weights: Floats | float = 1.0) -> BlockMatrix:
        """∫ weights ∇φa · tensor · ∇φb, for a tensor of the shape (cells, components, axes, components, axes)."""
        blocks = np.zeros((len(self.graph.neighbours), tensor.shape[1], tensor.shape[1]))
        sizes = (0,) * tensor.shape[1], (0,) * tensor.shape[2]
        _add_stiffness(
            self.slots, self.gradients, self.mesh.volumes * weights, np.ascontiguousarray(tensor), blocks, *sizes
        )
        return BlockMatrix(self.graph, blocks)

    def coupling(self, tensor: Floats) -> BlockMatrix:
        """∫ (tensor · ∇φa) φb, which turns nodal temperatures into nodal forces."""
        blocks = np.zeros((len(self.graph.neighbours), self.mesh.dimension, 1))
        _add_coupling(self.slots, self.gradients, self.mesh.volumes, np.ascontiguousarray(tensor), blocks)
        return BlockMatrix(self.graph, blocks)


@kernel
def _gradients(points: Floats, cells: Ints) -> Floats:
    dimension = points.shape[1]
    gradients, spans = np.zeros((len(cells), dimension + 1, dimension)), np.eye(3)
    for cell in range(len(cells)):
        for i in range(dimension):
            for j in range(dimension):
                spans[i, j] = points[cells[cell, i + 1], j] - points[cells[cell, 0], j]
        determinant = 0.0
        for i in range(dimension):
            for j in range(dimension):
                a, b, c, d = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
                gradients[cell, i + 1, j] = spans[a, c] * spans[b, d] - spans[a, d] * spans[b, c]
            determinant += spans[0, i] * gradients[cell, 1, i]
        for i in range(dimension):
            for j in range(dimension):
                gradients[cell, i + 1, j] /= determinant
                gradients[cell, 0, j] -= gradients[cell, i + 1, j]
    return gradients


@kernel
def _add_mass(slots: Ints, masses: Floats, entries: Floats) -> None:
    corners = slots.shape[1]
    for cell in range(len(slots)):
        for a in range(corners):
            for b in range(corners):
                entries[slots[cell, a, b]] += masses[cell] * (1 + (a == b)) / (corners * (corners + 1))


@kernel
def _add_coupling(slots: Ints, gradients: Floats, volumes: Floats, tensors: Floats, blocks: Floats) -> None:
    corners = slots.shape[1]
    for cell in range(len(slots)):
        for a in range(corners):
            for i in range(corners - 1):
                force = 0.0
                for j in range(corners - 1):
                    force += gradients[cell, a, j] * tensors[cell % len(tensors), j, i]
                for b in range(corners):
                    blocks[slots[cell, a, b], i, 0] += force * volumes[cell] / corners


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
        own = cell % len(tensors)
        for a in range(dimension + 1):
            for i in range(size):
                for k in range(size):
                    x = y = z = 0.0
                    for j in range(dimension):
                        slope = volumes[cell] * gradients[cell, a, j]
                        x, y = x + slope * tensors[own, i, j, k, 0], y + slope * tensors[own, i, j, k, 1]
                        if dimension == 3:
                            z += slope * tensors[own, i, j, k, 2]
                    for b in range(dimension + 1):
                        entry = x * gradients[cell, b, 0] + y * gradients[cell, b, 1]
                        if dimension == 3:
                            entry += z * gradients[cell, b, 2]
                        blocks[np.uint64(slots[cell, a, b]), i, k] += entry
