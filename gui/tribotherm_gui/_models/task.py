"""Work on a background thread. Whatever holds the GIL for long goes on to a child process from there."""

import threading
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from tribotherm import CancelledError, TribothermError

from .journal import Journal


class Task(QObject):
    """A place for one piece of work at a time. Its signals and callbacks arrive in the GUI thread."""

    changed = Signal()
    started = Signal()
    _reported = Signal()
    _ended = Signal(object)

    def __init__(self, journal: Journal) -> None:
        super().__init__()
        self._journal = journal
        self._thread: threading.Thread | None = None
        self._started = 0.0
        self.cancelled = threading.Event()
        self.stage = ""
        self.fraction: float | None = None
        self._reported.connect(self.changed, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._thread is not None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def start(
        self,
        stage: str,
        work: Callable[[], Any],
        succeeded: Callable[[Any], None],
        abandoned: Callable[[Exception], None] | None = None,
    ) -> None:
        """`abandoned` follows a cancellation or a failure. The journal hears of failures by itself."""
        assert not self.busy

        # Widgets answer the event that started this first; sharing the GIL would slow them severalfold.
        widgets_done = threading.Event()
        QTimer.singleShot(0, widgets_done.set)

        def run() -> None:
            widgets_done.wait(0.2)
            outcome: tuple[Callable[[Any], None] | None, Any]
            try:
                outcome = succeeded, work()
            except Exception as error:
                outcome = abandoned, error
            self._ended.emit((threading.current_thread(), *outcome))

        self.cancelled.clear()
        self.stage = stage
        self.fraction = None
        self._started = time.monotonic()
        self._thread = threading.Thread(target=run, name="tribotherm-task", daemon=True)
        self._thread.start()
        self.started.emit()
        self.changed.emit()

    def report(self, stage: str, fraction: float | None = None) -> None:
        """For the work to call."""
        self.stage = stage
        self.fraction = fraction
        self._reported.emit()

    def cancel(self) -> None:
        self.cancelled.set()

    def shut_down(self) -> None:
        """Cancel and wait. No callback follows."""
        self.cancel()
        if self._thread:
            self._thread.join()
        self._thread = None

    def _deliver(self, outcome: tuple[threading.Thread, Callable[[Any], None] | None, Any]) -> None:
        thread, callback, value = outcome
        if thread is not self._thread:
            return
        thread.join()
        self._thread = None
        if isinstance(value, Exception) and not isinstance(value, CancelledError):
            self._journal.fail(value)
        try:
            if callback:
                callback(value)
        except TribothermError as error:
            self._journal.fail(error)
        self.changed.emit()
