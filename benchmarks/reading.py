"""Reading and repairing ten times the input, in each format: how much more time and memory it takes."""

import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import meshio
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


def cost(path: Path, warming: Path) -> tuple[float, float]:
    """Seconds and MB, in a fresh process that has read one small file."""
    tribotherm.read_geometry(warming)
    began = time.perf_counter()
    tribotherm.read_geometry(path)
    return time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def main(folder: Path) -> bool:
    met = []
    for usual, large in zip(written(folder, 1), written(folder, 10), strict=True):
        (small,), (big,) = (tribotherm.isolated(cost, each, usual) for each in (usual, large))
        name = f"{usual.name[2:]} ({big[0]:.1f} s, {big[1]:.0f} MB, {big[1] / small[1]:.1f} times the memory)"
        met.append(verdict(name, big[0] / small[0], LIMIT, "times the time"))
    return all(met)


if __name__ == "__main__":
    from reading import main as importable_main  # child processes find functions by their module

    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if importable_main(Path(scratch)) else 1)
