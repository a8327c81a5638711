"""TetWild, in a child process: it holds the GIL, cannot be interrupted, and may crash."""

import contextlib
import math
import re
import tempfile
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._child import isolated
from .._errors import TribothermError
from .._files import PathLike
from .._scene.shapes import Preset
from .limits import check_cell_count
from .mending import mended
from .mesh import Mesh
from .nearest import Nearest
from .reading import read_geometry
from .refining import fitted, refined, snapped
from .surface import Surface, fineness, refinements, triangle_budget

Progress = Callable[[str], None]

PASSES = 8
STAGE_MARK = "stage: "
# What TetWild's log says as a stage begins.
STAGES = {
    r"triangle insertion start": "Inserting the surface",
    r"^initializing": "Removing small cells",
    r"/ pass (\d+) /": f"Improving cells, pass {{}} of at most {PASSES}",
    r"/ postprocessing /": "Removing the outside",
}
VOLUME_WARNING = 0.03
DETAIL_GROWTH = 1.25


def tetrahedralize(
    path: PathLike,
    *,
    edge: float | None = None,
    preset: Preset = "draft",
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Mesh:
    """Fill the surface in a file with tetrahedra, in the file's own coordinates.

    `edge` replaces `preset`. `progress` gets the name of each stage, from another thread.
    """
    if edge is not None and not 0 < edge < math.inf:
        raise TribothermError(f"The edge length must be greater than 0, not {edge}.")

    def report(line: str) -> None:
        if progress and (stage := _stage(line)):
            progress(stage)

    report(f"{STAGE_MARK}Reading and repairing the surface")
    (mesh,) = isolated(_fill, Path(path).absolute(), edge, preset, cancel=cancel, label="TetWild", on_output=report)
    return mesh


def _stage(line: str) -> str | None:
    if line.startswith(STAGE_MARK):
        return line.removeprefix(STAGE_MARK)
    for pattern, stage in STAGES.items():
        if found := re.search(pattern, line):
            return stage.format(*(int(number) + 1 for number in found.groups()))
    return None


def _announce(stage: str) -> None:
    print(f"\n{STAGE_MARK}{stage}", flush=True)


def _fill(path: Path, edge: float | None, preset: Preset) -> Mesh:
    surface = read_geometry(path)
    if isinstance(surface, Mesh):
        raise TribothermError(f"{path} is a volume mesh already; a scene can use it as it is.")
    edge = edge or surface.preset_edge(preset)
    check_cell_count(surface.estimate_cells(edge), edge)
    mesh = filled(surface, edge, refinements(surface, edge))
    return replace(mesh, notes=mesh.notes + _losses(surface, mesh, edge), surface_volume=surface.volume)


def filled(surface: Surface, edge: float, halvings: int) -> Mesh:
    """TetWild's time grows faster than its cells, so fine meshes are made coarse and then refined."""
    # Fitting cannot bring back a detail that the coarse mesh has lost, so it is kept closer to the surface than usual.
    mesh = _by_tetwild(surface, edge * 2**halvings, detail=edge * DETAIL_GROWTH**halvings)
    for left in range(halvings, 0, -1):
        _announce("Refining, and fitting to the surface")
        nearest = Nearest(surface.points, surface.triangles)
        mesh = mended(fitted(refined(mesh), nearest, reach=edge * 2**left / 4), nearest)
    return mesh


def _by_tetwild(surface: Surface, edge: float, detail: float) -> Mesh:
    """It follows the surface as closely as suits the edge length `detail`."""
    import pytetwild

    # TetWild crashes on tiny bodies and distorts those far from the origin.
    low = surface.points.min(axis=0)
    high = surface.points.max(axis=0)
    centre = (low + high) / 2
    diagonal = float(np.linalg.norm(high - low))
    unit = replace(surface, points=(surface.points - centre) / diagonal)
    _announce("Simplifying the surface")
    simple = _simplified(unit, triangle_budget(surface, detail))
    _announce("Building the background grid")
    envelope = min(2e-3 / fineness(surface, detail) ** 0.8, 0.04 * unit.volume / unit.area)
    with contextlib.chdir(tempfile.gettempdir()):  # it leaves a file in the working directory
        points, cells = pytetwild.tetrahedralize(
            simple.points,
            simple.triangles.astype(np.int32),
            edge_length_abs=min(edge / diagonal, 0.5),
            epsilon=envelope,
            simplify=False,
            num_opt_iter=PASSES,
            vtk_ordering=True,
            quiet=False,
            loglevel=2,
        )
    _announce("Checking the mesh")
    if not len(cells):
        raise TribothermError("TetWild found no inside: the surface is too open or too thin.")
    # TetWild leaves nodes anywhere in its envelope, and a flat face would rest on one that stands out.
    nearest = Nearest(simple.points, simple.triangles)
    mesh = mended(snapped(Mesh.from_cells(points, cells), nearest, reach=2 * envelope), nearest)
    return Mesh.from_cells(mesh.points * diagonal + centre, mesh.cells, simple.notes)


def _simplified(surface: Surface, budget: int) -> Surface:
    """The surface with about `budget` triangles, or more if so few would change its shape."""
    import fast_simplification

    while budget < len(surface.triangles):
        points, triangles = fast_simplification.simplify(surface.points, surface.triangles, target_count=budget)
        note = f"Simplified the surface from {len(surface.triangles):,} to {len(triangles):,} triangles."
        simple = Surface(points, triangles, (*surface.notes, note))
        if abs(simple.volume / surface.volume - 1) < 0.01 and abs(simple.area / surface.area - 1) < 0.03:
            return simple
        budget *= 2
    return surface


def _losses(surface: Surface, mesh: Mesh, edge: float) -> tuple[str, ...]:
    from scipy.spatial import KDTree

    notes = []
    distances = KDTree(mesh.points).query(surface.points)[0]
    if (lost := distances > 2 * edge).any():
        place = ", ".join(f"{value:.3g}" for value in surface.points[distances.argmax()])
        notes.append(f"Lost a thin or small feature near ({place}) in the file, with {lost.sum():,} vertices.")
    if abs(change := mesh.volumes.sum() / surface.volume - 1) > VOLUME_WARNING:
        notes.append(
            f"The volume differs from the surface's by {change:+.1%}. "
            "Overlapping parts count twice in the surface; otherwise use a shorter edge."
        )
    return tuple(notes)
