"""OFF files, whose polygons trimesh would cut into fans."""

import io
import re
from array import array
from itertools import islice

import numpy as np

from ..._files import decode
from .polygons import RawSurface, coordinate, triangulated


def read(content: bytes) -> RawSurface:
    lines = (words for line in io.StringIO(decode(content)) if (words := line.partition("#")[0].split()))
    sizes = re.sub(r"(?i)^(st)?c?n?off", "", " ".join(next(lines, []))).split() or next(lines, [])
    if len(sizes) < 2 or not all(size.isdigit() for size in sizes[:2]):
        raise ValueError("it does not begin with OFF and the numbers of vertices and faces")
    points = array("d")
    corners = array("q")
    counts = array("q")
    for words in islice(lines, int(sizes[0])):
        points.extend((coordinate(words[0]), coordinate(words[1]), coordinate(words[2])))
    for words in islice(lines, int(sizes[1])):
        counts.append(int(words[0]))
        corners.extend(map(int, words[1 : 1 + counts[-1]]))
    if (len(points), len(counts), len(corners)) != (3 * int(sizes[0]), int(sizes[1]), sum(counts)):
        raise ValueError("it is cut short")
    return triangulated(np.array(points).reshape(-1, 3), corners, counts)
