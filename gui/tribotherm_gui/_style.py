"""The look of the window."""

from typing import TypeVar

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QWidget

Widget = TypeVar("Widget", bound=QWidget)
INK, ACCENT, ALARM, CAUTION = "#2b303a", "#6a35b8", "#b3261e", "#8a5a00"
STYLE_SHEET = f"""
QToolBar {{ border: none; border-bottom: 1px solid #d5d8de; padding: 3px; spacing: 2px; }}
QToolBar QToolButton {{ padding: 4px 7px; }}
QTreeWidget {{ border: none; outline: none; }}
QTreeWidget::item {{ padding: 3px 0; }}
QTreeWidget::item:selected {{ background: {ACCENT}; color: white; }}
QPlainTextEdit, QScrollArea {{ border: none; }}
QSplitter::handle {{ background: #d5d8de; }}
QLabel[role="title"] {{ font-size: 15px; font-weight: 600; }}
QLabel[role="section"] {{ font-weight: 600; }}
QLabel[role="hint"] {{ color: #5d6470; }}
QLabel[role="error"] {{ color: {ALARM}; }}
QPushButton {{ padding: 5px 10px; }}
QPushButton[role="primary"] {{ background: {ACCENT}; color: white; border: none; border-radius: 4px; padding: 7px; }}
QPushButton[role="primary"]:hover, QPushButton[role="primary"]:focus {{ background: #7f4bd0; }}
QPushButton[role="primary"]:disabled {{ background: #c9c3d4; }}
QLabel[role="warning"] {{ color: {CAUTION}; }}
"""


def apply_style(application: QApplication) -> None:
    application.setApplicationName("Tribotherm")
    application.setStyle("Fusion")
    palette, role = QPalette(QColor("#f3f4f6")), QPalette.ColorRole
    for which, colour in ((role.Base, "white"), (role.Highlight, ACCENT), (role.HighlightedText, "white")):
        palette.setColor(which, QColor(colour))
    application.setPalette(palette)
    application.setStyleSheet(STYLE_SHEET)
    application.setWindowIcon(icon("fire", "#e8602c"))


def configured(widget: Widget, **properties: object) -> Widget:
    """Set inherited Qt properties, which PySide's type hints do not allow in a constructor."""
    for name, value in properties.items():
        if not widget.setProperty(name, value):
            raise AttributeError(name)
    return widget


def icon(name: str, colour: str = INK, **options: str) -> QIcon:
    return qtawesome.icon(f"mdi6.{name}", color=colour, color_disabled="#b4b8c0", **options)


def label(text: str = "", role: str | None = None, *, wrap: bool = True) -> QLabel:
    """A label that never takes its text for markup, as users' names may look like it."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("role", role)
    return made
