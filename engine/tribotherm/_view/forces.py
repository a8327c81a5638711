"""Arrows for the forces that foundations exert on a body."""

import numpy as np

from .._arrays import Floats, magnitude, padded
from .._display_units import DisplayUnit
from .._errors import TribothermError
from .._results.result import Result, nodal_values
from .annotations import Arrows
from .camera import diagonal
from .cutting import kept_nodes
from .look import Look
from .palette import FORCE_COLOUR
from .skin import Skin, skin_of

ARROW_LENGTH = 0.25  # of the longest, as a share of the body's size
ARROW_SPACING = 0.08
SHORTEST_ARROW = 0.04  # as a share of the longest


def has_forces(result: Result) -> bool:
    try:
        nodal_values(result, "contact_force", 0)
    except TribothermError:
        return False
    return True


def force_arrows(result: Result, index: int, look: Look) -> Arrows | None:
    """They end on the body. Each is the resultant of neighbouring nodes, so that a fine mesh gives no thicket."""
    forces = padded(nodal_values(result, "contact_force", index))
    loaded = np.flatnonzero(magnitude(forces))
    if look.cut and result.mesh.dimension == 3:
        loaded = loaded[kept_nodes(result.mesh, *look.cut)[loaded]]
    if not len(loaded):
        return None
    bounds = skin_of(result.mesh).bounds
    size = diagonal(bounds)
    rest = padded(result.mesh.points[loaded])
    nodes_alone = Skin(loaded, None, np.zeros((0, 3), int), rest, bounds, np.arange(len(loaded)))
    places, _ = nodes_alone.deformed(result, index, look.deformation)
    _, groups = np.unique((rest - bounds[0]) // (ARROW_SPACING * size), axis=0, return_inverse=True)

    def summed(vectors: Floats) -> Floats:
        return np.column_stack([np.bincount(groups, column) for column in vectors.T])

    weights = magnitude(forces[loaded])[:, None]
    tips = summed(weights * places) / summed(weights)
    resultants = summed(forces[loaded])
    greatest = float(magnitude(resultants).max())
    if not greatest:
        return None
    drawn = magnitude(resultants) > SHORTEST_ARROW * greatest
    vectors = resultants[drawn] * (ARROW_LENGTH * size / greatest)
    si_unit = ("N" if result.mesh.dimension == 3 else "N/m") * (result.scene.units == "SI")
    longest = DisplayUnit.of(si_unit, look.units, greatest).text(greatest, digits=3)
    return Arrows(f"Contact force, longest {longest}", FORCE_COLOUR, tips[drawn] - vectors, vectors, in_front=True)
