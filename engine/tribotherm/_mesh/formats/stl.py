"""STL files. Many binary ones begin with "solid" too, so the content decides."""

import re
from array import array

import numpy as np

from ..._arrays import Floats
from ..._files import decode
from ..limits import check_triangle_count
from .polygons import RawSurface, coordinate

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
HEADER = 84


def read(content: bytes) -> RawSurface:
    stated = int.from_bytes(content[80:HEADER], "little")
    whole, rest = divmod(len(content) - HEADER, FACET.itemsize)
    beginning = decode(content[:4000])
    if (stated, 0) != (whole, rest) and (re.search(r"(?i)\b(facet|vertex)\b", beginning) or "\0" not in beginning):
        points = _of_text(decode(content))
    elif stated > whole:
        raise ValueError(f"it is cut short, with {max(whole, 0):,} of {stated:,} triangles")
    else:  # some programs leave the count at 0, and others add bytes at the end
        check_triangle_count(stated or whole)
        points = np.frombuffer(content, FACET, stated or whole, HEADER)["corners"].reshape(-1, 3)
    with np.errstate(invalid="ignore"):
        return points.astype(float), np.arange(len(points)).reshape(-1, 3)


def _of_text(text: str) -> Floats:
    numbers = array("d")
    text = re.sub(r"(?im)^[ \t]*(end)?[ \t]*solid\b((?!facet\s+normal).)*", "", text).lower()
    for found in re.finditer(r"\bvertex\s+(\S+)\s+(\S+)\s+(\S+)", text):
        numbers.extend(map(coordinate, found.groups()))
    if len(numbers) != 9 * len(re.findall(r"end ?loop", text)):
        raise ValueError("it is cut short, or a facet does not have three vertices")
    return np.array(numbers).reshape(-1, 3)
