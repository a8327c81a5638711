"""The models of one window, and the jobs that involve several of them."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

import tribotherm
from tribotherm import CancelledError, Result, TribothermError
from tribotherm_resources import EXAMPLES, NEW_SCENE

from . import seating
from .document import Document
from .geometry import Geometry
from .journal import Journal
from .playback import Playback
from .runner import Recording, Runner
from .task import Task

FIRST_EXAMPLE = EXAMPLES / "skidding-ring.toml"


def example_name(path: Path) -> str:
    """The words before the colon in the file's first line."""
    with path.open(encoding="utf-8") as file:
        return file.readline().removeprefix("# ").partition(":")[0]


class Workbench(QObject):
    changed = Signal()  # anything but the frame on show

    def __init__(self) -> None:
        super().__init__()
        self.journal = Journal()
        self.document = Document(_example(FIRST_EXAMPLE), example_name(FIRST_EXAMPLE))
        self.geometry = Geometry(self.document, self.journal)
        self.runner = Runner(self.journal)
        self.playback = Playback(self.runner)
        self.filing = Task(self.journal)  # opens, saves or exports a result
        geometry = self.geometry
        self.tasks = self.filing, geometry.importing, geometry.meshing, self.runner.task, geometry.loading
        self.last_export = ""
        self._edited = self.document.scene
        self.document.changed.connect(self._on_edit)
        for signal in (geometry.changed, self.runner.recording_changed, *(task.changed for task in self.tasks)):
            signal.connect(self.changed)

    @property
    def can_run(self) -> bool:
        return not any(task.busy for task in self.tasks if task is not self.geometry.loading)

    @property
    def out_of_date(self) -> bool:
        recording = self.runner.recording
        return recording is not None and recording.result.scene != self.document.scene

    def run(self) -> None:
        if self.document.rejected:
            titles = ", ".join(self.document.rejected.values())
            self.journal.fail(TribothermError(f"{titles} holds a value that was not applied. Correct it first."))
        elif self.can_run:
            self.geometry.with_mesh(self._start)

    def stop(self) -> None:
        for task in (self.geometry.importing, self.geometry.meshing, self.runner.task):
            task.cancel()

    def open_scene(self, path: Path) -> None:
        example = path.parent == EXAMPLES or path == NEW_SCENE
        scene = _example(path) if example else tribotherm.load_scene(path)
        self._clear()
        self.document.replace(scene, example_name(path) if example else path.stem, None if example else path)
        self.journal.note(f"Opened {self.document.name if example else path}.")

    def open_result(self, path: Path) -> None:
        def adopt(recording: Recording) -> None:
            self._clear()
            self.geometry.use(recording.result.scene, recording.result.mesh)
            self.document.replace(recording.result.scene, path.stem)
            self.runner.adopt(recording)
            self.journal.note(f"Opened {path}, with {len(recording.result):,} frames.")

        self._require_idle()
        self.filing.start(f"Opening {path.name}", lambda: Recording.of(Result(path)), adopt)

    def suggest_step(self) -> None:
        def adopt(step: float) -> None:
            self.document.edit({"time.step": step})
            self.journal.note(
                f"A step of {step:g} gives 120 steps to the fastest likely turn, and 100 or more to the run."
            )

        def suggest(mesh: tribotherm.Mesh) -> None:
            scene = self.document.scene
            self._require_idle()
            self.filing.start(
                "Choosing a step",
                lambda: tribotherm.suggest_step(scene, mesh),
                adopt,
            )

        self.geometry.with_mesh(suggest)

    def save_result(self, path: Path) -> None:
        recording = self.runner.recording
        assert recording

        def saved(_: None) -> None:
            recording.unsaved_seconds = 0
            self.journal.note(f"Saved the result as {path}.")

        self._require_idle()
        self.filing.start(f"Saving {path.name}", lambda: recording.result.save(path), saved)

    def export(self, path: Path) -> None:
        recording = self.runner.recording
        assert recording
        span = recording.colours.low, recording.colours.high

        def progress(done: int, total: int) -> None:
            if self.filing.cancelled.is_set():
                raise CancelledError
            self.filing.report(f"Exporting frame {done:,} of {total:,}", done / total)

        def exported(files: list[Path]) -> None:
            names = " and ".join(file.name for file in files) if len(files) <= 2 else f"{len(files):,} files"
            self.last_export = f"Exported {names} to {path.parent}."
            self.journal.note(self.last_export)

        self._require_idle()
        self.filing.start(
            f"Exporting {path.name}",
            lambda: tribotherm.export(recording.result, path, temperature_range=span, progress=progress),
            exported,
        )

    def shut_down(self) -> None:
        self.playback.hide()
        self.filing.shut_down()
        self.geometry.shut_down()
        self.runner.shut_down()

    def _start(self, mesh: tribotherm.Mesh) -> None:
        self._require_idle()
        self.runner.start(self.document.scene, mesh)
        if warning := seating.intrusion(self.document.scene, mesh.points):
            self.journal.warn(warning)

    def _require_idle(self) -> None:
        if self.filing.busy:
            raise TribothermError("A result is being read or written. Wait for that to end, or cancel it.")

    def _clear(self) -> None:
        self._require_idle()
        if self.runner.recording and self.runner.recording.unsaved_seconds:
            self.journal.note("The unsaved result was put aside: File ▸ Reopen last run brings it back.")
        self.runner.abandon()
        self.last_export = ""

    def _on_edit(self) -> None:
        edited, self._edited = self._edited != self.document.scene, self.document.scene
        if edited and not self.runner.task.busy:
            self.playback.hide()
        self.changed.emit()


def _example(path: Path) -> tribotherm.Scene:
    # Without its folder, so that nothing is ever kept inside the installed package.
    return tribotherm.Scene.from_dict(tribotherm.load_scene(path).to_dict())
