"""The 3D picture as a widget: the mouse moves its camera or works a tool, whose marks are drawn over it."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QPen, QPicture, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from tribotherm import Stage

from .._models.points import Array
from .._models.workbench import Workbench
from .canvas import Canvas, Layers
from .handles import AXIS_COLOURS, Handles
from .tools import Picker, Prober, Sight, Tool

DEGREES_A_PIXEL = 0.4
ZOOM_A_NOTCH = 1.15
Button, Modifier = Qt.MouseButton, Qt.KeyboardModifier


class Picture(QWidget):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._viewing = workbench, workbench.viewing
        self.canvas = Canvas(self._layers)
        self.sight = Sight(self, Stage(self.canvas.vtk))
        self._holder = QWidget.createWindowContainer(self.canvas, self)
        self._holder.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._holder.setAcceptDrops(False)
        self._holder.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._axes: tuple[object, Layers] = None, []
        self.handles = Handles(workbench, self.sight)
        self._picker, self._prober = Picker(workbench, self.sight), Prober(workbench, self.sight)
        self._held: Tool | None = None
        self._pressed: Array | None = None
        self._last, self._dragged = np.zeros(2), False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("3D view")

    @property
    def tool(self) -> Tool:
        if self._workbench.playback.shown:
            return self._prober
        return self._picker if self._viewing.picking else self.handles

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._last = _place(event)
        self._dragged = False
        plain = event.button() == Button.LeftButton and not event.modifiers() & Modifier.ShiftModifier
        self._held = self.tool if plain and self.tool.grab(self._last) else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place, control = _place(event), bool(event.modifiers() & Modifier.ControlModifier)
        if self._pressed is None:
            self.setCursor(self.tool.hover(place))
            return
        if not self._dragged and np.abs(place - self._pressed).sum() < QApplication.startDragDistance() / 2:
            return
        step, self._last, self._dragged = place - self._last, place, True
        if self._held:
            self._held.drag(place, control)
            self._viewing.moved.emit()
        elif self.sight.flat or event.modifiers() & Modifier.ShiftModifier or event.buttons() & Button.MiddleButton:
            self._shift(step)
        else:
            look = self._viewing.look
            self._viewing.move_camera(
                azimuth=(look.azimuth - DEGREES_A_PIXEL * step[0]) % 360,
                elevation=float(np.clip(look.elevation + DEGREES_A_PIXEL * step[1], -90, 90)),
                perspective=True,
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, pressed, self._held, self._pressed = self._held, self._pressed, None, None
        control = bool(event.modifiers() & Modifier.ControlModifier)
        if held:
            held.release(keep=self._dragged, control=control)
        elif pressed is not None and not self._dragged and event.button() == Button.LeftButton:
            self.tool.click(_place(event), control)
        self._viewing.moved.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if span := self._viewing.look.span:
            factor = ZOOM_A_NOTCH ** (-event.angleDelta().y() / 120)
            if len(self._workbench.runs.shown) < 2 or not self._workbench.playback.shown:  # towards the pointer
                self._shift((factor - 1) * (_place(event) - self.sight.size / 2))
            self._viewing.move_camera(span=float(np.clip(span * factor, 1e-15, 1e15)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._held:
            self._held.release(keep=False, control=False)
            self._held = self._pressed = None
            self._viewing.moved.emit()
        elif event.key() == Qt.Key.Key_Escape:
            self._viewing.pick_with(None)
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._holder.resize(event.size())

    def _layers(self) -> Layers:
        if (turned := (self.sight.stage.camera()[1].tolist(), self.height(), self.devicePixelRatioF())) != self._axes[
            0
        ]:
            self._axes = turned, self._rastered(self._paint_axes)
        return [*self._axes[1], *self._rastered(self.tool.paint)]

    def _rastered(self, paint: Callable[[QPainter], None]) -> Layers:
        """Only the part that is painted on. OpenGL's own painter would not smooth the lines."""
        record = QPicture()
        with QPainter(record) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint(painter)
        if (
            record.boundingRect().isEmpty()
            or (box := record.boundingRect().adjusted(-20, -20, 20, 20) & self.rect()).isEmpty()
        ):
            return []
        image = QImage(box.size() * self.devicePixelRatioF(), QImage.Format.Format_RGBA8888_Premultiplied)
        image.setDevicePixelRatio(self.devicePixelRatioF())
        image.fill(0)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(-box.topLeft())
            paint(painter)
        return [(QPointF(box.topLeft()), image)]

    def _shift(self, pixels: Array) -> None:
        look, (right, up, _) = self._viewing.look, self.sight.stage.camera()[1]
        if look.focus:
            step = (pixels[1] * up - pixels[0] * right) * self.sight.pixel_length()
            self._viewing.move_camera(focus=tuple((look.focus + step).tolist()))

    def _paint_axes(self, painter: QPainter) -> None:
        origin, axes = QPointF(46, self.height() - 46), self.sight.stage.camera()[1]
        for axis in np.argsort(axes[2]):
            if np.hypot(*axes[:2, axis]) > 0.1:
                along = QPointF(axes[0, axis], -axes[1, axis])
                painter.setPen(QPen(AXIS_COLOURS[axis], 2))
                painter.drawLine(QLineF(origin, origin + along * 26))
                painter.drawText(
                    QRectF(-8, -8, 16, 16).translated(origin + along * 35), Qt.AlignmentFlag.AlignCenter, "xyz"[axis]
                )


def _place(event: QMouseEvent | QWheelEvent) -> Array:
    return np.array([event.position().x(), event.position().y()])
