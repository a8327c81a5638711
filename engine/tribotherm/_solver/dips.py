"""Keeps conduction from making a node colder than any was.

Across an obtuse angle, linear elements send heat from the colder node to the warmer. Elsewhere that evens out,
so such links are cancelled only at nodes that fall below the step's coldest start. No heat is lost by it.
"""

import numpy as np

from .._arrays import Floats
from .._linalg.blocks import BlockMatrix


class DipLimiter:
    def __init__(self, conduction: BlockMatrix, enabled: bool) -> None:
        graph, entries = conduction.graph, conduction.blocks[:, 0, 0]
        owners, diagonal = graph.owners(), conduction.diagonal()[:, 0]
        uphill = (owners != graph.neighbours) & (entries > 1e-12 * diagonal[owners]) & enabled
        self._links = owners[uphill], graph.neighbours[uphill], entries[uphill]
        self._exposed = np.bincount(owners[uphill], minlength=graph.node_count) > 0

    def begin(self, start: Floats) -> None:
        self._coldest, self._guarded = float(start.min()), np.zeros(len(start), bool)
        self._cancelled = tuple(each[:0] for each in self._links)

    def guards_more(self, temperature: Floats) -> bool:
        """Guard the nodes that have dipped. If there are new ones, the heat equation must be solved again."""
        if not len(self._links[0]):
            return False
        noise = 1e-7 * np.ptp(temperature) + 1e-12 * abs(self._coldest)
        fresh = (temperature[:, 0] < self._coldest - noise) & self._exposed & ~self._guarded
        if not fresh.any():
            return False
        self._guarded |= fresh
        chosen = self._guarded[self._links[0]] | self._guarded[self._links[1]]
        self._cancelled = tuple(each[chosen] for each in self._links)
        return True

    def inflow(self, temperature: Floats) -> Floats | float:
        here, there, entries = self._cancelled
        if not len(here):
            return 0.0
        return np.bincount(here, entries * (temperature[there, 0] - temperature[here, 0]), len(temperature))[:, None]
