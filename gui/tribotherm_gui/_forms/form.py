"""A form for some keys of the scene. It knows kinds of value, and no particular field or law."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLabel, QLineEdit, QVBoxLayout, QWidget

from tribotherm import SceneError

from .._models.document import Document
from .._models.schema import Description, Node, describe, description_at, starting_table, value_at
from .._style import configured, label
from .number_field import NumberField
from .widgets import Choice, mark, row

Changes = dict[str, Any]
LABEL_WIDTH = 132


class Form(QWidget):
    """Each editor's object name is its key.

    `edit` applies changes in place of the document. `start` may propose the first value of a key
    that is switched on, and `hide` leaves keys out.
    """

    def __init__(
        self,
        document: Document,
        keys: list[str],
        *,
        edit: Callable[[Changes], None] | None = None,
        start: Callable[[str], Any] | None = None,
        hide: Callable[[str], bool] | None = None,
        headings: bool = True,
    ) -> None:
        super().__init__()
        self._document, self._keys, self._headings = document, keys, headings
        self._edit = edit or document.edit
        self._start = start or (lambda _: None)
        self._hide = hide or (lambda _: False)
        self._setters: list[tuple[str, Callable[[Any], object]]] = []
        self._outline: object = None
        self._body: QWidget | None = None
        QVBoxLayout(self).setContentsMargins(0, 0, 0, 0)
        document.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        content = self._document.scene.to_dict()
        outline = self._document.scene.dimension, [_outline(value_at(content, key)) for key in self._keys]
        if outline != self._outline:
            self._outline = outline
            self._build(content)
        for key, setter in self._setters:
            setter(value_at(content, key))

    def _build(self, content: Node) -> None:
        if self._body:
            self._setters.clear()
            for child in self._body.findChildren(QWidget):
                child.blockSignals(True)  # a field that loses the focus would commit its old text
            self._body.hide()
            self._body.deleteLater()
        self._body = QWidget()
        self._rows = QFormLayout(self._body)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setVerticalSpacing(5)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for key in self._keys:
            parent, _, last = key.rpartition(".")
            if (last.isdigit() and value_at(content, key) is None) or (parent and value_at(content, parent) is None):
                continue  # it has just been removed
            self._add(key, description_at(content, key), value_at(content, key))
        self.layout().addWidget(self._body)  # type: ignore[union-attr]

    def _add(self, key: str, field: Description, value: Any) -> None:
        if self._hide(key):
            return
        match field.kind:
            case "table":
                self._add_table(key, field, value)
            case "number":
                self._add_number(key, field, value)
            case "vector":
                self._add_vector(key, field, field.node["title"], self._document.scene.dimension)
            case "angles":
                self._add_vector(key, field, field.node["title"], 3, step=15)
            case "corners":
                for corner, title in enumerate(("From", "To")):
                    self._add_vector(f"{key}.{corner}", field, title, self._document.scene.dimension)
            case "choice":
                options = field.options[0]["enum"]
                choice = Choice([option.capitalize() if len(option) > 2 else option for option in options])
                commit = self._add_row(key, field, choice)
                choice.activated.connect(lambda index: commit(choice, options[index]))
                self._setters.append((key, lambda now: choice.setCurrentIndex(options.index(now))))
            case "text":
                text = QLineEdit()
                commit = self._add_row(key, field, text)
                text.editingFinished.connect(lambda: commit(text, text.text()))
                self._setters.append((key, lambda now: None if text.hasFocus() else text.setText(now)))

    def _add_table(self, key: str, field: Description, value: Node | None) -> None:
        options: list[Node | None] = [*([None] * field.optional), *field.tables]
        table = None if value is None else field.table_for(value)
        if self._headings and (len(options) > 1 or self._keys != [key]):
            choice = Choice([option["title"] if option else field.node.get("absent", "None") for option in options])
            choice.setCurrentIndex(options.index(table))
            choice.setEnabled(len(options) > 1)
            plain = len(options) == 1 and table and not any("const" in each for each in table["properties"].values())
            if self._rows.rowCount():
                self._rows.addRow(configured(QWidget(), minimumHeight=3))
            commit = self._add_row(key, field, QWidget() if plain else choice, role="section")

            def choose(index: int) -> None:
                option = options[index]
                choice.setCurrentIndex(options.index(table))  # if the choice holds, the form is built anew
                if option is not table:
                    fresh = option and (self._start(key) or starting_table(option, self._document.scene.dimension))
                    commit(choice, fresh)

            choice.activated.connect(choose)
        if table and value is not None:
            for name, node in table["properties"].items():
                self._add(f"{key}.{name}", describe(node), value.get(name))

    def _add_number(self, key: str, field: Description, value: Any) -> None:
        kind = field.options[0]
        signed = "minimum" not in kind and "exclusiveMinimum" not in kind
        number = NumberField(step=1 if kind.get("type") == "integer" else None, signed=signed)
        switch = configured(QCheckBox(), objectName=f"{key}:on", checked=value is not None) if field.optional else None
        number.setEnabled(value is not None)
        commit = self._add_row(key, field, row(switch, number) if switch else number, editors=[number])
        number.edited.connect(lambda typed: commit(number, typed))
        if switch:
            switch.clicked.connect(
                lambda on: commit(switch, (self._start(key) or field.node.get("start", 0)) if on else None)
            )
        self._setters.append((key, lambda now: number.set_value("" if now is None else now)))

    def _add_vector(self, key: str, field: Description, title: str, count: int, step: float | None = None) -> None:
        numbers = [NumberField(step=step) for _ in range(count)]
        commit = self._add_row(key, field, row(*numbers), editors=numbers, title=title)

        def set_component(axis: int, typed: Any) -> None:
            vector = value_at(self._document.scene.to_dict(), key) or [0.0] * count
            commit(numbers[axis], [*vector[:axis], typed, *vector[axis + 1 :]])

        for axis, number in enumerate(numbers):
            number.setObjectName(f"{key}.{axis}")
            number.setAccessibleName(f"{title} {'xyz'[axis]}")
            number.setToolTip(f"{'xyz'[axis]} component. {number.toolTip()}")
            number.edited.connect(lambda typed, axis=axis: set_component(axis, typed))
            self._setters.append((f"{key}.{axis}", lambda now, number=number: number.set_value(now or 0.0)))  # type: ignore[misc]

    def _add_row(
        self,
        key: str,
        field: Description,
        widget: QWidget,
        *,
        editors: list[Any] | None = None,
        title: str | None = None,
        role: str | None = None,
    ) -> Callable[[QWidget, Any], None]:
        """Returns the function with which the row's editors commit a value."""
        title, tip = title or field.node["title"], field.node.get("description", "")
        if variables := field.options[0].get("variables"):
            tip += f" May be a formula of {', '.join(variables)}."
        caption, reason = label(title, role, wrap=False), label(role="error")
        caption.setMinimumWidth(LABEL_WIDTH)
        caption.setToolTip(tip)
        caption.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        for editor in editors or [widget]:
            editor.setObjectName(key)
            editor.setAccessibleName(title)
            editor.setToolTip(tip)
        self._rows.addRow(caption, widget)
        self._rows.addRow(reason)
        self._rows.setRowVisible(reason, False)
        rows = self._rows
        return lambda editor, value: self._commit(key, value, editor, rows, reason)

    def _commit(self, key: str, value: Any, editor: QWidget, rows: QFormLayout, reason: QLabel) -> None:
        try:
            self._edit({key: value})
            reason.clear()
        except SceneError as error:
            cause = str(error).partition("\n")[0]
            cause = cause.partition(": ")[2] or cause
            reason.setText(f"Not applied: {cause}")
        mark(editor, bool(reason.text()))
        rows.setRowVisible(reason, bool(reason.text()))


def _outline(value: Any) -> Any:
    """What decides a form's rows: the keys present and the kinds of table, but no value that is typed."""
    if isinstance(value, dict):
        kinds = value.get("law"), value.get("shape")
        return kinds, [(key, _outline(entry)) for key, entry in value.items() if not isinstance(entry, list)]
    return value is None
