"""Which frame is shown."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

from .runner import Runner
from .runs import Runs

FRAME_RATE = 40


class Playback(QObject):
    """Playing goes by the clock, so slow drawing skips frames and never slows the film or the run."""

    changed = Signal()

    def __init__(self, runner: Runner, runs: Runs) -> None:
        super().__init__()
        self._runs = runs
        self.index = 0
        self.shown = False  # otherwise the viewport shows the set-up
        self.live = False  # keeps to the newest frame of a run
        self.looping = True
        self._timer = QTimer(self, interval=1000 // (2 * FRAME_RATE))
        self._timer.timeout.connect(self._tick)
        self._position = self._ticked = 0.0
        runs.switched.connect(self.go_to_end)
        runner.grew.connect(self._on_growth)

    @property
    def count(self) -> int:
        return len(current.result) if (current := self._runs.current) else 0

    @property
    def time(self) -> float:
        return current.result.time_of(min(self.index, self.count - 1)) if (current := self._runs.current) else 0.0

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def seek(self, index: int) -> None:
        self._timer.stop()
        self._go_to(index, live=False)

    def seek_time(self, time: float) -> None:
        if current := self._runs.current:
            step = current.result.scene.time
            self.seek(current.result.index_at(time + step.step * step.store_every / 2))

    def go_to_end(self) -> None:
        self._timer.stop()
        self._go_to(self.count - 1, live=any(each.growing for each in self._runs.shown))

    def toggle(self) -> None:
        if self.playing:
            self.seek(self.index)
        elif self.count:
            self._position = 0 if self.live or self.index >= self.count - 1 else self.index
            self._ticked = time.monotonic()
            self._timer.start()
            self._go_to(int(self._position), live=False)

    def hide(self) -> None:
        self._timer.stop()
        self.shown = self.live = False
        self.changed.emit()

    def _go_to(self, index: int, live: bool) -> None:
        self.index = max(0, min(index, self.count - 1))
        self.live = live
        self.shown = self.count > 0
        self.changed.emit()

    def _on_growth(self) -> None:
        if self.live:
            self.go_to_end()
        else:
            self.changed.emit()

    def _tick(self) -> None:
        now = time.monotonic()
        self._position = self._position + (now - self._ticked) * FRAME_RATE
        self._ticked = now
        if self._position >= self.count:
            if not self.looping:
                self.go_to_end()
                return
            self._position %= self.count
        if int(self._position) != self.index:
            self._go_to(int(self._position), live=False)
