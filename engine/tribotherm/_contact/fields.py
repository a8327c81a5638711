"""The nodal fields of contact that a frame reports."""

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.compiling import kernel
from .._mesh.simplices import facet_normals
from .laws import Reaction
from .points import ContactPoints
from .search import ContactRegion

# A facet that is turned this much further from the foundation than its node's best one lies past an edge.
EDGE_ANGLE = np.radians(20)
FREE, SLIPPING, STICKING = range(3)


class ContactFields:
    def __init__(self, region: ContactRegion) -> None:
        self._facets = region.facets
        self._node_count = len(region.parts.mesh.points)
        self._facets_by_node = np.argsort(region.facets.ravel(), kind="stable") // region.facets.shape[1]
        self._starts = np.append(0, np.cumsum(np.bincount(region.facets.ravel(), minlength=self._node_count)))

    def of(self, points: ContactPoints, reaction: Reaction, positions: Floats) -> dict[str, Floats]:
        """`positions` give the facets their area."""
        pressed = np.flatnonzero(reaction.forces[:, 0] > 0)
        holders = points.nodes[pressed, points.shape_values[pressed].argmax(axis=1)]
        speed = np.zeros(self._node_count)
        np.maximum.at(speed, holders, reaction.speed[pressed])
        state = np.full(self._node_count, FREE)
        state[holders] = np.where(speed[holders] > 0, SLIPPING, STICKING)
        return {
            "contact_pressure": self._pressure(points.only(pressed), reaction.forces[pressed, 0], positions),
            "slip_speed": speed,
            "contact_state": state,
            "contact_force": points.rows.nodal_forces(reaction.forces, self._node_count),
        }

    def _pressure(self, points: ContactPoints, normal_forces: Floats, positions: Floats) -> Floats:
        """The normal force at a node over its share of the facets that face the foundation."""
        pressure = np.zeros(self._node_count)
        if not len(points):
            return pressure
        normals = np.ascontiguousarray(points.frames[:, 0])
        facets = facet_normals(positions, self._facets)
        areas = _facing_areas(points.nodes, normals, facets, self._starts, self._facets_by_node)
        pressures = np.maximum(points.shape_values, 0) * normal_forces[:, None] / areas
        # In a corner a node has a pressure on each of its sides, and shows the greatest. Sharp edges add to it.
        at_node = points.shape_values[:, 0] == 1
        np.maximum.at(pressure, points.nodes[at_node, 0], pressures[at_node, 0])
        np.add.at(pressure, points.nodes[~at_node], pressures[~at_node])
        return pressure


@kernel
def _facing_areas(nodes: Ints, normals: Floats, facets: Floats, starts: Ints, facets_by_node: Ints) -> Floats:
    """The normals of the `facets` are as long as those are large."""
    areas = np.empty(nodes.shape)
    for point in range(len(nodes)):
        for corner in range(nodes.shape[1]):
            around = facets[facets_by_node[starts[nodes[point, corner]] : starts[nodes[point, corner] + 1]]]
            sizes = np.sqrt((around * around).sum(axis=1)) + 1e-300
            angles = np.arccos(np.clip(-(around * normals[point]).sum(axis=1) / sizes, -1, 1))
            areas[point, corner] = sizes[angles <= angles.min() + EDGE_ANGLE].sum() / normals.shape[1]
    return areas
