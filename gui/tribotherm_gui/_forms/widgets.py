"""Small widgets that forms and pages share."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette, QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QWidget


class Choice(QComboBox):
    def __init__(self, titles: list[str]) -> None:
        super().__init__()
        self.addItems(titles)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # it scrolls the panel instead


def row(*widgets: QWidget) -> QWidget:
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


def button(text: str, tip: str, action: Callable[[], object], *, primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.setProperty("role", "primary" if primary else None)
    made.clicked.connect(lambda: action())
    return made


def mark(widget: QWidget, wrong: bool) -> None:
    palette = QPalette()
    if wrong:
        palette.setColor(QPalette.ColorRole.Base, QColor("#fbd9d5"))
    widget.setProperty("wrong", wrong)
    widget.setPalette(palette)
