"""The dense part of a matrix's inverse that belongs to a few nodes, built up as nodes are asked for."""

import numpy as np

from .._arrays import Floats, Ints, Mask
from .cholesky import Cholesky

MOST_NODES = 700


class Flexibility:
    def __init__(self, factor: Cholesky, fixed: Mask) -> None:
        self._factor, self._free = factor, ~fixed
        self._known: Ints = np.empty(0, np.int64)
        self._place = np.full(len(fixed), -1)
        self._entries: Floats = np.zeros((MOST_NODES, fixed.shape[1], MOST_NODES, fixed.shape[1]))

    def between(self, nodes: Ints) -> Floats:
        """Of the shape (nodes, axes, nodes, axes)."""
        new = np.unique(nodes[self._place[nodes] < 0])
        if len(self._known) + len(new) > MOST_NODES:
            self._place[:], self._known, new = -1, self._known[:0], np.unique(nodes)
        if len(new):
            self._add(new)
        places = self._place[nodes]
        return self._entries[places][:, :, places]

    def _add(self, new: Ints) -> None:
        first, self._known = len(self._known), np.append(self._known, new)
        count, free, respond = len(self._known), self._free[self._known], self._factor.restricted(self._known)
        self._place[new] = np.arange(first, count)
        for place in range(first, count):
            for axis in range(free.shape[1]):
                load = np.zeros(free.shape)
                load[place, axis] = free[place, axis]
                self._entries[place, axis, :count] = self._entries[:count, :, place, axis] = respond(load)
