"""Keeps conduction from making a node colder or hotter than any was.

Across an obtuse angle, linear elements send heat from the colder node to the warmer. Elsewhere that evens out, so such
links are cancelled only at the nodes that they drive out of the step's first range. No heat is lost by it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._fem.state import State, Step
from .._linalg.blocks import BlockMatrix
from .._terms.term import Role

ZERO_LINK = 1e-12  # of the diagonal: a right angle's link is 0 but for rounding
NOISE = 1e-7  # of the range of temperatures, which is what the heat equation is solved to
ROUNDING = 1e-12


@dataclass(frozen=True)
class UphillLinks:
    """As a term, it cancels them."""

    links: Ints
    here: Ints
    there: Ints
    entries: Floats
    role: Role = "internal"
    has_constant_tangent: bool = False

    @classmethod
    def of(cls, conduction: BlockMatrix) -> Self:
        here = conduction.graph.owners()
        there = conduction.graph.neighbours
        entries = conduction.blocks[:, 0, 0]
        links = np.flatnonzero((here != there) & (entries > ZERO_LINK * conduction.diagonal()[here, 0]))
        return cls(links, here[links], there[links], entries[links])

    def at(self, nodes: Mask) -> "UphillLinks":
        chosen = nodes[self.here] | nodes[self.there]
        return UphillLinks(self.links[chosen], self.here[chosen], self.there[chosen], self.entries[chosen])

    def inflow(self, temperature: Floats) -> Floats:
        flows = self.entries * (temperature[self.here, 0] - temperature[self.there, 0])
        return np.bincount(self.here, flows, len(temperature)).astype(float, copy=False)[:, None]

    def residual(self, state: State, step: Step) -> Floats:
        return self.inflow(state.temperature)

    def add_tangent(self, state: State, step: Step, matrix: BlockMatrix) -> None:
        matrix.blocks[self.links, 0, 0] -= self.entries
        matrix.add_to_diagonal(np.bincount(self.here, self.entries, len(state.temperature))[:, None])


def direction_beyond(temperature: Floats, lowest: Floats, highest: Floats) -> Floats:
    """1 where a node is above its range, -1 where it is below, and otherwise 0."""
    noise = NOISE * np.ptp(temperature) + ROUNDING * np.abs(temperature).max()
    return 1.0 * (temperature > highest + noise) - (temperature < lowest - noise)


def driven_out(uphill: UphillLinks, limited: Mask, temperature: Floats, outflow: Floats, beyond: Floats) -> Mask:
    """The nodes that conduction drives further beyond their range, and only because of links not yet cancelled."""
    downhill_inflow = -outflow - uphill.inflow(temperature)
    inflow = -outflow - uphill.at(limited).inflow(temperature)
    return ((beyond * inflow > 0) & (beyond * downhill_inflow <= 0))[:, 0] & ~limited
