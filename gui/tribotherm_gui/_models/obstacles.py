"""The foundations' triangles. Files are read in the background, after which the engine remembers them."""

from PySide6.QtCore import QObject, Signal

from tribotherm import Obstacle

from .document import Document
from .journal import Journal
from .task import Task


class Obstacles(QObject):
    changed = Signal()

    def __init__(self, document: Document, journal: Journal) -> None:
        super().__init__()
        self._document = document
        self.task = Task(journal)
        self.all: list[Obstacle] = []
        self._made_for: object = ()
        document.changed.connect(self._catch_up)
        self._catch_up()

    @property
    def current(self) -> bool:
        return self._made_for == self._document.scene.foundation

    def _catch_up(self) -> None:
        foundations = self._document.scene.foundation
        if self.current or self.task.busy:
            return

        def read() -> list[Obstacle]:
            return [Obstacle.of(each) for each in foundations]

        def adopt(outcome: list[Obstacle] | Exception) -> None:
            self.all = outcome if isinstance(outcome, list) else []
            self._made_for = foundations
            self.changed.emit()
            self._catch_up()

        if any(hasattr(each.geometry, "file") for each in foundations):
            self.task.start("Reading the foundation", read, adopt, adopt)
        else:
            adopt(read())
