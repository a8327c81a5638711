"""The dialog that varies parameters over a grid, and its table of outcomes."""

import json
import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

import tribotherm
from tribotherm import TribothermError

from .._forms.number_field import understood
from .._forms.widgets import Choice, button, row
from .._models import jobs
from .._models.differences import parameters
from .._models.runs import MOST_SHOWN
from .._models.workbench import Workbench
from .._style import configured
from .studies import Job, StudyDialog

NOTHING = "Nothing"
KINDS = ("number", "tensor", "choice", "vector", "angles")
OFTEN_VARIED = (
    "body.0.material",
    *(f"foundation.0.{law}" for law in ("compliance", "friction", "heating", "exchange")),
)


class SweepDialog(StudyDialog):
    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        purpose = (
            "Runs the scene with every combination of the values. Separate them with semicolons, as in 0.1; 0.2; 0.5, "
            "or give a range as first:last:count. Starting again with the same folder runs only what is missing."
        )
        super().__init__(parent, workbench, "Parameter sweep", purpose, "sweep")
        self._keys, self._now = {NOTHING: ""}, {NOTHING: ""}
        scene, self._scene_name = workbench.document.scene, workbench.document.name
        likeliest_first = sorted(parameters(scene), key=lambda each: not each.key.startswith(OFTEN_VARIED))
        for each in (each for each in likeliest_first if each.kind in KINDS):
            parts = zip("xyz", each.value, strict=False) if each.kind in ("vector", "angles") else [("", each.value)]
            for index, (axis, value) in list(enumerate(parts))[2 * (each.kind == "angles" and scene.dimension == 2) :]:
                title = f"{each.title} {axis}".strip()
                self._keys[title], self._now[title] = each.key + f".{index}" * bool(axis), f"now {value} {each.unit}"
        self._lines: list[tuple[Choice, QLineEdit]] = []
        self._cluster = configured(
            QLineEdit(placeholderText="This computer, or a Dask scheduler's address"), objectName="cluster"
        )
        self.form.insertRow(0, "Run on", configured(self._cluster, accessibleName="Run on"))
        self._add_line()
        self.table = configured(QTableWidget(), accessibleName="Cases", toolTip="Double-click a row to open its result")
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.activated.connect(self._open)
        self.pictures.addTab(self.table, "Table")
        self.pictures.setCornerWidget(
            button("Open in the viewer", "The selected rows, up to four side by side", self._open)
        )
        self._rows: list[dict[str, Any]] = []
        self._shown: object = None
        self.task.changed.connect(self._fill_table)

    @classmethod
    def bring_up(cls, window: QWidget, workbench: Workbench) -> None:
        kept = (
            each for each in window.findChildren(cls) if each.task.busy or each._scene_name == workbench.document.name
        )
        (next(kept, None) or cls(window, workbench)).show()

    def job(self) -> Job:
        grid = {}
        for choice, field in self._lines:
            if key := self._keys[choice.currentText()]:
                words = (
                    field.text().split(";")
                    if re.search(r"[;a-df-z]", field.text())
                    else field.text().replace(", ", " ").split()
                )
                if key in grid or not (
                    typed := [str(understood(word)).removesuffix(".0") for word in words if word.strip()]
                ):
                    raise TribothermError(f"{choice.currentText()} must be listed once, with some values.")
                grid[key] = tribotherm.sweep_values(*typed)
        return jobs.sweep, (self.workbench.document.scene, grid, self._cluster.text().strip() or None)

    def hear(self, line: str) -> None:
        if line.startswith(jobs.ROWS_MARK):
            self._rows = rows = json.loads(line.removeprefix(jobs.ROWS_MARK))
            ended = sum(each["status"] != "waiting" for each in rows)
            self.task.report(f"{ended} of {len(rows)} cases have ended", ended / len(rows))

    def _add_line(self) -> None:
        number = len(self._lines) + 1
        choice = configured(
            Choice(list(self._keys)), objectName=f"parameter {number}", accessibleName="Parameter", maxVisibleItems=25
        )
        choice.setStyleSheet("combobox-popup: 0")
        choice.view().setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        field = configured(QLineEdit(), objectName=f"values {number}", accessibleName="Values", minimumWidth=220)
        self._lines.append((choice, field))
        self.form.insertRow(number - 1, "Vary" if number == 1 else "and", row(choice, field))

        def chosen() -> None:
            field.setPlaceholderText(self._now[choice.currentText()])
            if self._lines[-1][0].currentIndex():
                self._add_line()
                self.resize(self.width(), self.height() + choice.height() + self.form.verticalSpacing())

        choice.activated.connect(chosen)

    def _fill_table(self) -> None:
        rows, titles = self._rows, {key: title.rpartition(" ▸ ")[2] for title, key in self._keys.items()}
        if rows is self._shown or not rows:
            return
        if self._shown is None:
            self.enlarge()
        self._shown, names = rows, [name for name in rows[0] if name != "file"]
        self.table.setRowCount(len(rows))
        self.table.setColumnCount(len(names))
        self.table.setHorizontalHeaderLabels([titles.get(name, name.replace("_", " ").capitalize()) for name in names])
        for line, case in enumerate(rows):
            for column, value in enumerate(case[name] for name in names):
                self.table.setItem(
                    line,
                    column,
                    QTableWidgetItem(
                        f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)
                    ),
                )
        self.table.resizeColumnsToContents()

    def _open(self, *_: object) -> None:
        lines = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        cases = [self._rows[line] for line in lines if self._rows[line]["file"]][:MOST_SHOWN]
        try:
            if not cases:
                raise TribothermError("Select a row whose status is done.")
            names = [
                ", ".join(f"{key.rpartition('.')[2]} {case[key]}" for key in list(case)[: list(case).index("status")])
                for case in cases
            ]
            self.workbench.show_results({Path(case["file"]): name for case, name in zip(cases, names, strict=True)})
            self._state.clear()
            self.hide()  # it would cover them
            self.workbench.journal.tell("Run ▸ Parameter sweep brings the table back.")
        except TribothermError as error:
            self.journal.fail(error)
