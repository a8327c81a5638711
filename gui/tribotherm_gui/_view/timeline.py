"""Play, loop, step and scrub."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QProxyStyle, QSlider, QStyle, QToolButton, QWidget

from .._models.workbench import Workbench
from .._style import configured, icon, label


class _JumpToClick(QProxyStyle):
    def styleHint(self, hint: QStyle.StyleHint, *rest: object) -> int:
        if hint == QStyle.StyleHint.SH_Slider_AbsoluteSetButtons:
            return int(Qt.MouseButton.LeftButton.value)
        return super().styleHint(hint, *rest)  # type: ignore[arg-type]


class Timeline(QWidget):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        playback = workbench.playback
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(6, 3, 10, 3)
        self._row.setSpacing(2)
        self._icons = {False: icon("play"), True: icon("pause")}
        self._add("First frame", "skip-backward", "Home", lambda: playback.seek(0))
        self._add("Previous frame", "skip-previous", "Left", lambda: playback.seek(playback.index - 1))
        self._play = self._add("Play or pause", "play", "Space", playback.toggle)
        self._add("Next frame", "skip-next", "Right", lambda: playback.seek(playback.index + 1))
        self._add("Newest frame", "skip-forward", "End", playback.go_to_end)
        loop = self._add("Loop", "repeat", "L", lambda: setattr(playback, "looping", loop.isChecked()))
        loop.setCheckable(True)
        loop.setChecked(playback.looping)
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), accessibleName="Timeline")
        self._slider_style = _JumpToClick("Fusion")
        self.slider.setStyle(self._slider_style)
        self.slider.actionTriggered.connect(self._scrub)
        self.position = label(wrap=False)
        self.position.setMinimumWidth(235)
        self.position.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._row.addSpacing(8)
        self._row.addWidget(self.slider, 1)
        self._row.addWidget(self.position)
        playback.changed.connect(self._refresh)
        workbench.changed.connect(self._refresh)
        self._refresh()

    def _add(self, name: str, picture: str, key: str, command: Callable[[], None]) -> QAction:
        action = QAction(icon(picture), name, self, shortcut=QKeySequence(key), toolTip=f"{name} ({key})")
        action.triggered.connect(lambda: command())
        self.addAction(action)
        tool = configured(QToolButton(), autoRaise=True, iconSize=QSize(22, 22), accessibleName=name)
        tool.setDefaultAction(action)
        self._row.addWidget(tool)
        return action

    def _scrub(self) -> None:
        playback = self._workbench.playback
        index = self.slider.sliderPosition()
        if index >= playback.count - 1:
            playback.go_to_end()
        else:
            playback.seek(index)

    def _refresh(self) -> None:
        playback = self._workbench.playback
        recording = self._workbench.runs.current
        self.setEnabled(recording is not None)
        self._play.setIcon(self._icons[playback.playing])
        if not recording:
            self.slider.setRange(0, 0)
            self.position.setText("Starting…" if self._workbench.runner.task.busy else "Press Run (F5) to simulate")
            return
        time = recording.result.scene.time
        # While a run goes on the slider already spans all of it, so that the handle stays under the pointer.
        last = -(-time.steps // time.store_every) if recording.growing else playback.count - 1
        self.slider.setRange(0, last)
        self.slider.setValue(playback.index)
        unit = self._workbench.viewing.units_of(recording.result.scene).unit("s", time.end)
        now = f"t = {unit.text(playback.time, digits=6)}"
        state = f"{now}   frame {playback.index + 1} of {playback.count}{'   live' * playback.live}"
        self.position.setText(state if playback.shown else "Showing the set-up")
