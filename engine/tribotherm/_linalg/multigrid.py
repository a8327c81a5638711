"""Conjugate gradients with algebraic multigrid, for a matrix whose factor would not fit.

pyamg builds the levels by smoothed aggregation. The cycle is here, because pyamg's own uses one core.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from .blocks import BlockMatrix, Graph

COARSEST_UNKNOWNS = 1500
MOST_ITERATIONS = 300
# The smoother damps the eigenvalues from the largest down to this share of it.
SMOOTHED_SHARE = 0.12
# The inverse roots of Chebyshev's polynomial of degree 2.
FIRST_STEP, SECOND_STEP = (2 / (1 + SMOOTHED_SHARE + sign * (1 - SMOOTHED_SHARE) / 2**0.5) for sign in (1, -1))


@dataclass(frozen=True)
class _Level:
    matrix: BlockMatrix
    weights: Floats  # the inverse of its diagonal, over the largest eigenvalue that this leaves
    down: BlockMatrix
    up: BlockMatrix


class Multigrid:
    """`modes`, of the shape (nodes, axes, modes), are what the matrix hardly resists: rigid motions, or a constant."""

    def __init__(self, matrix: BlockMatrix, modes: Floats, precision: type = np.float32) -> None:
        import pyamg
        from scipy.sparse import bsr_array

        self.matrix = matrix
        graph = matrix.graph
        block = matrix.blocks.shape[1]
        # Scaling keeps the entries of any system of units within single precision's range.
        self._scale = float(matrix.diagonal().mean())
        scaled = bsr_array((matrix.blocks / self._scale, graph.neighbours, graph.starts.astype(np.int32)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            levels = pyamg.smoothed_aggregation_solver(
                scaled if block > 1 else scaled.tocsr(),
                B=modes.reshape(-1, modes.shape[2]),
                smooth=("jacobi", {"omega": 1.8, "weighting": "local"}),  # no random estimate, so runs repeat exactly
                improve_candidates=None,
                presmoother=None,
                postsmoother=None,
                max_coarse=COARSEST_UNKNOWNS // modes.shape[2],
            ).levels
        self._levels = []
        coarse = min(modes.shape[2], 3)
        for level in levels[:-1]:
            own = _blocked(level.A, (block, block), precision)
            down = _blocked(level.R, (coarse, block), precision)
            up = _blocked(level.P, (block, coarse), precision)
            self._levels.append(_Level(own, _weights(own, level.A.diagonal().reshape(-1, block)), down, up))
            block = coarse
        coarsest = levels[-1].A.toarray()
        self._coarsest = np.linalg.inv(
            coarsest + np.diag(coarsest.diagonal() == 0)
        )  # a mode may vanish on an aggregate

    def solve(
        self, loads: Floats, reduction: float = 1e-6, extra: Callable[[Floats, Floats], object] | None = None
    ) -> Floats:
        """Until the residual has fallen by `reduction`. `extra(x, result)` may add a further symmetric term."""
        solution = np.zeros(loads.shape)
        residual = loads.copy()
        size = np.vdot(loads, loads)
        search = np.zeros(loads.shape)
        previous = 1.0
        for _ in range(MOST_ITERATIONS):
            if not np.vdot(residual, residual) > reduction**2 * size:
                break
            guess = self._cycle(residual, 0)
            current = float(np.vdot(residual, guess))
            search *= current / previous
            search += guess
            image = self.matrix @ search
            previous = current
            if extra:
                extra(search, image)
            length = current / np.vdot(search, image)
            solution += length * search
            image *= length
            residual -= image
        return solution if np.isfinite(size) else loads * np.nan

    def restricted(self, nodes: Ints, reduction: float) -> Callable[[Floats], Floats]:
        """Roughly the response of `nodes` to loads on them alone."""

        def respond(loads: Floats) -> Floats:
            spread = np.zeros((self.matrix.graph.node_count, loads.shape[1]))
            np.add.at(spread, nodes, loads)
            return self.solve(spread, reduction)[nodes]

        return respond

    def _cycle(self, loads: Floats, depth: int) -> Floats:
        if depth == len(self._levels):
            return (self._coarsest @ loads.ravel()).reshape(loads.shape)
        level = self._levels[depth]
        values = FIRST_STEP * level.weights * loads
        values = level.matrix.relaxed(values, loads, SECOND_STEP, level.weights)
        coarse_loads = level.down @ (loads - level.matrix @ values)
        coarse = self._cycle(coarse_loads, depth + 1)
        if depth + 1 < len(self._levels):  # twice, as the coarse levels cost little
            coarse += self._cycle(coarse_loads - self._levels[depth + 1].matrix @ coarse, depth + 1)
        values += level.up @ coarse
        for step in (SECOND_STEP, FIRST_STEP):
            values = level.matrix.relaxed(values, loads, step, level.weights)
        return values


def _blocked(matrix: Any, shape: tuple[int, int], precision: type) -> BlockMatrix:
    blocked = matrix.tobsr(blocksize=shape)
    graph = Graph(blocked.indptr.astype(np.int64), blocked.indices.astype(np.int32))
    return BlockMatrix(graph, np.ascontiguousarray(blocked.data, precision))


def _weights(matrix: BlockMatrix, diagonal: Floats) -> Floats:
    inverse = np.divide(1, diagonal, out=np.zeros(diagonal.shape), where=diagonal > 0)
    vector = np.random.default_rng(0).normal(size=diagonal.shape)
    for _ in range(20):
        vector = inverse * (matrix @ (vector / np.linalg.norm(vector)))
    return inverse / (1.1 * np.linalg.norm(vector))
