"""One row of a form: its caption, its editors, and the reason why a value was not applied."""

from collections.abc import Callable
from html import escape
from typing import Any

from PySide6.QtWidgets import QFormLayout, QWidget

from tribotherm import SceneError

from .._models.schema import Description
from .._style import label
from .number_field import AMBIGUOUS
from .widgets import CAPTION_WIDTH, mark, row

Changes = dict[str, Any]
UNIT_WIDTH = 52


class Row:
    def __init__(
        self,
        layout: QFormLayout,
        key: str,
        field: Description,
        edit: Callable[[Changes], None],
        rejected: dict[str, str],
    ) -> None:
        self._layout, self.key, self.field, self._edit, self._rejected = layout, key, field, edit, rejected
        self.title = field.node["title"]
        self.unit: str | None = None
        self._reason, self._warning = label(role="error"), label(role="warning")

    def lay_out(self, widget: QWidget, editors: list[Any], role: str | None = None) -> None:
        tip = self.field.node.get("description", "")
        if variables := self.field.options[0].get("variables"):
            tip += f" May be a formula of {', '.join(variables)}."
        tip = f"<p>{escape(tip)}{f' In {escape(self.unit)}.' if self.unit else ''}</p>"  # as markup, so that it wraps
        caption = label(self.title, role, wrap=False)
        caption.setMinimumWidth(CAPTION_WIDTH)
        caption.setToolTip(tip)
        for editor in editors:
            editor.setObjectName(editor.objectName() or self.key)
            axis = f"<b>{editor.accessibleName()}</b>" * (len(editors) > 1)
            editor.setAccessibleName(f"{self.title} {editor.accessibleName()}".strip())
            editor.setToolTip(axis + tip)
        if self.unit:
            unit = label(self.unit.replace("degree", "°"), "hint", wrap=False)
            unit.setMinimumWidth(UNIT_WIDTH * (len(editors) == 1))  # vectors need the room themselves
            widget = row(widget, unit)
        self._layout.addRow(caption, widget)
        for note in (self._reason, self._warning):
            self._layout.addRow(note)
            self._layout.setRowVisible(note, False)

    def warn(self, reasons: list[str]) -> None:
        self._warning.setText("\n".join(reasons))
        self._layout.setRowVisible(self._warning, bool(reasons))

    def commit(self, editor: QWidget, value: Any, others: Changes | None = None) -> None:
        try:
            self._edit({self.key: value, **(others or {})})
            self._reason.clear()
        except SceneError as error:
            cause = str(error).partition("\n")[0]
            cause = (cause.partition(": ")[2] or cause).removeprefix(f"{self.key.rpartition('.')[2]} ")
            if AMBIGUOUS.fullmatch(text := getattr(editor, "text", str)().strip()):
                cause = f"write {text.replace(',', '')} or {text.replace(',', '.')}; the comma could mean either"
            self._reason.setText(f"Not applied: {cause}")
        wrong, name = bool(self._reason.text()), editor.objectName()
        self._rejected.pop(name, None)
        # A choice that was refused springs back; only typed text stays on show.
        if hasattr(editor, "typed"):
            mark(editor, wrong)
            self._rejected.update({name: self.title} if wrong else {})
        self._layout.setRowVisible(self._reason, wrong)
