"""What every export needs of a result: its frames, visible surface, colours and foundations."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .._arrays import Floats, Ints
from .._errors import TribothermError
from .._frame import Frame
from .._result import Result
from .._scene.obstacles import padded

FOUNDATION_COLOUR = (0.62, 0.64, 0.67)  # sRGB


class Footage:
    def __init__(
        self,
        result: Result,
        temperature_range: tuple[float, float] | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self.result, self._progress = result, progress
        self.count = len(result)  # fixed now, as a run may still be adding frames
        low, high = result.temperature_range()
        self.low, self.high = temperature_range or (low, high if high > low else low + 1)
        if not -math.inf < self.low < self.high < math.inf:
            raise TribothermError(f"The temperature range must rise, but goes from {self.low} to {self.high}.")
        self.nodes, self.triangles = result.mesh.visible_surface()

    def frames(self) -> Iterator[tuple[int, Frame]]:
        for index in range(self.count):
            yield index, self.result[index]
            if self._progress:
                self._progress(index + 1, self.count)

    def numbered(self, stem: str, index: int, suffix: str) -> str:
        return f"{stem}_{index:0{max(4, len(str(self.count - 1)))}d}{suffix}"

    def points(self, frame: Frame) -> Floats:
        return padded(self.result.mesh.points[self.nodes] + frame.displacement[self.nodes])

    def shades(self, frame: Frame) -> Floats:
        """Temperatures scaled to the colour ramp, from 0 to 1."""
        return np.clip((frame.temperature[self.nodes] - self.low) / (self.high - self.low), 0, 1)

    def foundations(self, bounds: Floats, time: float) -> Iterator[tuple[Floats, Ints]]:
        for obstacle in self.result.obstacles:
            yield obstacle.drawn(bounds, time)[:2]

    def reach(self) -> Floats:
        """The box that the body sweeps, from a sample of the frames."""
        sample = np.unique(np.linspace(0, self.count - 1, 25).astype(int))
        return bounds_of(np.vstack([bounds_of(self.points(self.result[index])) for index in sample]))


def plasma(shades: Floats) -> Floats:
    """sRGB colours, from 0 to 1."""
    from matplotlib import colormaps

    return colormaps["plasma"](shades)[:, :3]


def as_bytes(colours: Floats) -> Ints:
    return np.round(255 * colours).astype(np.uint8)


def bounds_of(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)])


def joined(surfaces: Iterable[tuple[Floats, Ints]]) -> tuple[Floats, Ints]:
    points, triangles = np.empty((0, 3)), np.empty((0, 3), np.int64)
    for more_points, more_triangles in surfaces:
        points, triangles = np.vstack([points, more_points]), np.vstack([triangles, more_triangles + len(points)])
    return points, triangles
