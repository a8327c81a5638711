"""Editors of several numbers: matrices and tables."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QFileDialog, QGridLayout, QPlainTextEdit, QWidget

from .._style import label
from .number_field import NumberField, shown

Matrix = list[list[Any]]
VOIGT_AXES = {3: ("xx", "yy", "xy"), 6: ("xx", "yy", "zz", "yz", "xz", "xy")}


class MatrixEditor(QWidget):
    """The upper triangle of a symmetric matrix."""

    edited = Signal(object, int, int, object)  # the field, its row and column, and its value

    def __init__(self, key: str, size: int, voigt: bool) -> None:
        super().__init__()
        self._fields = {(i, j): NumberField(arrows=size <= 3) for i in range(size) for j in range(i, size)}
        grid = QGridLayout(self)
        axes = VOIGT_AXES[size] if voigt else "xyz"
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        for index in range(size):
            grid.addWidget(label(f" {axes[index]}", "hint", wrap=False), 0, index + 1)
            grid.addWidget(label(axes[index], "hint", wrap=False), index + 1, 0)
        for (i, j), field in self._fields.items():
            field.setObjectName(f"{key}.{i}.{j}")
            field.setAccessibleName(f"{axes[i]}, {axes[j]}")
            field.edited.connect(partial(self.edited.emit, field, i, j))
            grid.addWidget(field, i + 1, j + 1)

    def set_value(self, matrix: Matrix) -> None:
        for (i, j), field in self._fields.items():
            field.set_value(matrix[i][j])


class PointsEditor(QPlainTextEdit):
    """Two columns as text, so that they can be pasted from a spreadsheet."""

    edited = Signal(object)
    typed = Signal(object)

    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self.setFixedHeight(96)
        self._accepted = ""
        self.textChanged.connect(self._on_key)

    def set_value(self, points: Matrix) -> None:
        text = "\n".join(f"{shown(x)}   {shown(y)}" for x, y in points)
        if text != self._accepted:
            self._accepted = text
            self.setPlainText(text)

    def ask_for_file(self, folder: Path) -> str:
        return QFileDialog.getOpenFileName(self, "Load a table", str(folder), "Tables (*.csv *.tsv *.txt *.dat)")[0]

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.toPlainText() != self._accepted or self.property("wrong"):
            self.edited.emit(self.toPlainText())

    def _on_key(self) -> None:
        if self.hasFocus():
            self.typed.emit(self.toPlainText())
