"""The dense part of a matrix's inverse that belongs to a few nodes, built up as nodes are asked for."""

import numpy as np

from .._arrays import Floats, Ints, Mask
from .cholesky import Cholesky
from .compiling import kernel

MOST_NODES = 2400


class Flexibility:
    def __init__(self, factor: Cholesky, fixed: Mask) -> None:
        self._factor = factor
        self._free = ~fixed
        self.known: Ints = np.empty(0, np.int64)
        self.additions: list[Ints] = []  # making them again in the same groups gives the same rounding
        self._place = np.full(len(fixed), -1)
        self._entries: Floats = np.empty((0, 0))
        self._last: tuple[Ints, Floats] | None = None

    def missing(self, nodes: Ints) -> Ints:
        return np.unique(nodes[self._place[nodes] < 0])

    def between(self, nodes: Ints) -> Floats:
        """With a row and a column for each axis of each node."""
        if self._last is None or not np.array_equal(nodes, self._last[0]):
            if len(self.known) + len(self.missing(nodes)) > MOST_NODES:
                self._place[:] = -1
                self.known = self.known[:0]
                self.additions = []
            self.add(self.missing(nodes))
            self._last = nodes, _gathered(self._entries, self._place[nodes], (0,) * self._free.shape[1])
        return self._last[1]

    def add(self, new: Ints) -> None:
        if not len(new):
            return
        block = self._free.shape[1]
        first = len(self.known)
        self.known = np.append(self.known, new)
        self._place[new] = np.arange(first, len(self.known))
        self.additions.append(new)
        old = first * block
        size = len(self.known) * block
        columns = self._factor.columns(new, self.known).reshape(size, -1)
        columns *= self._free[self.known].reshape(-1, 1)
        columns *= self._free[new].ravel()
        if size > len(self._entries):
            room = min(2 * size, MOST_NODES * block)
            kept = self._entries[:old, :old]
            self._entries = np.empty((room, room), columns.dtype)
            self._entries[:old, :old] = kept
        self._entries[:size, old:size] = columns
        self._entries[old:size, :old] = columns[:old].T
        self._entries[old:size, old:size] = (columns[old:] + columns[old:].T) / 2


@kernel
def _gathered(entries: Floats, places: Ints, axes: tuple[int, ...]) -> Floats:
    block = len(axes)
    part = np.empty((len(places) * block, len(places) * block), entries.dtype)
    for row in range(len(part)):
        source = entries[places[row // block] * block + row % block]
        target = part[row]
        for index in range(len(places)):
            for axis in range(block):
                target[np.uint64(index * block + axis)] = source[np.uint64(places[index] * block + axis)]
    return part
