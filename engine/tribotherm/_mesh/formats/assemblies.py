"""Formats with a tree of placed parts: glTF, 3MF and STEP."""

import io
import re
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from ..._child import isolated
from ..._errors import TribothermError
from ..._files import decode
from ..limits import MAX_FILE_BYTES, check_triangle_count
from .polygons import RawSurface

STEP_UNITS = {"INCH": 0.0254, "FOOT": 0.3048, ".MILLI.": 0.001, ".CENTI.": 0.01, ".MICRO.": 1e-6, "$": 1.0}
STEP_RADIANS = 0.15  # between neighbouring facets of a curved face


def read(content: bytes, path: Path) -> RawSurface:
    import trimesh

    kind = path.suffix.lower()[1:]
    if (
        kind == "3mf"
        and sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_FILE_BYTES
    ):
        raise TribothermError(f"Unpacked it is larger than the limit of {MAX_FILE_BYTES:,} bytes.")
    if kind == "gltf":
        content = decode(content).encode()
    if re.search(rb"KHR_draco_mesh_compression|EXT_meshopt_compression", content[:1_000_000]):
        raise TribothermError("Its meshes are compressed. Export it again without Draco or meshopt compression.")
    beside = trimesh.resolvers.FilePathResolver(path)
    scene = trimesh.load_scene(io.BytesIO(content), kind, beside, process=False, skip_materials=True)
    placed = [(matrix, scene.geometry[name]) for matrix, name in map(scene.graph.get, scene.graph.nodes_geometry)]
    check_triangle_count(sum(len(getattr(part, "faces", ())) for _, part in placed))  # a part may be placed many times
    points = [np.empty((0, 3))]
    triangles = [np.empty((0, 3), np.int64)]
    count = 0
    for matrix, part in placed:
        points.append(np.asarray(part.vertices, float) @ matrix[:3, :3].T + matrix[:3, 3])
        if hasattr(part, "faces"):
            triangles.append(count + part.faces[:, :: -1 if np.linalg.det(matrix) < 0 else 1])
        count += len(points[-1])
    return np.vstack(points), np.vstack(triangles)


def read_step(content: bytes) -> RawSurface:
    """In the file's own unit of length."""
    text = decode(content)
    if "ISO-10303-21" not in text[:1000].upper():
        raise ValueError("it does not begin with ISO-10303-21")
    (glb,) = isolated(_tessellated, text, label="The STEP reader")  # OpenCASCADE prints, and may crash
    points, triangles = read(glb, Path("step.glb")) if glb else (np.empty((0, 3)), np.empty((0, 3), np.int64))
    unit = re.search(r"(?i)CONVERSION_BASED_UNIT\s*\(\s*'(INCH|FOOT)", text) or re.search(
        r"(?i)SI_UNIT\s*\(\s*(\S+?)\s*,\s*\.METRE\.", text
    )
    return points / STEP_UNITS.get(unit[1].upper() if unit else ".MILLI.", 1.0), triangles


def _tessellated(text: str) -> bytes:
    import cascadio

    with tempfile.TemporaryDirectory() as folder:
        step = Path(folder, "part.step")
        glb = Path(folder, "part.glb")
        step.write_text(text.lstrip(), encoding="ascii", errors="replace")
        cascadio.step_to_glb(str(step), str(glb), tol_linear=0.01, tol_angular=STEP_RADIANS, tol_relative=True)
        return glb.read_bytes() if glb.exists() else b""
