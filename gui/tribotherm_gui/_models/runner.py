"""A run, driven from a background thread, and the result that it fills."""

import shutil
import tempfile
import threading
import time
from collections import deque
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs
from PySide6.QtCore import QObject, Qt, Signal

import tribotherm
from tribotherm import CancelledError, Frame, Mesh, Result, Scene

from . import jobs
from .colour_scale import ColourScale
from .journal import Journal, clock, counted
from .skin import Skin
from .task import Task

STEPS_AVERAGED = 30


def last_run() -> Path:
    """Where the result that the window last let go of can still be found."""
    return platformdirs.user_cache_path("tribotherm", appauthor=False) / "last-run" / "last-run.h5"


def _scratch_folder() -> Path:
    # Beside the last run's folder, so that a result's relative paths still hold after moving there.
    try:
        last_run().parent.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix="running-", dir=last_run().parent.parent))
    except OSError:
        return Path(tempfile.mkdtemp(prefix="tribotherm-"))


@dataclass
class Recording:
    result: Result
    skin: Skin
    colours: ColourScale
    unsaved_seconds: float = 0.0  # of computing that closing would throw away

    _field_scales: dict[str, ColourScale] = field(default_factory=dict)

    def scale_for(self, name: str) -> ColourScale:
        if name == "temperature":
            return self.colours
        if name == "contact_state":
            return ColourScale(0, 2)
        scale = self._field_scales.setdefault(name, ColourScale(*self.result.field_range(name)))
        scale.cover(*self.result.field_range(name))
        return scale

    def settle_colours(self) -> None:
        self.colours.fit(*self.result.temperature_range())
        self._field_scales.clear()

    @classmethod
    def of(cls, result: Result) -> "Recording":
        return cls(result, Skin.of(result.mesh), ColourScale(*result.temperature_range()))


class Runner(QObject):
    recording_changed = Signal()
    grew = Signal()
    _began = Signal(object)

    def __init__(self, journal: Journal) -> None:
        super().__init__()
        self._journal = journal
        self.task = Task(journal)
        self.recording: Recording | None = None
        self._go = threading.Event()
        self._scratch = _scratch_folder()
        self._runs = 0
        self._filling: Result | None = None
        self._began.connect(self._on_beginning, Qt.ConnectionType.QueuedConnection)
        self.task.changed.connect(self._on_progress)

    @property
    def paused(self) -> bool:
        return self.task.busy and not self._go.is_set()

    def start(self, scene: Scene, mesh: Mesh) -> None:
        self._runs += 1
        path, self._filling = self._scratch / f"run-{self._runs}.h5", None
        self._go.set()
        self._journal.note(f"Running {scene.time.steps:,} steps on {len(mesh.points):,} nodes.")
        self.task.start("Preparing the solver", lambda: self._drive(scene, mesh, path), self._ended, self._ended)

    def set_paused(self, paused: bool) -> None:
        (self._go.clear if paused else self._go.set)()
        self.task.changed.emit()

    def adopt(self, recording: Recording | None) -> None:
        old, self.recording = self.recording, recording
        self.recording_changed.emit()
        if old:
            old.result.close()
            if old.result.path.parent == self._scratch:
                with suppress(OSError):
                    last_run().parent.mkdir(exist_ok=True)
                    old.result.path.replace(last_run())
                old.result.path.unlink(missing_ok=True)

    def abandon(self) -> None:
        """End any run at once, and drop the result."""
        self.task.shut_down()
        self.adopt(None)
        if self._filling is not None:
            self._filling.close()
        self._filling = None

    def shut_down(self) -> None:
        self.abandon()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _on_beginning(self, recording: Recording) -> None:
        if recording.result is self._filling:
            self.adopt(recording)

    def _drive(self, scene: Scene, mesh: Mesh, path: Path) -> None:
        cancelled, total = self.task.cancelled, scene.time.steps
        durations: deque[float] = deque(maxlen=STEPS_AVERAGED)
        with closing(tribotherm.isolated(jobs.steps, scene, mesh, cancel=cancelled, label="The solver")) as items:
            steps = (item for item in items if not self._was_warning(item))
            # The last result stays until this run has proved able to start.
            first = next(steps)
            result = self._filling = Result.create(path, scene, mesh)
            result.append(first)
            self._began.emit(Recording.of(result))
            last = time.monotonic()
            for item in steps:
                durations.append(time.monotonic() - last)
                while not self._go.wait(0.05):
                    if cancelled.is_set():
                        raise CancelledError
                last = time.monotonic()
                if isinstance(item, Frame):
                    result.append(item)
                done = item.step if isinstance(item, Frame) else item
                left = (total - done) * sum(durations) / len(durations)
                self.task.report(f"Step {done:,} of {total:,}, {clock(left)} left", done / total)

    def _was_warning(self, item: object) -> bool:
        if isinstance(item, str):
            self._journal.warn(item)
        return isinstance(item, str)

    def _on_progress(self) -> None:
        if self.task.busy and self.recording and self.recording.result is self._filling:
            self.recording.colours.cover(*self.recording.result.temperature_range())
            self.recording.unsaved_seconds = self.task.elapsed
            self.grew.emit()

    def _ended(self, error: Exception | None) -> None:
        kept = ""
        if self.recording and self.recording.result is self._filling:
            self.recording.settle_colours()
            kept = f", with {counted(len(self.recording.result), 'frame')}"
            self.grew.emit()
        self._journal.note(f"The run {'stopped' if error else 'finished'} after {clock(self.task.elapsed)}{kept}.")
