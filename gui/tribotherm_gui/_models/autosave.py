"""Noting unsaved edits as they are made, and bringing them back, with the runs, after a crash."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer

from tribotherm import Result, Scene, TribothermError

from .document import Document
from .geometry import Geometry
from .journal import Journal, counted
from .runs import Recording, Runs

DELAY_MS = 300
# What was recovered may be what crashed the window. It is on trial for this long, and gets no second chance.
TRIAL_MS = 10_000


class Autosave(QObject):
    def __init__(
        self, document: Document, geometry: Geometry, runs: Runs, journal: Journal, in_background: Callable[..., None]
    ) -> None:
        super().__init__()
        self._document = document
        self._geometry = geometry
        self._runs = runs
        self._journal = journal
        self._in_background = in_background
        self._complained = False
        self._soon = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._trial = QTimer(self, singleShot=True, interval=TRIAL_MS)
        for timer in (self._soon, self._trial):
            timer.timeout.connect(self.save)
        for signal in (self._document.changed, self._runs.changed):
            signal.connect(self._request)

    def stop(self) -> None:
        self._trial.stop()
        self.save()
        self._soon.timeout.disconnect(self.save)

    def save(self) -> None:
        document = self._document
        notes = {
            "scene": document.scene.to_dict() if document.modified else None,
            "name": document.name,
            "path": document.path and str(document.path),
            "runs": {each.result.path.name: [each.name, each.scene_name] for each in self._runs.all},
            "on_trial": self._trial.isActive(),
        }
        if not self._runs.scratch.note(notes) and not self._complained:
            self._complained = True
            self._journal.warn(f"Edits cannot be autosaved in {self._runs.scratch.folder}. Is the disk full?")

    def recover(self) -> None:
        if not (found := self._runs.scratch.abandoned()):
            return
        folder, notes = found
        if notes.get("on_trial"):
            with suppress(OSError):
                kept = folder.rename(folder.with_name(folder.name.replace("running", "crashed")))
                self._journal.warn(f"Tribotherm ended again just after recovering your work. It is in {kept}.")
            return
        self._trial.start()
        self._in_background(
            "Recovering", lambda: self._read(folder, notes), lambda outcome: self._adopt(folder, notes, *outcome)
        )

    def _request(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _read(self, folder: Path, notes: dict[str, Any]) -> tuple[Scene | None, list[Recording]]:
        path = Path(notes["path"]) if notes.get("path") else None
        recordings = []
        scene = Scene.from_dict(notes["scene"], path and path.parent) if notes.get("scene") else None
        for file in sorted(folder.glob("run-*.h5"), key=lambda file: file.stat().st_mtime):
            moved, name = self._runs.next_file()
            with suppress(TribothermError):
                if len(result := Result(shutil.move(file, moved))):
                    name, scene_name = notes.get("runs", {}).get(file.name, (name, notes.get("name", "")))
                    recordings.append(Recording(result, name, scene_name, unsaved_seconds=1))
                else:
                    result.close()
        return scene, recordings

    def _adopt(self, folder: Path, notes: dict[str, Any], scene: Scene | None, recordings: list[Recording]) -> None:
        path = Path(notes["path"]) if notes.get("path") else None
        if scene:
            self._document.replace(scene, notes["name"], path)
            self._document.mark_unsaved()
        elif recordings:
            self._geometry.use(recordings[-1].result.scene, recordings[-1].result.mesh)
            self._document.replace(recordings[-1].result.scene, recordings[-1].scene_name)
        for recording in recordings:
            self._runs.add(recording)
        self.save()
        shutil.rmtree(folder, ignore_errors=True)
        what = ["your unsaved edits"] * bool(scene) + [counted(len(recordings), "run")] * bool(recordings)
        resume = " A run that was cut short has Resume on its page." * any(
            not each.result.complete for each in recordings
        )
        if what:
            self._journal.tell(f"Tribotherm did not close properly. Recovered {' and '.join(what)}.{resume}")
