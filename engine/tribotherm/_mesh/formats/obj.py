"""The geometry of Wavefront OBJ files.

trimesh silently misplaces relative indices and splits vertices at texture seams; only `v` and `f` matter here.
"""

import io
from array import array

import numpy as np

from ..._files import decode
from .polygons import RawSurface, coordinate, triangulated


def read(content: bytes) -> RawSurface:
    points = array("d")
    corners = array("q")
    counts = array("q")
    pending = ""
    for number, part in enumerate(io.StringIO(decode(content)), start=1):
        line = pending + part.partition("#")[0].rstrip()
        keyword, *words = line.lower().split() or [""]
        # A folder's name may end in a backslash too.
        pending = line[:-1] + " " if line.endswith("\\") and keyword.rstrip("\\") in ("v", "f", "vn", "vt", "") else ""
        try:
            if keyword == "v" and not pending:
                points.extend((coordinate(words[0]), coordinate(words[1]), coordinate(words[2])))
            elif keyword == "f" and not pending:
                cited = [int(word.partition("/")[0]) for word in words]
                corners.extend([index + len(points) // 3 if index < 0 else index - 1 for index in cited])
                counts.append(len(cited))
        except (ValueError, IndexError, OverflowError):
            raise ValueError(f"line {number} is not valid: {line[:60]!r}") from None
    return triangulated(np.array(points).reshape(-1, 3), corners, counts)
