"""How each node of a soft corotational body has turned since its matrix was made.

In axes that turn with each node the old matrix stays near the true one, although the body bends.
"""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.compiling import kernel
from .._physics.tensors import rotation


@kernel
def nodal_turns(cells: Ints, volumes: Floats, now: Floats, then: Floats, node_count: int) -> Floats:
    """The mean, at each node, of the rotations that take its cells from the quaternions `then` to `now`."""
    dimension, sums, first = cells.shape[1] - 1, np.zeros((node_count, 4)), (0.0, 0.0, 0.0, 0.0)
    for cell in range(len(cells)):
        a, b, c, d = now[cell, 0], now[cell, 1], now[cell, 2], now[cell, 3]
        w, x, y, z = then[cell, 0], -then[cell, 1], -then[cell, 2], -then[cell, 3]
        turn = (
            a * w - b * x - c * y - d * z,
            a * x + b * w + c * z - d * y,
            a * y + c * w + d * x - b * z,
            a * z + d * w + b * y - c * x,
        )
        first = first if cell else turn
        # A quaternion and its negative are one rotation, and must not cancel.
        agreement = turn[0] * first[0] + turn[1] * first[1] + turn[2] * first[2] + turn[3] * first[3]
        weight = volumes[cell] if agreement >= 0 else -volumes[cell]
        for corner in range(dimension + 1):
            for part in range(4):
                sums[np.uint64(cells[cell, corner]), part] += weight * turn[part]
    turns = np.empty((node_count, dimension, dimension))
    for node in range(node_count):
        w, x, y, z = sums[node, 0], sums[node, 1], sums[node, 2], sums[node, 3]
        unit = 1 / np.sqrt(w * w + x * x + y * y + z * z + 1e-300)
        matrix = rotation(unit * w, unit * x, unit * y, unit * z)
        for i in range(dimension):
            for j in range(dimension):
                turns[node, i, j] = matrix[i][j]
    return turns


@kernel
def turned_each(vectors: Floats, turns: Floats, back: bool) -> Floats:
    result = np.zeros(vectors.shape)
    for row in range(len(vectors)):
        for i in range(vectors.shape[1]):
            for j in range(vectors.shape[1]):
                result[row, i] += (turns[row, j, i] if back else turns[row, i, j]) * vectors[row, j]
    return result
