"""The energy account and the forces on foundations, over time."""

from html import escape
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QWidget

from .._models.skin import Array
from .._models.workbench import Workbench
from .._style import INK

COLOURS = (
    "#1f77b4",
    "#ff7f0e",
    "#2ca02c",
    "#9467bd",
    "#8c564b",
    "#e377c2",
    "#7f7f7f",
    "#bcbd22",
    "#17becf",
    "#003f5c",
    "#d62728",
)
REDRAW_MS = 400


class Chart(QWidget):
    """Draws only while it is on show."""

    def __init__(self, workbench: Workbench, quantity: str, unit: str) -> None:
        super().__init__()
        self._workbench, self._quantity, self._unit = workbench, quantity, unit
        self._row, self._legend = QHBoxLayout(self), QLabel(textFormat=Qt.TextFormat.RichText)
        self._row.setContentsMargins(0, 0, 10, 0)
        self._row.addWidget(self._legend)
        self._plot: Any = None
        self.curves: dict[str, Any] = {}
        self._redraw = QTimer(self, singleShot=True, interval=REDRAW_MS)
        self._redraw.timeout.connect(self._draw)
        workbench.runner.grew.connect(self._request)
        workbench.runner.recording_changed.connect(self._request)
        workbench.playback.changed.connect(self._move_cursor)

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _request(self) -> None:
        if self.isVisible() and not self._redraw.isActive():
            self._redraw.start()

    def _series(self, history: dict[str, Array], names: list[str]) -> dict[str, Array]:
        if self._quantity == "Energy":
            series = {
                name.replace("_", " "): values
                for name, values in history.items()
                if name not in ("time", "foundation_forces")
            }
        else:
            forces = history.get("foundation_forces", np.zeros((0, 0, 0))).transpose(1, 2, 0)
            series = {
                f"{name} {axis}": values
                for name, force in zip(names, forces, strict=False)
                for axis, values in zip("xyz", force, strict=False)
            }
        largest = max((np.abs(values).max() for values in series.values()), default=0)
        return {
            name: values
            for name, values in series.items()
            if np.abs(values).max() > 1e-4 * largest or name == "imbalance"
        }

    def _draw(self) -> None:
        import pyqtgraph  # slow to import, and many runs never need it

        if self._plot is None:
            self._plot = pyqtgraph.PlotWidget(background="white", enableMenu=False)
            self._plot.showGrid(x=True, y=True, alpha=0.12)
            for side in ("left", "bottom"):
                # Only before the axis has a label: later this call would leave the ticks scaled.
                self._plot.getAxis(side).enableAutoSIPrefix(False)
                self._plot.getAxis(side).setTextPen(INK)
            self._plot.getPlotItem().setContentsMargins(8, 4, 4, 0)
            self._cursor = self._plot.addLine(x=0, pen="#888888")
            self._row.insertWidget(0, self._plot, 1)
        recording = self._workbench.runner.recording
        history = recording.result.history() if recording else {}
        series = self._series(history, [each.name for each in recording.result.scene.foundation]) if recording else {}
        si = bool(recording and recording.result.scene.units == "SI")
        for side, title in (("left", self._quantity + f" ({self._unit})" * si), ("bottom", "t" + " (s)" * si)):
            self._plot.setLabel(side, title)
        if list(series) != list(self.curves):
            self._replace_curves(list(series))
        for name, values in series.items():
            self.curves[name].setData(history["time"], values)
        self._move_cursor()

    def _replace_curves(self, names: list[str]) -> None:
        import pyqtgraph

        for curve in self.curves.values():
            self._plot.removeItem(curve)
        self.curves, entries = {}, []
        for index, name in enumerate(names):
            # Work is dashed, as it often lies right under the loss that it pays for.
            colour, dashed = "black" if name == "imbalance" else COLOURS[index % len(COLOURS)], name.endswith(" work")
            style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
            self.curves[name] = self._plot.plot(pen=pyqtgraph.mkPen(colour, width=2, style=style))
            entries.append(f'<span style="color:{colour}">{"╍╍" if dashed else "━━"}</span> {escape(name)}')
        self._legend.setText("<br>".join(entries))

    def _move_cursor(self) -> None:
        if self._plot is not None and self.isVisible():
            self._cursor.setValue(self._workbench.playback.time)
