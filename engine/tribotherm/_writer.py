"""Writing a result file. It appears under its name only once it can be opened."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import h5py
import numpy as np

from ._arrays import Floats, magnitude
from ._files import explained, replacing
from ._frame import ENERGY_TERMS, FIELD_NAMES, Frame
from ._mesh.foundations import Obstacle
from ._mesh.mesh import Mesh, nodal_shares
from ._scene.obstacles import Imported
from ._scene.scene import Scene
from ._scene.text import scene_as_text
from ._store import Layout, Store, lay_out

if TYPE_CHECKING:
    from ._result import Result

KIND = "tribotherm result"
FORMAT = 1
STATE = ("displacement", "velocity", "temperature")
MOTION = STATE[:2]
NUMBERS = ("step", "time", "iterations", "residual")
MOST_ROOM = 8e9  # bytes laid out at first; a longer run moves to a file twice as large when it needs to
BULK_SHARE = 0.97


class Writer:
    def __init__(self, path: Path, mesh: Mesh) -> None:
        self._path, self._weights = path, node_weights(mesh)
        self._open()

    @classmethod
    def new(cls, path: Path, scene: Scene, mesh: Mesh, obstacles: list[Obstacle] | None = None) -> Self:
        obstacles = obstacles or [Obstacle.of(each) for each in scene.foundation]
        with replacing(path) as draft:
            _begin(draft, scene, mesh, obstacles, _layout(mesh, obstacles), _room(scene, mesh, 0), scene.time.end)
        return cls(path, mesh)

    @classmethod
    def resumed(cls, path: Path, scene: Scene) -> Self:
        from ._result import Result

        with Result(path) as earlier:
            if earlier.scene.time.steps == scene.time.steps and earlier._store.direct:
                return cls(path, earlier.mesh)
            # A frame that was stored only for being the last is not one of the longer run's.
            count = len(earlier) - (len(earlier) > 0 and not scene.time.stores(earlier[-1].step))
            return cls.copied(earlier, path, scene, count, _room(scene, earlier.mesh, count))

    @classmethod
    def copied(cls, result: "Result", path: Path, scene: Scene, count: int, room: int = 0) -> Self:
        first_end, checkpoint = cls.memory_of(result)  # first, so that it is not ahead of the frames
        with replacing(path) as draft:
            layout = _layout(result.mesh, result.obstacles)
            # What the original lacks must not appear as zeros.
            layout = {name: each for name, each in layout.items() if name in result._store.columns}
            _begin(draft, scene, result.mesh, result.obstacles, layout, max(room, count, 1), first_end)
            copy = cls(draft, result.mesh)
            try:
                for index in range(count):
                    copy.append(result[index])
                # One that a run wrote after these frames were counted would leave a gap.
                if checkpoint and result._store.count() == len(result):
                    copy.keep_checkpoint(checkpoint)
            finally:
                copy.close()
            if path.resolve() == result.path.resolve() and room:
                result.close()  # Windows would not replace it otherwise
        return cls(path, result.mesh)

    @staticmethod
    def memory_of(result: "Result") -> tuple[float, bytes]:
        """The end time that the run began with, and its checkpoint."""
        return result._first_end, result._store.checkpoint()

    @property
    def last_step(self) -> int:
        return int(self._store.columns["step"].row(self._count - 1)) if self._count else -1

    def append(self, frame: Frame) -> None:
        temperature, rank = frame.temperature, int(BULK_SHARE * len(frame.temperature))
        values = {name: getattr(frame, name) for name in (*STATE, *NUMBERS)} | frame.fields
        values |= {"low": temperature.min(), "high": temperature.max(), "mean": self._weights @ temperature}
        values["bulk_high"] = np.partition(temperature, rank)[rank]
        values["motion_highs"] = [magnitude(getattr(frame, name)).max() for name in MOTION]
        values["energy"] = [frame.energy.get(name, 0) for name in ENERGY_TERMS]
        values["field_highs"] = [magnitude(frame.fields[name]).max() if frame.fields else 0 for name in FIELD_NAMES]
        values["foundation_forces"] = 0 if frame.foundation_forces is None else frame.foundation_forces
        if self._count == self._store.capacity:
            self._grow()
        with explained("write", self._path):
            self._store.append(self._count, values)
        self._count += 1

    def keep_checkpoint(self, content: bytes) -> None:
        with explained("write", self._path):
            self._store.keep_checkpoint(content)

    def close(self) -> None:
        self._store.close()

    def _open(self) -> None:
        with explained("write", self._path):
            self._store = Store(self._path, h5py.File(self._path, "r", locking=False), writing=True)
            self._count = self._store.count()

    def _grow(self) -> None:
        from ._result import Result

        self.close()
        with Result(self._path) as full:
            room = _room(full.scene, full.mesh, self._count)
            Writer.copied(full, self._path, full.scene, self._count, room if room > self._count else 2 * room).close()
        self._open()


def node_weights(mesh: Mesh) -> Floats:
    """Each node's share of the volume."""
    return nodal_shares(mesh.cells, mesh.volumes / mesh.volumes.sum(), len(mesh.points))


def _room(scene: Scene, mesh: Mesh, count: int) -> int:
    frames = 1 + -(-scene.time.steps // scene.time.store_every)
    return max(count, min(frames, max(16, 2 * count, int(MOST_ROOM / (84 * len(mesh.points))))))


def _layout(mesh: Mesh, obstacles: list[Obstacle]) -> Layout:
    nodes, vectors = (len(mesh.points),), mesh.points.shape
    layout: Layout = {name: ((), np.int64 if name in ("step", "iterations") else np.float64) for name in NUMBERS}
    layout |= dict.fromkeys(("low", "mean", "bulk_high", "high"), ((), np.float64))
    layout |= {"energy": ((len(ENERGY_TERMS),), np.float64), "motion_highs": ((len(MOTION),), np.float64)}
    layout |= {"field_highs": ((len(FIELD_NAMES),), np.float32)}
    layout |= {"foundation_forces": ((len(obstacles), mesh.dimension), np.float64)} if obstacles else {}
    layout |= {name: (vectors if name in MOTION else nodes, np.float64) for name in STATE}
    return layout | {name: (vectors if name == "heat_flux" else nodes, np.float32) for name in FIELD_NAMES}


def _begin(
    path: Path, scene: Scene, mesh: Mesh, obstacles: list[Obstacle], layout: Layout, room: int, first_end: float
) -> None:
    header: dict[str, Any] = {
        "scene": scene_as_text(scene, path.resolve().parent),
        "mesh/points": mesh.points,
        "mesh/cells": mesh.cells,
        "mesh/notes": np.array(mesh.notes, dtype=h5py.string_dtype()),
        "mesh/surface_volume": mesh.surface_volume or 0.0,
    }
    header["mesh/region_names"] = np.array(list(mesh.regions), dtype=h5py.string_dtype())
    header |= {f"mesh/regions/{index}": rows for index, rows in enumerate(mesh.regions.values())}
    for index, obstacle in enumerate(obstacles):
        if isinstance(obstacle.foundation.geometry, Imported) and obstacle.surface:
            header[f"foundations/{index}/points"], header[f"foundations/{index}/triangles"] = obstacle.surface
    # Through a file of Python's, so that a full disk is an ordinary error and does not bring HDF5 down.
    with path.open("r+b") as stream, h5py.File(stream, "w") as file:
        file.attrs.update(kind=KIND, format=FORMAT, first_end=first_end)
        file.update(header)
        lay_out(file, layout, room)
