"""Substitution for a batch of right-hand sides, which share each pass through the factor."""

import numpy as np

from .._arrays import Floats, Ints
from .compiling import lean_kernel, vector_kernel
from .substitution import Storage, column_start

BATCH = 96
STRIP = 48  # columns that are unpacked for one matrix product


def solve_batch(storage: Storage, loaded: Ints, watched: Ints, place: Ints, values: Floats, tallest: int) -> None:
    """In place. `values` has the shape (rows, axes, BATCH), and `place` is each position's row in it."""
    work = np.empty((tallest, BATCH), values.dtype)
    _forward(storage, loaded, place, values, work, np.empty(tallest * STRIP, values.dtype))
    _backward(storage, watched, place, values, work, np.empty(tallest * STRIP, values.dtype))


@vector_kernel
def _forward(storage: Storage, supernodes: Ints, place: Ints, values: Floats, work: Floats, room: Floats) -> None:
    panels, panel_starts, first, row_starts, rows = storage
    block = values.shape[1]
    for supernode in supernodes:
        own = rows[row_starts[supernode] : row_starts[supernode + 1]]
        start = panel_starts[supernode]
        width = (first[supernode + 1] - first[supernode]) * block
        height = len(own) * block
        _exchange(values, place, own, work, True)
        for begin in range(0, width, STRIP):
            end = min(begin + STRIP, width)
            for column in range(begin, end):
                at = column_start(start, height, column)
                source = work[column]
                source *= panels[at + column]
                for below in range(column + 1, end):
                    _subtract(work[below], panels[at + below], source)
            if end < height:
                update = _strip(panels, start, height, begin, end, room).T @ work[begin:end]
                _subtract(work[end:height].reshape(-1), panels.dtype.type(1), update.reshape(-1))
        _exchange(values, place, own, work, False)


@vector_kernel
def _backward(storage: Storage, supernodes: Ints, place: Ints, values: Floats, work: Floats, room: Floats) -> None:
    panels, panel_starts, first, row_starts, rows = storage
    block = values.shape[1]
    for supernode in supernodes[::-1]:
        own = rows[row_starts[supernode] : row_starts[supernode + 1]]
        start = panel_starts[supernode]
        width = (first[supernode + 1] - first[supernode]) * block
        height = len(own) * block
        _exchange(values, place, own, work, True)
        for end in range(width, 0, -STRIP):
            begin = max(end - STRIP, 0)
            if end < height:
                update = _strip(panels, start, height, begin, end, room) @ work[end:height]
                _subtract(work[begin:end].reshape(-1), panels.dtype.type(1), update.reshape(-1))
            for column in range(end - 1, begin - 1, -1):
                at = column_start(start, height, column)
                target = work[column]
                for below in range(column + 1, end):
                    _subtract(target, panels[at + below], work[below])
                target *= panels[at + column]
        _exchange(values, place, own[: width // block], work, False)


@vector_kernel
def _strip(panels: Floats, start: int, height: int, begin: int, end: int, room: Floats) -> Floats:
    """The part of some columns that lies below all of them, with a row for each column."""
    strip = room[: (end - begin) * (height - end)].reshape(end - begin, height - end)
    for column in range(begin, end):
        at = np.uint64(column_start(start, height, column) + end)
        row = strip[column - begin]
        for index in range(np.uint64(height - end)):
            row[index] = panels[at + index]
    return strip


@lean_kernel
def _subtract(target: Floats, factor: float, source: Floats) -> None:
    for index in range(np.uint64(len(target))):
        target[index] -= factor * source[index]


@lean_kernel
def _exchange(values: Floats, place: Ints, positions: Ints, work: Floats, into_work: bool) -> None:
    size = values.shape[1] * BATCH
    stored = values.reshape(-1)
    near = work.reshape(-1)
    for index in range(len(positions)):
        there = np.uint64(place[positions[index]] * size)
        here = np.uint64(index * size)
        if into_work:
            for entry in range(np.uint64(size)):
                near[here + entry] = stored[there + entry]
        else:
            for entry in range(np.uint64(size)):
                stored[there + entry] = near[here + entry]
