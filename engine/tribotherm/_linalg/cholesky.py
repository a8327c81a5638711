"""A sparse Cholesky factor that is made once and solved with many times."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats, Ints
from .blocks import BlockMatrix
from .elimination import Elimination
from .multifrontal import factorize
from .substitution import backward, forward
from .threads import COUNT, WORTH_SHARING, in_parallel

Schedule = tuple[list[Ints], Ints]
# Gathering and scattering a row of a panel takes as long as this many of its entries.
ROW_COST = 12


class Cholesky:
    """With `precision` float32 a solve moves half the memory, and needs a residual check around it."""

    def __init__(self, matrix: BlockMatrix, plan: Elimination, precision: type = np.float64) -> None:
        block = matrix.blocks.shape[1]
        sizes = plan.panel_sizes(block)
        panel_starts = np.append(0, np.cumsum(sizes))
        # Scaling keeps the entries of any system of units within single precision's range.
        self._scale = 4.0 ** np.round(np.log2(np.abs(matrix.diagonal()).mean()) / 2)
        panels = factorize(matrix, plan, panel_starts, precision, np.sqrt(self._scale))
        self._storage = panels, panel_starts, plan.first, plan.row_starts, plan.rows
        self._plan = plan
        self._shape = len(plan.order), block
        self._tallest = int(np.diff(plan.row_starts).max()) * block
        self._cost = (sizes + ROW_COST * block * np.diff(plan.row_starts)).astype(float)
        self._everything = self._schedule(np.arange(len(plan.parent)))
        self._last_pruned: tuple[Ints, Schedule] = np.empty(0, int), ([], np.empty(0, int))

    def solve(self, loads: Floats) -> Floats:
        ordered = loads.take(self._plan.order, axis=0)
        return self._substitute(ordered, self._everything).take(self._plan.position, axis=0) / self._scale

    def restricted(self, nodes: Ints) -> Callable[[Floats], Floats]:
        """The response of `nodes` to loads on them alone, which needs only their part of the factor."""
        needed = self._plan.ancestors(nodes)
        if not np.array_equal(needed, self._last_pruned[0]):
            self._last_pruned = needed, self._schedule(needed)
        schedule, positions = self._last_pruned[1], self._plan.position[nodes]
        ordered = np.zeros(self._shape)
        entries = (positions[:, None] * self._shape[1] + np.arange(self._shape[1])).ravel()

        def respond(loads: Floats) -> Floats:
            ordered[positions] = 0
            np.add.at(ordered.reshape(-1), entries, loads.ravel())  # a node may be listed twice
            return self._substitute(ordered, schedule).take(positions, axis=0) / self._scale

        return respond

    def _schedule(self, supernodes: Ints) -> Schedule:
        threads = COUNT if self._cost[supernodes].sum() > WORTH_SHARING else 1
        return self._plan.schedule(supernodes, self._cost, threads)

    def _substitute(self, loads: Floats, schedule: Schedule) -> Floats:
        shares, trunk = schedule
        # Subtrees send their updates to the same trunk rows, so each thread sums into its own copy.
        copies = np.zeros((max(1, len(shares)), *self._shape))
        values, work = copies[0], np.empty((len(copies), self._tallest))
        if shares:
            in_parallel(lambda at: forward(self._storage, shares[at], loads, copies[at], work[at]), len(shares))
        for other in copies[1:]:
            values += other
        forward(self._storage, trunk, loads, values, work[0])
        backward(self._storage, trunk, values, work[0])
        if shares:
            in_parallel(lambda at: backward(self._storage, shares[at], values, work[at]), len(shares))
        return values
