"""The geometry of Wavefront OBJ files.

trimesh silently misplaces relative indices and splits vertices at texture seams; only `v` and `f` matter here.
"""

import numpy as np

from .._arrays import Floats, Ints


def parse_obj(text: str) -> tuple[Floats, Ints]:
    points: list[tuple[float, float, float]] = []
    triangles: list[tuple[int, int, int]] = []
    pending = ""
    for number, part in enumerate(text.split("\n"), start=1):
        line = pending + part.partition("#")[0].rstrip()
        if line.endswith("\\"):
            pending = line[:-1] + " "
            continue
        pending = ""
        keyword, *words = line.lower().split() or [""]
        try:
            if keyword == "v":
                points.append((float(words[0]), float(words[1]), float(words[2])))
            elif keyword == "f":
                cited = [int(word.partition("/")[0]) for word in words]
                corners = [index + len(points) if index < 0 else index - 1 for index in cited]
                triangles.extend(fan(corners))
        except (ValueError, IndexError):
            raise ValueError(f"line {number} is not valid: {line[:60]!r}") from None
    return np.array(points, dtype=float).reshape(-1, 3), np.array(triangles, dtype=np.int64).reshape(-1, 3)


def fan(corners: list[int]) -> list[tuple[int, int, int]]:
    return [(corners[0], corners[at], corners[at + 1]) for at in range(1, len(corners) - 1)]
