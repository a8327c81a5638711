"""The foot of a form, where rare settings are folded away."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QToolButton, QVBoxLayout, QWidget

from .._models.schema import Description, describe
from .._style import configured, icon
from .widgets import form_layout


class Advanced(QWidget):
    def __init__(self, unfolded: bool) -> None:
        super().__init__()
        self.switch = configured(
            QToolButton(), text="Advanced", checkable=True, autoRaise=True, toolTip="Settings that are seldom needed"
        )
        self.switch.setProperty("role", "fold")
        self.switch.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._settings = QWidget()
        self.grid: QFormLayout = form_layout(self._settings)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 3, 0, 0)
        column.addWidget(self.switch)
        column.addWidget(self._settings)
        self.switch.toggled.connect(self._unfold)
        self.switch.setChecked(unfolded)
        self._unfold(unfolded)

    def _unfold(self, unfolded: bool) -> None:
        self.switch.setIcon(icon("chevron-down" if unfolded else "chevron-right"))
        self._settings.setVisible(unfolded)


def in_use(field: Description, value: Any) -> bool:
    """Whether it differs from its default. What affects a result is never folded away unasked."""
    if isinstance(value, dict) and not field.optional:
        return any(in_use(describe(node), value.get(key)) for key, node in field.table_for(value)["properties"].items())
    return value != field.node.get("default") and not (isinstance(value, list) and not any(value))
