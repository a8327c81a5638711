"""Nodes and cells in an order in which neighbours lie near each other in memory."""

import numpy as np

from .._arrays import Ints, bounds_of
from .._mesh.mesh import Mesh

BITS = 10
FEWEST_NODES = 2000  # a smaller mesh lies in the cache in any order


def renumbered(mesh: Mesh) -> tuple[Mesh, Ints]:
    """The mesh along Morton's curve, and where each of its nodes went."""
    if len(mesh.points) < FEWEST_NODES:
        return mesh, np.arange(len(mesh.points))
    low, high = bounds_of(mesh.points)
    boxes = ((mesh.points - low) * ((2**BITS - 1) / (high - low).max())).astype(np.int64)
    spread = sum(((np.arange(2**BITS) >> bit) & 1) << (bit * mesh.dimension) for bit in range(BITS))
    order = np.argsort(sum(np.take(spread, boxes[:, axis]) << axis for axis in range(mesh.dimension)), kind="stable")
    place = np.argsort(order).astype(np.int32)
    cells = place[mesh.cells]
    ordered = Mesh(
        mesh.points[order], cells[np.argsort(np.minimum.reduce(list(cells.T)), kind="stable")], regions=mesh.regions
    )
    vars(ordered)["boundary"] = place[mesh.boundary]
    return ordered, place
