"""Shows the set-up, or the frame that the timeline points at."""

import time

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from tribotherm import Obstacle, Scene, TribothermError

from .._models.workbench import Workbench
from .stage import Stage

# Requests that arrive meanwhile are drawn as one, so slow drawing skips frames and leaves time for input.
REDRAW_DELAY_MS = 8
FIELDS = {
    "temperature": ("Temperature", "°C"),
    "von_mises": ("Von Mises stress", "Pa"),
    "contact_pressure": ("Contact pressure", "Pa"),
    "slip_speed": ("Slip speed", "m/s"),
    "contact_state": ("Stick or slip", ""),
    "heat_flux": ("Heat flux", "W/m²"),
}


class Viewport(QWidget):
    drawn = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.stage = Stage(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.stage.plotter)
        self.setMinimumSize(320, 240)
        self._edges = self._reframe = False
        self._field = "temperature"
        self._on_show: object = None
        self._redraw = QTimer(self, singleShot=True, interval=REDRAW_DELAY_MS)
        self._redraw.timeout.connect(self._draw)
        for signal in (workbench.playback.changed, workbench.geometry.changed, workbench.document.changed):
            signal.connect(self._request)
        workbench.geometry.exchanged.connect(self.reset_camera)
        workbench.runner.recording_changed.connect(self._request)

    def set_field(self, name: str) -> None:
        self._field = name
        self._request()

    def set_edges(self, shown: bool) -> None:
        self._edges = shown
        self._request()

    def set_following(self, follows: bool) -> None:
        self.stage.follows, self._on_show = follows, None
        self._request()

    def reset_camera(self) -> None:
        self._reframe, self._on_show = True, None
        self._request()

    def shut_down(self) -> None:
        self._redraw.timeout.disconnect(self._draw)
        self.stage.plotter.close()

    def _request(self) -> None:
        if not self._redraw.isActive():
            self._redraw.start()

    def _draw(self) -> None:
        workbench = self._workbench
        recording, shape, scene = workbench.runner.recording, workbench.geometry.shape, workbench.document.scene
        if recording and workbench.playback.shown:
            index, result = workbench.playback.index, recording.result
            try:
                colours = recording.scale_for(self._field)
                if not self._is_new(recording.result, index, colours.low, colours.high, self._field):
                    return
                frame = recording.result[index]
            except TribothermError as error:
                workbench.playback.hide()
                workbench.journal.fail(error)
                return
            points = recording.skin.deformed(frame.displacement)
            self.stage.show(result.mesh.dimension, result.obstacles, recording.skin, points, frame.time, self._edges)
            values, (title, unit) = frame.fields.get(self._field, frame.temperature), FIELDS[self._field]
            title = "\n".join(title.rsplit(" ", 1)) if self._field != "contact_state" else "0 free\n1 slips\n2 sticks"
            sizes = values if values.ndim == 1 else np.linalg.norm(values, axis=1)
            self.stage.colour(sizes, colours, f"{title}\n({unit})" if unit and result.scene.units == "SI" else title)
        elif not workbench.geometry.current or not self._is_new(shape, scene.foundation):
            return
        elif shape:
            edges = self._edges and shape.mesh is not None
            self.stage.show(scene.dimension, self._obstacles(scene), shape.skin, shape.skin.rest, 0.0, edges)
            self.stage.colour()
        else:
            self.stage.clear()
        if self._reframe:
            self._reframe = False
            self.stage.reset_camera()
        began = time.monotonic()
        self.stage.plotter.render()
        # Software OpenGL draws on the solver's cores, and may have half their time at most.
        drawing_ms = round(1000 * (time.monotonic() - began))
        self._redraw.setInterval(max(REDRAW_DELAY_MS, drawing_ms * workbench.playback.live))
        self.drawn.emit()

    def _obstacles(self, scene: Scene) -> list[Obstacle]:
        try:
            return [Obstacle.of(each) for each in scene.foundation]
        except TribothermError as error:
            self._workbench.journal.fail(error)
            return []

    def _is_new(self, *content: object) -> bool:
        before, self._on_show = self._on_show, (*content, self._edges)
        return before != self._on_show
