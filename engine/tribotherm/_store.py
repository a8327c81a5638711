"""The frames of a result file, written so that a kill at any instant harms nothing.

HDF5 keeps its own records in memory and rewrites them in place, so an open file does not survive a kill. Here it only
lays the file out, with room for every frame, and is closed. Frames then go straight to their places, and the count
follows them.
"""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import h5py
import numpy as np

from ._arrays import Floats
from ._errors import TribothermError

Layout = dict[str, tuple[tuple[int, ...], type]]  # the shape and type of each column's rows


class Column(Protocol):
    def __len__(self) -> int: ...

    def row(self, index: int) -> Floats: ...

    def rows(self, count: int) -> Floats: ...

    def at_node(self, count: int, node: int) -> Floats: ...


def lay_out(file: Any, layout: Layout, capacity: int) -> None:
    """The room takes no space on disk until it is written, where the file system allows holes."""
    columns = {name: ((capacity, *shape), kind) for name, (shape, kind) in layout.items()}
    file.create_group("frames")
    file["frames/count"], file["checkpoint"] = 0, np.zeros(2, np.int64)
    for name, (shape, kind) in columns.items():
        properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        file["frames"].create_dataset(name, shape, kind, dcpl=properties, fill_time="never")
    file.attrs["size"] = 0
    file.flush()
    file.attrs.modify("size", file.id.get_filesize() + 4096)


class Store:
    def __init__(self, path: Path, file: Any, writing: bool = False) -> None:
        """Takes over `file`, the same path opened by h5py."""
        datasets = dict(file["frames"])
        count, self._lock = datasets.pop("count"), threading.Lock()
        self._raw = path.open("r+b" if writing else "rb", buffering=0)
        self._count_at = count.id.get_offset()
        self._pointer_at = file["checkpoint"].id.get_offset() if "checkpoint" in file else None
        self.direct = all(each.id.get_offset() is not None for each in (count, *datasets.values()))
        self._library = None if self.direct else file  # a file in chunks, as other programs may repack it
        self.columns: dict[str, Column] = {
            name: _Direct(self, each) if self.direct else _Chunked(each) for name, each in datasets.items()
        }
        self._stored_count = int(count[()])
        self._end = int(file.attrs.get("size", 0))
        self.capacity = min(map(len, self.columns.values()), default=0)
        if self.direct:
            file.close()
        if writing:
            self._claim(path)

    @property
    def closed(self) -> bool:
        return self._raw.closed

    def is_still(self, path: Path) -> bool:
        return os.path.samestat(os.fstat(self._raw.fileno()), path.stat())

    def count(self) -> int:
        count = int(self.read(self._count_at, (), np.int64)) if self.direct else self._stored_count
        if not 0 <= count <= self.capacity:
            raise OSError(f"it counts {count} frames but has room for {self.capacity}")
        return count

    def append(self, index: int, values: dict[str, Any]) -> None:
        for name, column in self.columns.items():
            assert isinstance(column, _Direct)
            column.put(index, values.get(name, 0))
        self.write(self._count_at, np.int64(index + 1).tobytes())

    def checkpoint(self) -> bytes:
        start, length = self._pointer()
        if not 0 < length <= os.fstat(self._raw.fileno()).st_size - start or start < 0:
            return b""
        return self.read(start, (length,), np.uint8).tobytes()

    def keep_checkpoint(self, content: bytes) -> None:
        """It goes past HDF5's own end, clear of the last one, which holds until the pointer moves."""
        assert self._pointer_at
        start, length = self._pointer()
        place = self._end if not length or self._end + len(content) <= start else start + length
        self.write(place, content)
        self.write(self._pointer_at, np.array([place, len(content)], np.int64).tobytes())
        self._raw.truncate(place + len(content))

    def read(self, offset: int, shape: tuple[int, ...], kind: Any) -> Floats:
        values = np.empty(shape, kind)
        room = values.reshape(-1).view(np.uint8).data
        with self._lock:
            self._raw.seek(offset)
            while room:
                if not (done := self._raw.readinto(room)):
                    raise OSError("truncated file")
                room = room[done:]
        return values

    def write(self, offset: int, content: Any) -> None:
        left = memoryview(content)
        with self._lock:
            self._raw.seek(offset)
            while left:
                left = left[self._raw.write(left) :]

    def close(self) -> None:
        self._raw.close()
        if self._library:
            self._library.close()

    def _pointer(self) -> tuple[int, int]:
        start, length = self.read(self._pointer_at, (2,), np.int64).tolist() if self._pointer_at else (0, 0)
        return start, length

    def _claim(self, path: Path) -> None:
        """Windows needs no lock: there a file that is open cannot be replaced, and both would write the same frames."""
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # some network drives have no locks
                try:
                    fcntl.flock(self._raw, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    self.close()
                    raise TribothermError(f"Another run is writing {path}.") from None


class _Direct:
    def __init__(self, store: Store, dataset: Any) -> None:
        self._store, self._offset, self._kind = store, dataset.id.get_offset(), dataset.dtype
        self._length, self._shape = len(dataset), dataset.shape[1:]
        self._stride = self._kind.itemsize * int(np.prod(self._shape))

    def __len__(self) -> int:
        return self._length

    def row(self, index: int) -> Floats:
        return self._store.read(self._offset + int(index) * self._stride, self._shape, self._kind)

    def rows(self, count: int) -> Floats:
        return self._store.read(self._offset, (count, *self._shape), self._kind)

    def at_node(self, count: int, node: int) -> Floats:
        first = self._offset + node * self._stride // self._shape[0]
        return np.array(
            [self._store.read(first + row * self._stride, self._shape[1:], self._kind) for row in range(count)]
        )

    def put(self, index: int, value: Any) -> None:
        row = np.asarray(value, self._kind)
        row = row if row.shape == self._shape else np.broadcast_to(row, self._shape)
        self._store.write(self._offset + index * self._stride, np.ascontiguousarray(row).reshape(-1).view(np.uint8))


class _Chunked:
    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset

    def __len__(self) -> int:
        return len(self._dataset)

    def row(self, index: int) -> Floats:
        return np.asarray(self._dataset[index])

    def rows(self, count: int) -> Floats:
        return self._dataset[:count]

    def at_node(self, count: int, node: int) -> Floats:
        return self._dataset[:count, node]
