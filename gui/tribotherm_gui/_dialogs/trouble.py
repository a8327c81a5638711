"""What the user sees of an error that is the program's fault."""

import platform
from importlib.metadata import version

from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QVBoxLayout, QWidget

from .._forms.widgets import button, row
from .._style import configured, label


class TroubleDialog(QDialog):
    """It blocks nothing, so an error that comes again and again cannot lock the user out of saving."""

    def __init__(self, parent: QWidget, log: QPlainTextEdit) -> None:
        super().__init__(parent)
        self.setWindowTitle("An unexpected error")
        self._log = log
        self._text = configured(QPlainTextEdit(readOnly=True), accessibleName="Log", tabChangesFocus=True)
        copy = button(
            "Copy the log", "To send with a report", lambda: QApplication.clipboard().setText(self._text.toPlainText())
        )
        column = QVBoxLayout(self)
        column.addWidget(label("Something went wrong in Tribotherm. Your scene is safe, and you can go on or save it."))
        column.addWidget(self._text)
        column.addWidget(row(copy, button("Close", "Close", self.reject)))
        self.resize(720, 420)

    def report(self) -> None:
        system = f"Tribotherm {version('tribotherm')}, Python {platform.python_version()}, {platform.platform()}"
        self._text.setPlainText(f"{system}\n\n{self._log.toPlainText()}")
        self._text.verticalScrollBar().setValue(self._text.verticalScrollBar().maximum())
        self.show()
