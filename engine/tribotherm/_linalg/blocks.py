"""Sparse matrices with one dense block for each pair of neighbouring nodes."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pymetis
import scipy.sparse

from .._arrays import Floats, Ints, Mask
from .threads import COUNT, WORTH_SHARING, in_parallel, kernel, vector_kernel


@dataclass(frozen=True)
class Graph:
    """Which nodes share a cell, in compressed rows with sorted neighbours, each node included."""

    starts: Ints
    neighbours: Ints

    @classmethod
    def of_cells(cls, cells: Ints, node_count: int) -> Self:
        rows = np.arange(0, cells.size + 1, cells.shape[1])
        incidence = scipy.sparse.csr_array((np.ones(cells.size, bool), cells.ravel(), rows), (len(cells), node_count))
        links = (incidence.T @ incidence).tocsr()
        links.sort_indices()
        return cls(links.indptr.astype(np.int64), links.indices.astype(np.int32))

    @property
    def node_count(self) -> int:
        return len(self.starts) - 1

    def owners(self) -> Ints:
        """The node whose row holds each link."""
        return np.repeat(np.arange(self.node_count, dtype=np.int32), np.diff(self.starts))

    def self_links(self) -> Ints:
        return np.flatnonzero(self.owners() == self.neighbours)

    def for_metis(self) -> Any:
        others = self.neighbours[self.owners() != self.neighbours].astype(np.int64)
        return pymetis.CSRAdjacency(self.starts - np.arange(self.node_count + 1), others)

    def slots(self, cells: Ints) -> Ints:
        """The link of each pair of corners of each cell."""
        return _slots(self.starts, self.neighbours, cells)


@dataclass(frozen=True)
class BlockMatrix:
    """Acts on arrays with one row for each node. `blocks` has the shape (links, height, width)."""

    graph: Graph
    blocks: Floats

    def __matmul__(self, values: Floats) -> Floats:
        graph, (_, height, width) = self.graph, self.blocks.shape
        result = np.empty((graph.node_count, height))
        flat = np.ascontiguousarray(values, dtype=float).reshape(-1)
        shares = COUNT if self.blocks.size > WORTH_SHARING else 1
        # The length of a tuple is part of its type, so each block shape gets its own unrolled loop.
        shape = (0,) * height, (0,) * width

        def multiply(share: int) -> None:
            rows = graph.node_count * share // shares, graph.node_count * (share + 1) // shares
            _multiply(graph.starts, graph.neighbours, self.blocks.reshape(-1), flat, result, *rows, *shape)

        in_parallel(multiply, shares)
        return result

    def on_each_column(self, values: Floats) -> Floats:
        """For a matrix of single numbers."""
        result = np.zeros_like(values, order="C")
        _multiply_columns(
            self.graph.starts, self.graph.neighbours, self.blocks.reshape(-1), values, result, (0,) * values.shape[1]
        )
        return result

    def diagonal(self) -> Floats:
        return np.einsum("nii->ni", self.blocks[self.graph.self_links()]).copy()

    def transposed(self) -> "BlockMatrix":
        mirror = np.argsort(self.graph.neighbours, kind="stable")
        return BlockMatrix(self.graph, np.ascontiguousarray(self.blocks[mirror].transpose(0, 2, 1)))

    def plus_diagonal(self, diagonal: Floats) -> "BlockMatrix":
        blocks = self.blocks.copy()
        blocks[self.graph.self_links()] += diagonal[:, :, None] * np.eye(blocks.shape[1])
        return BlockMatrix(self.graph, blocks)

    def decoupled(self, fixed: Mask) -> "BlockMatrix":
        """The matrix with only the diagonal left of the fixed unknowns' rows and columns."""
        if not fixed.any():
            return self
        kept = ~fixed[self.graph.owners()][:, :, None] & ~fixed[self.graph.neighbours][:, None, :]
        return BlockMatrix(self.graph, self.blocks * kept).plus_diagonal(self.diagonal() * fixed)

    def to_scipy(self) -> scipy.sparse.csr_array:
        return scipy.sparse.bsr_array((self.blocks, self.graph.neighbours, self.graph.starts)).tocsr()


@kernel
def _slots(starts: Ints, neighbours: Ints, cells: Ints) -> Ints:
    corners = cells.shape[1]
    slots = np.empty((len(cells), corners, corners), np.int32)
    for cell in range(len(cells)):
        for row in range(corners):
            for column in range(corners):
                link = starts[cells[cell, row]]
                while neighbours[link] != cells[cell, column]:
                    link += 1
                slots[cell, row, column] = link
    return slots


@vector_kernel
def _multiply(
    starts: Ints,
    neighbours: Ints,
    blocks: Floats,
    values: Floats,
    result: Floats,
    first: int,
    last: int,
    rows: tuple[int, ...],
    columns: tuple[int, ...],
) -> None:
    height, width = len(rows), len(columns)
    for node in range(first, last):
        top = middle = bottom = 0.0
        for link in range(starts[node], starts[node + 1]):
            for column in range(width):
                # Unsigned indices spare the test for negative ones.
                value = values[np.uint64(neighbours[link] * width + column)]
                entry = link * height * width + column
                top += blocks[np.uint64(entry)] * value
                if height > 1:
                    middle += blocks[np.uint64(entry + width)] * value
                if height > 2:
                    bottom += blocks[np.uint64(entry + 2 * width)] * value
        result[node, 0] = top
        if height > 1:
            result[node, 1] = middle
        if height > 2:
            result[node, 2] = bottom


@vector_kernel
def _multiply_columns(
    starts: Ints, neighbours: Ints, entries: Floats, values: Floats, result: Floats, columns: tuple[int, ...]
) -> None:
    for node in range(len(result)):
        first = second = third = 0.0
        for link in range(np.uint64(starts[node]), np.uint64(starts[node + 1])):
            other = np.uint64(neighbours[link])
            first += entries[link] * values[other, 0]
            second += entries[link] * values[other, 1]
            if len(columns) > 2:
                third += entries[link] * values[other, 2]
        result[node, 0], result[node, 1] = first, second
        if len(columns) > 2:
            result[node, 2] = third
