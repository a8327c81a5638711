"""Shows the set-up, or the frames that the timeline points at."""

import time
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from tribotherm import Look, TribothermError

from .._models.task import Task
from .._models.workbench import Workbench
from .._style import configured, label
from .opengl import obstacle_to_drawing

if TYPE_CHECKING:
    from .picture import Picture

# Requests that arrive meanwhile are drawn as one, so slow drawing skips frames and leaves time for input.
REDRAW_DELAY_MS = 1
LETTER_PIXELS = 13


class Viewport(QWidget):
    """Its libraries take longer to load than all the rest of the window, so they load once the window is up."""

    drawn = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._viewing = workbench, workbench.viewing
        self.picture: Picture | None = None
        self.trouble = obstacle_to_drawing()
        self._notice = configured(label(self.trouble, "hint"), alignment=Qt.AlignmentFlag.AlignCenter, margin=60)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(self._notice)
        self.setMinimumSize(320, 200)
        self.loading = Task(workbench.journal)
        self._redraw = QTimer(self, singleShot=True, interval=REDRAW_DELAY_MS)
        self._redraw.timeout.connect(self._draw)
        self._frames_drawn: object = None
        if not self.trouble:
            self.loading.start("Loading the 3D view", _load_libraries, self._set_up)
        for signal in (
            *(each.changed for each in (workbench.geometry, workbench.document, workbench.obstacles, workbench.runs)),
            *(self._viewing.changed, self._viewing.moved, self._viewing.probed),
        ):
            signal.connect(self._request)
        workbench.playback.changed.connect(self._on_playback)

    def set_following(self, follows: bool) -> None:
        """Letting go leaves the camera where it is."""
        focus = None if follows or not self.picture else tuple(self.picture.sight.stage.camera()[0].tolist())
        self._viewing.change(follow=follows, focus=focus)

    def shut_down(self) -> None:
        self.loading.shut_down()
        self._redraw.timeout.disconnect(self._draw)
        if self.picture:
            self.picture.canvas.shut_down()

    def showEvent(self, event: QShowEvent) -> None:
        self._request()

    def _set_up(self, module: Any) -> None:
        self.picture = picture = module.Picture(self._workbench)
        for signal in (picture.canvas.widthChanged, picture.canvas.heightChanged, picture.canvas.screenChanged):
            signal.connect(self._request)
        self._notice.hide()
        self._column.addWidget(picture)
        self._request()

    def _request(self) -> None:
        self._frames_drawn = None
        self._on_playback()

    def _on_playback(self) -> None:
        if not self._redraw.isActive():
            self._redraw.start()

    def _draw(self) -> None:
        if not (self.picture and self.isVisible()):
            return
        workbench, began = self._workbench, time.monotonic()
        self.picture.canvas.fit()
        try:
            look = self._show_frames(self.picture) if workbench.playback.shown else self._show_setup(self.picture)
        except TribothermError as error:
            workbench.playback.hide()
            workbench.journal.fail(error)
            return
        if look:
            # While another body is on its way, the camera must not settle on this one.
            if workbench.geometry.current or workbench.playback.shown:
                self._viewing.look = replace(self._viewing.look, focus=look.focus, span=look.span)
            self.picture.canvas.draw()
            # Software OpenGL draws on the solver's cores, and may have half their time at most.
            drawing_ms = round(1000 * (time.monotonic() - began))
            self._redraw.setInterval(max(REDRAW_DELAY_MS, drawing_ms * workbench.playback.live))
            self.drawn.emit()

    def _show_frames(self, picture: "Picture") -> Look | None:
        workbench, look = self._workbench, self._viewing.look_for_results()
        shown, content = workbench.runs.shown, (workbench.playback.index, look.range)
        if content == self._frames_drawn:  # a run has grown, past the frame on show
            return None
        self._frames_drawn, picture.sight.flat = content, shown[0].result.mesh.dimension == 2
        notes = [
            f" of {each.scene_name}"
            if workbench.is_foreign(each)
            else " (out of date)" * (len(shown) == 1 and not each.swept and workbench.out_of_date(each))
            for each in shown
        ]
        captions = [
            (each.name + note) * bool(note or len(workbench.runs.all) > 1)
            for each, note in zip(shown, notes, strict=True)
        ]
        results = [each.result for each in shown]
        return picture.sight.stage.show_frames(results, workbench.playback.time, look, captions, self._letter)

    def _show_setup(self, picture: "Picture") -> Look | None:
        workbench, viewing = self._workbench, self._viewing
        self._frames_drawn = None
        if not (workbench.geometry.current and workbench.obstacles.current):
            return None
        scene, shape, subject = workbench.document.scene, workbench.geometry.shape, viewing.subject
        look = replace(viewing.look, edges=viewing.look.edges or subject == "mesh" or bool(viewing.picking))
        look, picture.sight.flat = replace(look, cut=None) if viewing.picking else look, scene.dimension == 2
        body = shape.drawn if shape else None
        return picture.sight.stage.show_setup(scene, body, workbench.obstacles.all, look, subject, self._letter)

    @property
    def _letter(self) -> int:
        return round(LETTER_PIXELS * self.devicePixelRatioF())


def _load_libraries() -> Any:
    import_module("matplotlib.ticker")  # for the legend
    return import_module(".picture", __package__)
