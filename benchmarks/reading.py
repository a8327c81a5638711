"""Reading and repairing ten times the input, in each format: how much more time and memory it takes."""

import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import meshio
import numpy as np
import trimesh

import tribotherm
from common import verdict
from tribotherm._mesh.builtin import built_in_mesh
from tribotherm._scene.shapes import Box

SURFACES = {"stl": "stl", "text.stl": "stl_ascii", "obj": "obj", "ply": "ply", "off": "off", "glb": "glb", "3mf": "3mf"}
VOLUMES = {"vtu": "vtu", "msh": "gmsh22", "mesh": "medit", "inp": "abaqus"}
LIMIT = 15


def written(folder: Path, size: int) -> Iterator[Path]:
    """About 100,000 triangles or tetrahedra for each unit of size."""
    surface = trimesh.creation.torus(2, 1, major_sections=250 * size, minor_sections=200)
    for ending, kind in SURFACES.items():
        surface.export(path := folder / f"{size}.{ending}", file_type=kind)
        yield path
    volume = built_in_mesh(Box(shape="box", size=(size, 1, 1), edge=1 / 25))
    for ending, kind in VOLUMES.items():
        meshio.write_points_cells(
            path := folder / f"{size}.{ending}", volume.points, [("tetra", volume.cells)], file_format=kind
        )
        yield path


def peak_megabytes() -> float:
    """Linux only. `ru_maxrss` would include the parent's peak."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1e3


def cost(path: Path) -> tuple[float, float]:
    """The least seconds of three readings, and the first one's MB, in a fresh process."""
    before, readings = peak_megabytes(), []
    for _ in range(3):
        began = time.perf_counter()
        tribotherm.read_geometry(path)
        readings.append((time.perf_counter() - began, peak_megabytes() - before))
    return min(readings)[0], readings[0][1]


def main(folder: Path) -> bool:
    met = []
    for usual, large in zip(written(folder, 1), written(folder, 10), strict=True):
        (small,), (big,) = (tribotherm.isolated(cost, each) for each in (usual, large))
        slower, larger = np.divide(big, small)
        met.append(verdict(f"{usual.name[2:]}, time ({big[0]:.1f} s)", slower, LIMIT, "times"))
        met.append(verdict(f"{usual.name[2:]}, memory ({big[1]:.0f} MB)", larger, LIMIT, "times"))
    return all(met)


if __name__ == "__main__":
    from reading import main as importable_main  # child processes find functions by their module

    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if importable_main(Path(scratch)) else 1)
