"""A mesh of triangles in 2D or tetrahedra in 3D."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import Floats, Ints, padded
from .._errors import TribothermError
from .._files import PathLike, replacing
from .._scene.regions import Region
from .._scene.shapes import Placement
from .selection import selected
from .simplices import labels, occurrences, quality, signed_volumes, without_unused

CELL_TYPES = {2: "triangle", 3: "tetra"}
# The sides of a positively oriented cell, each facing outwards.
SIDES = {2: [[0, 1], [1, 2], [2, 0]], 3: [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]}
FLAT_QUALITY = 1e-8


@dataclass(frozen=True, eq=False)
class Mesh:
    """Positively oriented cells that use every point. Make one from raw arrays with `Mesh.from_cells`."""

    points: Floats
    cells: Ints
    notes: tuple[str, ...] = ()  # what was repaired or dropped
    surface_volume: float | None = None  # of the surface it was made from
    regions: dict[str, Ints] = field(default_factory=dict)  # those its file names, as rows of `boundary`

    @classmethod
    def from_cells(
        cls, points: Floats, cells: Ints, notes: tuple[str, ...] = (), regions: dict[str, Ints] | None = None
    ) -> "Mesh":
        """Check and tidy cells of either orientation. The order of nodes is kept.

        Each of the `regions` is a list of facets, or of nodes, which stands for the facets between them.
        """
        points = np.asarray(points, dtype=float)
        cells = np.array(cells, dtype=np.int64)
        if points.ndim != 2 or points.shape[1] not in SIDES or cells.shape[1:] != (points.shape[1] + 1,):
            raise TribothermError("A mesh needs triangles with 2D points, or tetrahedra with 3D points.")
        if not len(cells) or cells.min() < 0 or cells.max() >= len(points):
            raise TribothermError("The mesh has no cells, or cells that name nodes it does not have.")
        if not np.isfinite(points[cells]).all():
            raise TribothermError("The mesh has coordinates that are not finite numbers.")
        volumes = signed_volumes(points, cells)
        cells[volumes < 0, :2] = cells[volumes < 0, 1::-1]
        flat = ~(quality(points, cells, np.abs(volumes)) > FLAT_QUALITY)
        if flat.all():
            raise TribothermError("Every cell of the mesh is flat, so it has no volume.")
        if flat.any():
            notes += (f"Dropped {counted(flat.sum(), 'cell')} without volume.",)
        kept = np.flatnonzero(np.bincount(cells[~flat].ravel()))
        kept_points, cells = without_unused(points, cells[~flat])
        if len(kept_points) < len(points):
            notes += (f"Dropped {counted(len(points) - len(kept_points), 'node')} that no cell uses.",)
        mesh = cls(kept_points, cells.astype(np.int32), notes)
        for name, members in (regions or {}).items():
            outer = kept[mesh.boundary]
            members = np.asarray(members)
            if members.ndim == 1:
                held = np.isin(outer, members).all(axis=1)
            else:
                label = labels(np.vstack([outer, members[np.isin(members, outer).all(axis=1)]]))
                held = np.isin(label[: len(outer)], label[len(outer) :])
            if held.any():
                mesh.regions[name] = np.flatnonzero(held)
        if inner := [name for name in regions or () if name not in mesh.regions]:
            object.__setattr__(
                mesh, "notes", (*notes, f"Left out regions with no facet of the boundary: {', '.join(inner[:10])}.")
            )
        return mesh

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @cached_property
    def volumes(self) -> Floats:
        """The volume, or in 2D the area, of each cell."""
        return signed_volumes(self.points, self.cells)

    @cached_property
    def boundary(self) -> Ints:
        """The facets that belong to one cell only, facing outwards: triangles in 3D, edges in 2D."""
        sides = self.cells[:, SIDES[self.dimension]].reshape(-1, self.dimension)
        return sides[occurrences(sides) == 1]

    def visible_surface(self) -> tuple[Ints, Ints]:
        """The nodes that can be seen, and triangles that index that list: the boundary in 3D, all in 2D."""
        triangles = self.boundary if self.dimension == 3 else self.cells
        nodes, renumbered = np.unique(triangles, return_inverse=True)
        return nodes, renumbered.reshape(-1, 3)

    def facets_in(self, region: Region | None, placement: Placement) -> Ints:
        """The facets of the boundary in one of a body's regions. `placement` is the one the mesh was given."""
        return (
            self.boundary[selected(self.points, self.boundary, region, placement, self.regions)]
            if region
            else self.boundary
        )

    def placed(self, placement: Placement) -> "Mesh":
        """The mesh scaled, turned and moved as a body's `placement` says."""
        volume = self.surface_volume and self.surface_volume * placement.scale**3
        moved = replace(self, points=placement.apply(self.points), surface_volume=volume)
        if "boundary" in vars(self):
            vars(moved)["boundary"] = self.boundary
        return moved

    def report(self) -> dict[str, Any]:
        """Counts, volume and quality. Quality is the mean ratio: 1 for a regular cell, 0 for a flat one."""
        qualities = quality(self.points, self.cells, self.volumes)
        return {
            "nodes": len(self.points),
            "cells": len(self.cells),
            "volume": float(self.volumes.sum()),
            "surface_volume": self.surface_volume,
            "min_quality": float(qualities.min()),
            "mean_quality": float(qualities.mean()),
            "notes": list(self.notes),
            "regions": list(self.regions),
        }

    def save(self, path: PathLike) -> None:
        """Write the mesh as a .vtu file."""
        path = Path(path)
        require_vtu(path)
        with replacing(path) as draft:
            write_vtu(draft, self.points, self.cells, {})


def require_vtu(path: Path) -> None:
    if path.suffix.lower() != ".vtu":
        raise TribothermError(f"Cannot write {path}: meshes are saved as .vtu files.")


def write_vtu(path: Path, points: Floats, cells: Ints, fields: dict[str, Floats]) -> None:
    import meshio

    blocks = [(CELL_TYPES[cells.shape[1] - 1], cells)]
    meshio.Mesh(padded(points), blocks, point_data=fields).write(path, file_format="vtu")


def counted(number: int | np.integer[Any], noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"
