"""The scene being edited, its file, and its history."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from tribotherm import Scene, save_scene


class Document(QObject):
    changed = Signal()
    replaced = Signal()

    def __init__(self, scene: Scene, name: str) -> None:
        super().__init__()
        self.rejected: dict[str, str] = {}  # the titles of the fields on show that hold a value that was not applied
        self.replace(scene, name)

    def replace(self, scene: Scene, name: str, path: Path | None = None) -> None:
        self.scene, self.name, self.path, self._saved = scene, name, path, scene
        self.earlier: list[Scene] = []
        self.later: list[Scene] = []
        self.replaced.emit()
        self.changed.emit()

    @property
    def modified(self) -> bool:
        return self.scene != self._saved

    @property
    def folder(self) -> Path:
        """Where dialogs about this scene start."""
        return self.path.parent if self.path else Path.cwd()

    def edit(self, changes: dict[str, Any]) -> None:
        """Raises `SceneError`, and changes nothing, if the scene would not be valid."""
        scene = self.scene.changed(changes)
        if scene != self.scene:
            self.later.clear()
            self._move_to(scene, self.earlier)

    def rename(self, name: str) -> None:
        """A saved scene keeps its file's name."""
        if not self.path:
            self.name = name
            self.changed.emit()

    def undo(self) -> None:
        if self.earlier:
            self._move_to(self.earlier.pop(), self.later)

    def redo(self) -> None:
        if self.later:
            self._move_to(self.later.pop(), self.earlier)

    def save(self, path: Path) -> None:
        self.scene = self._saved = save_scene(self.scene, path)
        self.name, self.path = path.stem, path
        self.changed.emit()

    def _move_to(self, scene: Scene, history: list[Scene]) -> None:
        history.append(self.scene)
        self.scene = scene
        self.changed.emit()
