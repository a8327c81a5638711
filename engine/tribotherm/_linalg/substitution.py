"""Forward and back substitution with the panels of a factor. Sums are always in double precision.

Columns go six at a time, so that the dense work vector is touched once for six streams of the factor.
"""

import numpy as np

from .._arrays import Floats, Ints
from .compiling import inlined, lean_kernel

# The panels, where each starts, and the elimination's `first`, `row_starts` and `rows`.
Storage = tuple[Floats, Ints, Ints, Ints, Ints]
Axes = tuple[int, ...]  # its length tells the compiler the size of a block
GROUP = 6


@inlined
def column_start(start: int, height: int, column: int) -> int:
    """Where row 0 of a panel's column would be stored, were the column not cut off above the diagonal."""
    return start + column * height - column * (column + 1) // 2


@lean_kernel
def forward(storage: Storage, supernodes: Ints, loads: Floats, values: Floats, work: Floats, axes: Axes) -> None:
    """Solve L y = loads. `values` starts as the updates from below, and ends as y and the updates upwards."""
    panels, panel_starts, first, row_starts, rows = storage
    block = len(axes)
    for supernode in supernodes:
        own = first[supernode + 1] - first[supernode]
        base = row_starts[supernode]
        count = row_starts[supernode + 1] - base
        start = panel_starts[supernode]
        width = own * block
        height = count * block
        _gather(values, rows, base, count, work, axes)
        for index in range(np.uint64(width)):
            work[index] += loads[np.uint64(first[supernode] * block) + index]
        j = 0
        while j < width:
            end = min(j + GROUP, width)
            for column in range(j, end):
                at = column_start(start, height, column)
                work[np.uint64(column)] *= panels[np.uint64(at + column)]
                for below in range(column + 1, end):
                    work[np.uint64(below)] -= panels[np.uint64(at + below)] * work[np.uint64(column)]
            done = j
            x0 = work[j]
            if end - j >= 3:
                a0, a1, a2 = _three_columns(start, height, j)
                x1 = work[j + 1]
                x2 = work[j + 2]
                if end - j == GROUP:
                    a3, a4, a5 = _three_columns(start, height, j + 3)
                    x3 = work[j + 3]
                    x4 = work[j + 4]
                    x5 = work[j + 5]
                    for i in range(np.uint64(end), np.uint64(height)):
                        work[i] -= (panels[a0 + i] * x0 + panels[a1 + i] * x1 + panels[a2 + i] * x2) + (
                            panels[a3 + i] * x3 + panels[a4 + i] * x4 + panels[a5 + i] * x5
                        )
                    done += GROUP
                else:
                    for i in range(np.uint64(end), np.uint64(height)):
                        work[i] -= panels[a0 + i] * x0 + panels[a1 + i] * x1 + panels[a2 + i] * x2
                    done += 3
            for column in range(done, end):
                a0 = np.uint64(column_start(start, height, column))
                x0 = work[np.uint64(column)]
                for i in range(np.uint64(end), np.uint64(height)):
                    work[i] -= panels[a0 + i] * x0
            j = end
        for index in range(count):
            for axis in range(block):
                values[np.uint64(rows[np.uint64(base + index)] * block + axis)] = work[np.uint64(index * block + axis)]


@lean_kernel
def backward(storage: Storage, supernodes: Ints, values: Floats, work: Floats, axes: Axes) -> None:
    """Solve Lᵀ x = y in place."""
    panels, panel_starts, first, row_starts, rows = storage
    block = len(axes)
    for supernode in supernodes[::-1]:
        own = first[supernode + 1] - first[supernode]
        base = row_starts[supernode]
        count = row_starts[supernode + 1] - base
        start = panel_starts[supernode]
        width = own * block
        height = count * block
        _gather(values, rows, base, count, work, axes)
        end = width
        while end > 0:
            j = max(end - GROUP, 0)
            done = j
            if end - j >= 3:
                a0, a1, a2 = _three_columns(start, height, j)
                s0 = s1 = s2 = 0.0
                if end - j == GROUP:
                    a3, a4, a5 = _three_columns(start, height, j + 3)
                    s3 = s4 = s5 = 0.0
                    for i in range(np.uint64(end), np.uint64(height)):
                        s0 += panels[a0 + i] * work[i]
                        s1 += panels[a1 + i] * work[i]
                        s2 += panels[a2 + i] * work[i]
                        s3 += panels[a3 + i] * work[i]
                        s4 += panels[a4 + i] * work[i]
                        s5 += panels[a5 + i] * work[i]
                    work[j + 3] -= s3
                    work[j + 4] -= s4
                    work[j + 5] -= s5
                    done += GROUP
                else:
                    for i in range(np.uint64(end), np.uint64(height)):
                        s0 += panels[a0 + i] * work[i]
                        s1 += panels[a1 + i] * work[i]
                        s2 += panels[a2 + i] * work[i]
                    done += 3
                work[j] -= s0
                work[j + 1] -= s1
                work[j + 2] -= s2
            for column in range(done, end):
                a0 = np.uint64(column_start(start, height, column))
                s0 = 0.0
                for i in range(np.uint64(end), np.uint64(height)):
                    s0 += panels[a0 + i] * work[i]
                work[np.uint64(column)] -= s0
            for column in range(end - 1, j - 1, -1):
                at = column_start(start, height, column)
                for below in range(column + 1, end):
                    work[np.uint64(column)] -= panels[np.uint64(at + below)] * work[np.uint64(below)]
                work[np.uint64(column)] *= panels[np.uint64(at + column)]
            end = j
        for index in range(np.uint64(width)):
            values[np.uint64(first[supernode] * block) + index] = work[index]


@inlined
def _gather(values: Floats, rows: Ints, base: int, count: int, work: Floats, axes: Axes) -> None:
    for index in range(count):
        for axis in range(len(axes)):
            work[np.uint64(index * len(axes) + axis)] = values[
                np.uint64(rows[np.uint64(base + index)] * len(axes) + axis)
            ]


@inlined
def _three_columns(start: int, height: int, column: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    # Unsigned indices spare the test for negative ones, which would stop vectorisation.
    return (
        np.uint64(column_start(start, height, column)),
        np.uint64(column_start(start, height, column + 1)),
        np.uint64(column_start(start, height, column + 2)),
    )
