"""Mesh files: trimesh reads surfaces, and meshio volumes."""

import contextlib
import io
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import Floats, Ints, padded
from .._errors import TribothermError
from .._files import PathLike, decode, read_bytes
from .mesh import Mesh, counted
from .obj import parse_obj
from .surface import Surface

SURFACE_SUFFIXES = (".stl", ".obj", ".ply", ".off", ".glb", ".gltf", ".3mf")
VOLUME_FORMATS = {".vtu": "vtu", ".vtk": "vtk", ".msh": "gmsh", ".mesh": "medit", ".inp": "abaqus"}
MESH_SUFFIXES = (*SURFACE_SUFFIXES, *VOLUME_FORMATS)
UNSUPPORTED_SOLIDS = ("hexahedron", "wedge", "pyramid", "polyhedron")

RawSurface = tuple[Floats, Ints]


def read_geometry(path: PathLike) -> Surface | Mesh:
    """What a mesh file holds, in its own coordinates: a volume mesh, or a surface, repaired."""
    from .repair import repaired

    content = read_raw(Path(path))
    try:
        return content if isinstance(content, Mesh) else repaired(*content)
    except TribothermError as error:
        raise TribothermError(f"Cannot use {path}: {error}") from None


def inspect_mesh(path: PathLike) -> dict[str, Any]:
    """Counts and bounds of a mesh file as it is, and whether its surface is closed."""
    from .repair import open_edge_count, welded

    content = read_raw(Path(path))
    if isinstance(content, Mesh):
        triangles = content.boundary if content.dimension == 3 else content.cells
        points, facts = padded(content.points), {"kind": "volume", "closed": True, **content.report()}
    else:
        points, triangles = content
        open_edges = open_edge_count(welded(points, triangles)[1])
        facts = {"kind": "surface", "closed": open_edges == 0, "open_edges": open_edges}
    used = points[np.unique(triangles)]
    return {
        "triangles": len(triangles),
        "bounds": [*used.min(axis=0).tolist(), *used.max(axis=0).tolist()],
        **facts,
    }


def read_raw(path: Path) -> RawSurface | Mesh:
    suffix = path.suffix.lower()
    if suffix not in MESH_SUFFIXES:
        raise TribothermError(f"Cannot read {path}: mesh files must end in {', '.join(MESH_SUFFIXES)}.")
    if not read_bytes(path):
        raise TribothermError(f"Cannot read {path}: the file is empty.")
    try:
        content = _read_surface(path) if suffix in SURFACE_SUFFIXES else _read_cells(path)
        if not isinstance(content, Mesh):
            _check(*content)
    except TribothermError as error:
        raise TribothermError(f"Cannot use {path}: {error}") from None
    except (Exception, SystemExit) as error:  # the readers fail on damaged files in every way
        detail = f" ({str(error)[:200]})" if str(error) else ""
        raise TribothermError(f"Cannot read {path}: it is not a valid {suffix} file{detail}.") from None
    return content


def _check(points: Floats, triangles: Ints) -> None:
    if not len(triangles):
        cloud = f", only {counted(len(points), 'point')}" if len(points) else "; it may be damaged"
        raise TribothermError(f"It holds no triangles{cloud}.")
    if triangles.min() < 0 or triangles.max() >= len(points):
        raise TribothermError(f"A face names a vertex that is not among its {len(points):,}.")
    if not np.isfinite(points[triangles]).all():
        raise TribothermError("It has coordinates that are not finite numbers (NaN or infinity).")


def _read_surface(path: Path) -> RawSurface:
    suffix, content = path.suffix.lower(), read_bytes(path)
    if suffix == ".obj":
        return parse_obj(decode(content))
    import trimesh

    if suffix == ".off":
        content = decode(content).encode("ascii", errors="replace")
    elif suffix == ".stl" and len(content) != 84 + 50 * int.from_bytes(content[80:84], "little"):
        content = decode(content).lower().encode("ascii", errors="replace")
    beside = trimesh.resolvers.FilePathResolver(path)
    parts = trimesh.load_scene(io.BytesIO(content), suffix[1:], beside, process=False, skip_materials=True).dump()
    points = [np.asarray(part.vertices, dtype=float) for part in parts]
    offsets = np.cumsum([0, *map(len, points)])
    faces = [part.faces + offset for part, offset in zip(parts, offsets, strict=False) if hasattr(part, "faces")]
    return np.vstack([np.empty((0, 3)), *points]), np.vstack([np.empty((0, 3), np.int64), *faces])


def _read_cells(path: Path) -> RawSurface | Mesh:
    import meshio

    # `meshio.read` would print the cause of a failure and exit.
    with contextlib.redirect_stdout(io.StringIO()):
        content = getattr(meshio, VOLUME_FORMATS[path.suffix.lower()]).read(str(path))
    points, kinds = np.asarray(content.points, dtype=float), content.cells_dict
    for kind in kinds:
        if kind.startswith(UNSUPPORTED_SOLIDS):
            raise TribothermError(f"It has {kind} cells, and only tetrahedra and triangles can be simulated.")

    def corners(name: str, count: int) -> Ints:
        blocks = [cells[:, :count] for kind, cells in kinds.items() if kind.startswith(name)]
        return np.vstack([np.empty((0, count), np.int64), *blocks]).astype(np.int64)

    curved = any(kind in kinds for kind in ("tetra10", "triangle6"))
    notes: tuple[str, ...] = ("Used only the corners of second-order cells.",) if curved else ()
    if len(tetrahedra := corners("tetra", 4)):
        return Mesh.from_cells(points, tetrahedra, notes)
    quads = corners("quad", 4)
    triangles = np.vstack([corners("triangle", 3), quads[:, :3], quads[:, [0, 2, 3]]])
    if len(triangles) and not points[:, 2:].any():
        notes += (f"Cut {counted(len(quads), 'quadrilateral')} into triangles.",) if len(quads) else ()
        return Mesh.from_cells(points[:, :2], triangles, notes)
    return points, triangles
