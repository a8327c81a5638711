"""Reading a result: one HDF5 file with the scene, the mesh and the frames."""

import operator
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._arrays import Floats, magnitude
from .._errors import TribothermError
from .._files import PathLike, explained
from .._mesh.foundations import Obstacle
from .._mesh.mesh import Mesh
from .._scene.scene import Scene
from .file import MOTION, NUMBERS, STATE, Header, ResultFile
from .frame import ENERGY_TERMS, FIELD_NAMES, Frame
from .store import Column
from .writer import Writer, copy_result, node_weights

ROUNDING_DEGREES = 1e-7


class Result:
    """A sequence of frames, read from disk one at a time. Close it, or use it in a `with` statement."""

    path: Path
    scene: Scene
    mesh: Mesh
    obstacles: list[Obstacle]

    def __init__(self, path: PathLike) -> None:
        """Open a result for reading."""
        self.path = Path(path)
        self._writer: Writer | None = None
        self._open()

    @classmethod
    def create(cls, path: PathLike, scene: Scene, mesh: Mesh, obstacles: list[Obstacle] | None = None) -> Self:
        """Start a new file to `append` frames to. Other threads may read the result meanwhile."""
        with explained("write", Path(path)):
            Path(path).touch(exist_ok=False)
        obstacles = obstacles or [Obstacle.of(each) for each in scene.foundation]
        writer = Writer.new(Path(path), Header(scene, mesh, obstacles, scene.time.end))
        self = cls(path)
        self.scene = scene
        self.mesh = mesh
        self._writer = writer
        return self

    def append(self, frame: Frame) -> None:
        if not self._writer:
            raise TribothermError(f"{self.path} is open for reading only.")
        self._writer.append(frame)
        self.refresh()

    def refresh(self) -> None:
        """Take in the frames that a run has added since the result was opened."""
        with self._file.damage_explained():
            if not self._file.store.is_still(self.path):  # it has moved to a larger file
                self._open()
            self._count = self._file.store.count()

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Frame:
        index = range(self._count)[operator.index(index)]
        with self._file.damage_explained():
            columns = self._columns
            values = {name: columns[name].row(index).item() for name in NUMBERS}
            values |= {name: columns[name].row(index) for name in STATE}
            values["fields"] = {name: columns[name].row(index) for name in FIELD_NAMES if name in columns}
            if "energy" in columns:
                values["energy"] = dict(zip(ENERGY_TERMS, columns["energy"].row(index).tolist(), strict=True))
            forces = columns.get("foundation_forces")
            return Frame(
                **values, foundation_forces=forces.row(index) if forces else np.zeros((0, self.mesh.dimension))
            )

    def __iter__(self) -> Iterator[Frame]:
        return (self[index] for index in range(self._count))

    @property
    def complete(self) -> bool:
        """Whether the run reached its end time."""
        return bool(self._count and self._all("step")[-1] == self.scene.time.steps)

    def temperature_range(self) -> tuple[float, float]:
        """The lowest and highest temperature in all frames."""
        if not self._count:
            raise TribothermError(f"{self.path} holds no frames.")
        return float(self._all("low").min()), float(self._all("high").max())

    def field_range(self, name: str, *, spikes: bool = True) -> tuple[float, float]:
        """The extremes, in all frames, of `"temperature"` or of the size of any other nodal array.

        Without `spikes` the range stops short of a few nodes far hotter than the rest, which would take all colours,
        and a change of temperature that is only rounding counts as none.
        """
        if name == "temperature":
            low, high = self.temperature_range()
            if spikes or "bulk_high" not in self._columns:
                return low, high
            if high - low < ROUNDING_DEGREES:
                return (round(low, 6) + 0.0,) * 2
            span = max(float(self._all("bulk_high").max()) - low, (high - low) / 20)
            return low, low + span if span < (high - low) / 3 else high
        self._require_field(name)
        if name in FIELD_NAMES:
            return 0.0, float(self._all("field_highs")[:, FIELD_NAMES.index(name)].max())
        if "motion_highs" in self._columns:
            return 0.0, float(self._all("motion_highs")[:, MOTION.index(name)].max())
        return 0.0, float(max(magnitude(nodal_values(self, name, index)).max() for index in range(self._count)))

    def time_of(self, index: int) -> float:
        """The time of a frame, without reading it."""
        time = self.scene.time
        return time.at(min(range(self._count)[index] * time.store_every, time.steps))

    def index_at(self, time: float) -> int:
        """The last frame up to a time."""
        own = self.scene.time
        step = int(time / own.step + 1e-6)
        return self._count - 1 if step >= own.steps else min(max(step, 0) // own.store_every, self._count - 1)

    def history(self) -> dict[str, Floats]:
        """One row for each frame: `time`, the terms of the energy, `foundation_forces`, the least, mean and greatest
        temperature, `iterations` and `residual`."""
        count = self._count
        columns = self._columns
        names = {name: name for name in ("time", "foundation_forces", "iterations", "residual")}
        names |= {"min_temperature": "low", "mean_temperature": "mean", "max_temperature": "high"}
        with self._file.damage_explained():
            history = {name: columns[column].rows(count) for name, column in names.items() if column in columns}
            return history | (
                dict(zip(ENERGY_TERMS, columns["energy"].rows(count).T, strict=True)) if "energy" in columns else {}
            )

    def node_history(self, node: int, name: str = "temperature") -> Floats:
        """A nodal array's value at one node, with one row for each frame."""
        self._require_field(name)
        with self._file.damage_explained():
            return self._columns[name].at_node(self._count, range(len(self.mesh.points))[node])

    def summary(self) -> list[dict[str, Any]]:
        """Volume-weighted means and extremes of each frame."""
        weights = node_weights(self.mesh)
        return [
            {
                "time": frame.time,
                **{f"mean_{name}": (weights @ getattr(frame, name)).tolist() for name in STATE},
                "min_temperature": float(frame.temperature.min()),
                "max_temperature": float(frame.temperature.max()),
                "step": frame.step,
                "iterations": frame.iterations,
                "residual": frame.residual,
                "energy": frame.energy,
                "foundation_forces": np.asarray(frame.foundation_forces).tolist(),
            }
            for frame in self
        ]

    def save(self, path: PathLike) -> None:
        """Copy the frames so far to another file, from which the run can be resumed as well."""
        copy_result(self._file, Path(path), self.scene, len(self))

    def close(self) -> None:
        self._file.store.close()
        if self._writer:
            self._writer.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _columns(self) -> dict[str, Column]:
        return self._file.store.columns

    def _all(self, name: str) -> Floats:
        with self._file.damage_explained():
            return self._columns[name].rows(self._count)

    def _require_field(self, name: str) -> None:
        if name not in (*STATE, *FIELD_NAMES) or name not in self._columns:
            raise TribothermError(f"{self.path} has no field {name!r}.")

    def _open(self) -> None:
        old = getattr(self, "_file", None)
        self._file = ResultFile(self.path)
        header = self._file.header
        self.scene = header.scene
        self.mesh = header.mesh
        self.obstacles = header.obstacles
        with self._file.damage_explained():
            self._count = self._file.store.count()
        if old:
            old.close()


def nodal_values(result: Result, name: str, index: int) -> Floats:
    """One array of a frame, without reading the others."""
    result._require_field(name)
    with result._file.damage_explained():
        return result._columns[name].row(index)
