"""Where the window reports: the error banner, the log, and the progress in the status bar."""

import time

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPlainTextEdit, QProgressBar, QStatusBar, QToolButton

from ._forms.widgets import button
from ._models.journal import Journal, clock
from ._models.task import Task
from ._models.workbench import Workbench
from ._style import ALARM, CAUTION, configured, icon, label


class Banner(QFrame):
    """An error or warning stays in sight until it is dismissed, or the user edits or starts work. It blocks nothing."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        configured(self, objectName="banner", visible=False)
        self.message, self._sign = label(), label()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        dismiss = configured(
            QToolButton(), autoRaise=True, icon=icon("close"), toolTip="Dismiss", accessibleName="Dismiss"
        )
        dismiss.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        for widget, stretch in ((self._sign, 0), (self.message, 1), (dismiss, 0)):
            layout.addWidget(widget, stretch)
        workbench.journal.failed.connect(self._show_error)
        workbench.journal.warned.connect(self._show_warning)
        for task in workbench.tasks:
            if task is not workbench.geometry.loading:
                task.started.connect(self.hide)
        workbench.document.changed.connect(self.hide)

    def _show_error(self, message: str) -> None:
        self._show(message, "alert-circle", ALARM, "#fdecea")

    def _show_warning(self, message: str) -> None:
        self._show(message, "alert", CAUTION, "#fff4dc")

    def _show(self, message: str, sign: str, ink: str, paper: str) -> None:
        self.setStyleSheet(f"QFrame#banner {{ background: {paper}; border-bottom: 1px solid {ink}; }}")
        self._sign.setPixmap(icon(sign, ink).pixmap(20))
        self.message.setText(message)
        self.show()


class Log(QPlainTextEdit):
    def __init__(self, journal: Journal) -> None:
        super().__init__(readOnly=True, maximumBlockCount=5000)
        self.setAccessibleName("Log")
        self.setMinimumHeight(40)
        journal.noted.connect(self._append)

    def _append(self, message: str) -> None:
        self.appendPlainText(f"{time.strftime('%H:%M:%S')}  {message}")
        self._show_end()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._show_end()

    def _show_end(self) -> None:
        self.verticalScrollBar().setValue(self.verticalScrollBar().maximum())


class Status(QStatusBar):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workbench = workbench
        self.text = label(wrap=False)
        self.bar = configured(QProgressBar(), textVisible=False, maximumWidth=220, maximumHeight=12)
        self._cancel = button("Cancel", "Stop this work", lambda: task.cancel() if (task := self._task()) else None)
        self.addWidget(self.text, 1)
        self.addPermanentWidget(self.bar)
        self.addPermanentWidget(self._cancel)
        self.setFixedHeight(self.sizeHint().height())
        self._clock = QTimer(self, interval=500)
        self._clock.timeout.connect(workbench.changed)
        workbench.changed.connect(self._refresh)
        self._refresh()

    def _task(self) -> Task | None:
        # Placing a small body takes an instant, and should not make the bar blink.
        loading = self._workbench.geometry.loading
        return next(
            (task for task in self._workbench.tasks if task.busy and (task is not loading or task.elapsed > 0.3)), None
        )

    def _refresh(self) -> None:
        task, runner = self._task(), self._workbench.runner
        if not any(each.busy for each in self._workbench.tasks):
            self._clock.stop()
        elif not self._clock.isActive():
            self._clock.start()
        # No endless animation: each of its frames would redraw the window, on the cores that do the work.
        self.bar.setVisible(task is not None and task.fraction is not None)
        self._cancel.setVisible(task is not None and task is not runner.task)
        if task is None:
            self.text.setText(
                " Drag to turn the view, Shift+drag to move it, scroll to zoom. Drop a file here to open it."
            )
            return
        self.bar.setValue(round(100 * (task.fraction or 0)))
        stage = task.stage if task.fraction is not None else f"{task.stage}… {clock(task.elapsed)}"
        self.text.setText(f" {'Paused. ' * (task is runner.task and runner.paused)}{stage}")
