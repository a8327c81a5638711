"""The result file: one HDF5 file with the scene, the mesh and the frames. docs/files.md has its layout."""

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np

from ._errors import TribothermError
from ._files import PathLike, explained, replacing
from ._frame import Frame
from ._mesh.mesh import Mesh, nodal_shares
from ._scene.scene import Scene
from ._scene.text import scene_as_text, scene_from_text

KIND = "tribotherm result"
FORMAT = 1
FIELDS = ("displacement", "velocity", "temperature")
NUMBERS = {"step": "i8", "time": "f8", "iterations": "i8", "residual": "f8", "low": "f8", "high": "f8"}


class Result:
    """A sequence of frames, read from disk one at a time. Close it, or use it in a `with` statement."""

    path: Path
    scene: Scene
    mesh: Mesh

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
    def create(cls, path: PathLike, scene: Scene, mesh: Mesh) -> Self:
        """Start a new file to `append` frames to. Other threads may read the result meanwhile."""
        self = cls.__new__(cls)
        self.path, self.scene, self.mesh, self._count = Path(path), scene, mesh, 0
        with explained("write", self.path):
            self._file = file = h5py.File(self.path, "x", locking=False, rdcc_nbytes=0)
            file.attrs.update(kind=KIND, format=FORMAT)
            file["scene"] = scene_as_text(scene, self.path.resolve().parent)
            file["mesh/points"], file["mesh/cells"] = mesh.points, mesh.cells
            file["mesh/notes"] = np.array(mesh.notes, dtype=h5py.string_dtype())
            file["mesh/surface_volume"] = mesh.surface_volume or 0.0
            file["frames/count"] = 0
            for name, shape in zip(FIELDS, (mesh.points.shape, mesh.points.shape, (len(mesh.points),)), strict=True):
                file.create_dataset(f"frames/{name}", (0, *shape), "f8", maxshape=(None, *shape), chunks=(1, *shape))
            for name, kind in NUMBERS.items():
                file.create_dataset(f"frames/{name}", (0,), kind, maxshape=(None,), chunks=(256,))
            file.flush()
        self._columns = dict(file["frames"])
        return self

    def append(self, frame: Frame) -> None:
        values = {**vars(frame), "low": frame.temperature.min(), "high": frame.temperature.max()}
        with explained("write", self.path):
            for name in (*FIELDS, *NUMBERS):
                self._columns[name].resize(self._count + 1, axis=0)
                self._columns[name][self._count] = values[name]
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
            numbers = {name: self._columns[name][index].item() for name in ("step", "time", "iterations", "residual")}
            return Frame(**numbers, **{name: self._columns[name][index] for name in FIELDS})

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

    def summary(self) -> list[dict[str, Any]]:
        """Volume-weighted means and extremes of each frame."""
        weights = nodal_shares(self.mesh.cells, self.mesh.volumes / self.mesh.volumes.sum(), len(self.mesh.points))
        return [
            {
                "time": frame.time,
                **{f"mean_{name}": (weights @ getattr(frame, name)).tolist() for name in FIELDS},
                "min_temperature": float(frame.temperature.min()),
                "max_temperature": float(frame.temperature.max()),
                "step": frame.step,
                "iterations": frame.iterations,
                "residual": frame.residual,
            }
            for frame in self
        ]

    def save(self, path: PathLike) -> None:
        """Copy the frames so far to another file."""
        with replacing(Path(path)) as draft:
            draft.unlink()
            with Result.create(draft, self.scene, self.mesh) as copy:
                for frame in self:
                    copy.append(frame)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _read_header(self) -> None:
        file = self._file
        if file.attrs.get("kind") != KIND:
            raise TribothermError(f"{self.path} is an HDF5 file, but not a Tribotherm result.")
        if (version := file.attrs["format"]) > FORMAT:
            raise TribothermError(f"{self.path} has format {version}; this Tribotherm reads up to {FORMAT}. Update it.")
        self.scene = scene_from_text(file["scene"].asstr()[()], self.path.resolve().parent)
        notes, volume = tuple(file["mesh/notes"].asstr()[()]), float(file["mesh/surface_volume"][()])
        self.mesh = Mesh(file["mesh/points"][()], file["mesh/cells"][()], notes, volume or None)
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
