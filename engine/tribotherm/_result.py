"""The result file: one HDF5 file with the scene, the mesh and the frames. docs/files.md has its layout."""

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np

from ._arrays import Floats
from ._errors import TribothermError
from ._files import PathLike, explained, replacing
from ._frame import ENERGY_TERMS, FIELD_NAMES, Frame
from ._mesh.foundations import Obstacle
from ._mesh.mesh import Mesh, nodal_shares
from ._scene.obstacles import Imported
from ._scene.scene import Scene
from ._scene.text import scene_as_text, scene_from_text

KIND = "tribotherm result"
FORMAT = 1
STATE = ("displacement", "velocity", "temperature")
MOTION = STATE[:2]
NUMBERS = ("step", "time", "iterations", "residual")


def magnitude(field: Floats) -> Floats:
    return field if field.ndim == 1 else np.sqrt(np.einsum("ij,ij->i", field, field))


def _bulk_high(temperature: Floats) -> float:
    rank = int(0.97 * len(temperature))
    return float(np.partition(temperature, rank)[rank])


class Result:
    """A sequence of frames, read from disk one at a time. Close it, or use it in a `with` statement."""

    path: Path
    scene: Scene
    mesh: Mesh
    obstacles: list[Obstacle]

    def __init__(self, path: PathLike) -> None:
        """Open a result for reading."""
        self.path = Path(path)
        with explained("read", self.path):
            self.path.open("rb").close()
        with self._damage_explained():
            self._file = h5py.File(self.path, "r", locking=False, rdcc_nbytes=0)
            try:
                self._read_header()
            except BaseException:
                self._file.close()
                raise

    @classmethod
    def create(cls, path: PathLike, scene: Scene, mesh: Mesh, obstacles: list[Obstacle] | None = None) -> Self:
        """Start a new file to `append` frames to. Other threads may read the result meanwhile."""
        self = cls.__new__(cls)
        self.path, self.scene, self.mesh, self._count = Path(path), scene, mesh, 0
        self.obstacles = obstacles or [Obstacle.of(each) for each in scene.foundation]
        with explained("write", self.path):
            self._file = file = h5py.File(self.path, "x", locking=False, rdcc_nbytes=0)
            file.attrs.update(kind=KIND, format=FORMAT)
            file["scene"] = scene_as_text(scene, self.path.resolve().parent)
            file["mesh/points"], file["mesh/cells"] = mesh.points, mesh.cells
            file["mesh/notes"] = np.array(mesh.notes, dtype=h5py.string_dtype())
            file["mesh/surface_volume"] = mesh.surface_volume or 0.0
            for index, obstacle in enumerate(self.obstacles):
                if isinstance(obstacle.foundation.geometry, Imported) and obstacle.surface:
                    file[f"foundations/{index}/points"], file[f"foundations/{index}/triangles"] = obstacle.surface
            file["frames/count"] = 0
            file.flush()
        self._columns = dict(file["frames"])
        return self

    def append(self, frame: Frame) -> None:
        values = {name: getattr(frame, name) for name in (*STATE, *NUMBERS)} | frame.fields
        values |= {"low": frame.temperature.min(), "high": frame.temperature.max()}
        values |= {"mean": self._node_weights @ frame.temperature, "bulk_high": _bulk_high(frame.temperature)}
        values |= {"motion_highs": [magnitude(getattr(frame, name)).max() for name in MOTION]}
        if frame.energy:
            values["energy"] = [frame.energy[name] for name in ENERGY_TERMS]
            values["field_highs"] = [magnitude(frame.fields[name]).max() for name in FIELD_NAMES]
        if frame.foundation_forces is not None and frame.foundation_forces.size:
            values["foundation_forces"] = frame.foundation_forces
        with explained("write", self.path):
            for name, value in values.items():
                row = np.asarray(value)
                if name not in self._columns:
                    layout = {"maxshape": (None, *row.shape), "chunks": (1 if row.size > 30 else 32, *row.shape)}
                    self._columns[name] = self._file["frames"].create_dataset(
                        name, (0, *row.shape), row.dtype, **layout
                    )
                self._columns[name].resize(self._count + 1, axis=0)
                self._columns[name][self._count] = row
            # The count follows the data to disk, so that it never names a frame that is not whole.
            self._file.flush()
            self._columns["count"][()] = self._count + 1
            self._file.flush()
        self._count += 1

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Frame:
        index = range(self._count)[operator.index(index)]
        with self._damage_explained():
            columns = self._columns
            values = {name: columns[name][index].item() for name in NUMBERS} | {
                name: columns[name][index] for name in STATE
            }
            values["fields"] = {name: columns[name][index] for name in FIELD_NAMES if name in columns}
            if "energy" in columns:
                values["energy"] = dict(zip(ENERGY_TERMS, columns["energy"][index].tolist(), strict=True))
            forces = (
                columns["foundation_forces"][index]
                if "foundation_forces" in columns
                else np.zeros((0, self.mesh.dimension))
            )
            return Frame(**values, foundation_forces=forces)

    def __iter__(self) -> Iterator[Frame]:
        return (self[index] for index in range(self._count))

    @property
    def complete(self) -> bool:
        """Whether the run reached its end time."""
        return bool(self._count and self._columns["step"][self._count - 1] == self.scene.time.steps)

    def temperature_range(self) -> tuple[float, float]:
        """The lowest and highest temperature in all frames."""
        count = self._count
        if not count:
            raise TribothermError(f"{self.path} holds no frames.")
        return float(self._columns["low"][:count].min()), float(self._columns["high"][:count].max())

    def field_range(self, name: str, *, spikes: bool = True) -> tuple[float, float]:
        """The extremes, in all frames, of `"temperature"` or of the size of any other nodal array.

        Without `spikes` the range stops short of a few nodes far hotter than the rest, which would take all colours.
        """
        if name == "temperature":
            low, high = self.temperature_range()
            if spikes or "bulk_high" not in self._columns:
                return low, high
            span = max(float(self._columns["bulk_high"][: self._count].max()) - low, (high - low) / 20)
            return low, low + span if span < (high - low) / 3 else high
        self._require_field(name)
        if name in FIELD_NAMES:
            return 0.0, float(self._columns["field_highs"][: self._count, FIELD_NAMES.index(name)].max())
        if "motion_highs" in self._columns:
            return 0.0, float(self._columns["motion_highs"][: self._count, MOTION.index(name)].max())
        return 0.0, float(max(magnitude(nodal_values(self, name, index)).max() for index in range(self._count)))

    def time_of(self, index: int) -> float:
        """The time of a frame, without reading it."""
        time = self.scene.time
        return min(range(self._count)[index] * time.store_every, time.steps) * time.step

    def index_at(self, time: float) -> int:
        """The last frame up to a time."""
        own = self.scene.time
        step = int(time / own.step + 1e-6)
        return self._count - 1 if step >= own.steps else min(max(step, 0) // own.store_every, self._count - 1)

    def history(self) -> dict[str, Floats]:
        """One row for each frame: `time`, the terms of the energy, `foundation_forces`, the least, mean and greatest
        temperature, `iterations` and `residual`."""
        count, columns = self._count, self._columns
        names = {name: name for name in ("time", "foundation_forces", "iterations", "residual")}
        names |= {"min_temperature": "low", "mean_temperature": "mean", "max_temperature": "high"}
        with self._damage_explained():
            history = {name: columns[column][:count] for name, column in names.items() if column in columns}
            return history | (
                dict(zip(ENERGY_TERMS, columns["energy"][:count].T, strict=True)) if "energy" in columns else {}
            )

    def node_history(self, node: int, name: str = "temperature") -> Floats:
        """A nodal array's value at one node, with one row for each frame."""
        self._require_field(name)
        with self._damage_explained():
            return self._columns[name][: self._count, range(len(self.mesh.points))[node]]

    def summary(self) -> list[dict[str, Any]]:
        """Volume-weighted means and extremes of each frame."""
        weights = self._node_weights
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
        """Copy the frames so far to another file."""
        with replacing(Path(path)) as draft:
            draft.unlink()
            with Result.create(draft, self.scene, self.mesh, self.obstacles) as copy:
                for frame in self:
                    copy.append(frame)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @cached_property
    def _node_weights(self) -> Floats:
        return nodal_shares(self.mesh.cells, self.mesh.volumes / self.mesh.volumes.sum(), len(self.mesh.points))

    def _require_field(self, name: str) -> None:
        if name not in (*STATE, *FIELD_NAMES) or name not in self._columns:
            raise TribothermError(f"{self.path} has no field {name!r}.")

    def _read_header(self) -> None:
        file = self._file
        if file.attrs.get("kind") != KIND:
            raise TribothermError(f"{self.path} is an HDF5 file, but not a Tribotherm result.")
        if (version := file.attrs["format"]) > FORMAT:
            raise TribothermError(f"{self.path} has format {version}; this Tribotherm reads up to {FORMAT}. Update it.")
        self.scene = scene_from_text(file["scene"].asstr()[()], self.path.resolve().parent)
        notes, volume = tuple(file["mesh/notes"].asstr()[()]), float(file["mesh/surface_volume"][()])
        self.mesh = Mesh(file["mesh/points"][()], file["mesh/cells"][()], notes, volume or None)
        self.obstacles = [
            Obstacle(each, (stored["points"][()], stored["triangles"][()]))
            if (stored := file.get(f"foundations/{index}"))
            else Obstacle.of(each)
            for index, each in enumerate(self.scene.foundation)
        ]
        self._columns = dict(file["frames"])
        self._count = int(self._columns["count"][()])

    @contextmanager
    def _damage_explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, KeyError, RuntimeError) as error:
            if hasattr(self, "_count") and not self._file:
                raise TribothermError(f"{self.path} has been closed.") from None
            raise TribothermError(f"Cannot read {self.path}: it is damaged or not a result ({error}).") from None


def nodal_values(result: Result, name: str, index: int) -> Floats:
    """One array of a frame, without reading the others."""
    result._require_field(name)
    with result._damage_explained():
        return result._columns[name][index]
