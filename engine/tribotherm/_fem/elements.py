"""Shape functions on the reference simplex."""

from typing import Protocol

import numpy as np

from .._arrays import Floats


class Element(Protocol):
    """Both methods take barycentric points, one in each row."""

    degree: int
    dimension: int

    def values(self, points: Floats) -> Floats:
        """Of the shape (points, nodes)."""

    def derivatives(self, points: Floats) -> Floats:
        """Along the edges from the first corner, of the shape (points, nodes, edges)."""


class LinearSimplex:
    degree = 1

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension

    def values(self, points: Floats) -> Floats:
        return points

    def derivatives(self, points: Floats) -> Floats:
        return np.tile(np.vstack([-np.ones(self.dimension), np.eye(self.dimension)]), (len(points), 1, 1))
