"""One binary PLY file of the surface for each frame, with vertex colours."""

from pathlib import Path

import numpy as np

from .footage import Footage, as_bytes, plasma

VERTEX = np.dtype([("point", "<f4", 3), ("colour", "u1", 3), ("temperature", "<f4")])
FACE = np.dtype([("corners", "u1"), ("nodes", "<i4", 3)])
HEADER = """ply
format binary_little_endian 1.0
comment time {time}
element vertex {vertices}
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
property float temperature
element face {faces}
property list uchar int vertex_indices
end_header
"""


def write(footage: Footage, path: Path) -> None:
    vertices, faces = np.empty(len(footage.nodes), VERTEX), np.empty(len(footage.triangles), FACE)
    faces["corners"], faces["nodes"] = 3, footage.triangles
    for index, frame in footage.frames():
        vertices["point"], vertices["colour"] = footage.points(frame), as_bytes(plasma(footage.shades(frame)))
        vertices["temperature"] = frame.temperature[footage.nodes]
        header = HEADER.format(time=frame.time, vertices=len(vertices), faces=len(faces))
        file = path.with_name(footage.numbered(path.stem, index, ".ply"))
        file.write_bytes(header.encode() + vertices.tobytes() + faces.tobytes())
