"""The model tree, in working order, above the property panel."""

from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QScrollArea, QSplitter, QTreeWidget, QTreeWidgetItem

from ._file_commands import FileCommands
from ._models.journal import counted
from ._models.schema import value_at
from ._models.workbench import Workbench
from ._pages import settings
from ._pages.geometry import GeometryPage
from ._pages.material import MaterialPage
from ._pages.mesh import MeshPage, cell_count
from ._pages.page import Page
from ._pages.run import ExportPage, RunPage
from ._style import configured, icon

MOST_ROWS = 12


@dataclass(frozen=True)
class Entry:
    key: str
    title: str
    icon: str
    status: str = ""
    parent: str | None = None


class Sidebar(QSplitter):
    selected = Signal(str)

    def __init__(self, workbench: Workbench, files: FileCommands) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._workbench, self._files = workbench, files
        self.tree = configured(
            QTreeWidget(), columnCount=2, headerHidden=True, rootIsDecorated=False, itemsExpandable=False
        )
        self.tree.setAccessibleName("Model tree")
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.panel = QScrollArea(widgetResizable=True)
        self.panel.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.addWidget(self.tree)
        self.addWidget(self.panel)
        self.setStretchFactor(1, 1)
        self.setMinimumWidth(370)
        self.items: dict[str, QTreeWidgetItem] = {}
        self.key = ""
        self.tree.currentItemChanged.connect(self._on_click)
        workbench.document.changed.connect(self._refresh)
        workbench.changed.connect(self._refresh)
        self._refresh()

    def select(self, key: str) -> None:
        self.tree.setCurrentItem(self.items[key])

    def _refresh(self) -> None:
        entries = self._entries()
        if [entry.key for entry in entries] != list(self.items):
            place = list(self.items).index(self.key) if self.key else 0
            self.tree.blockSignals(True)
            self.tree.clear()
            self.items = {}
            for entry in entries:
                item = self.items[entry.key] = QTreeWidgetItem(self.items[entry.parent] if entry.parent else self.tree)
                item.setText(0, f"{entry.title}   ")
                item.setIcon(0, icon(entry.icon, color_selected="white"))
                item.setData(0, Qt.ItemDataRole.UserRole, entry.key)
                item.setForeground(1, Qt.GlobalColor.darkGray)
            self.tree.expandAll()
            wanted = min(len(entries), MOST_ROWS) * self.tree.sizeHintForRow(0) + 8
            self.setSizes([wanted, max(self.height() - wanted, 300)])
            self.tree.blockSignals(False)
            # After a removal: the last of the same kind, or else the entry above.
            kin = [key for key in self.items if key.partition(".")[0] == self.key.partition(".")[0]]
            self.select(
                self.key
                if self.key in self.items
                else kin[-1]
                if kin
                else list(self.items)[min(max(0, place - 1), len(entries) - 1)]
            )
        for entry in entries:
            self.items[entry.key].setText(1, entry.status)

    def _entries(self) -> list[Entry]:
        workbench = self._workbench
        scene, shape, recording = workbench.document.scene, workbench.geometry.shape, workbench.runner.recording
        content = scene.to_dict()
        mesh = (
            "meshing…"
            if workbench.geometry.meshing.busy
            else cell_count(shape)
            if shape and shape.mesh
            else "not made yet"
        )
        run = [counted(len(recording.result), "frame")] if recording else []
        if workbench.runner.task.busy:
            run.append("paused" if workbench.runner.paused else "running")
        run += ["out of date"] * workbench.out_of_date
        return [
            Entry("geometry", "Geometry", "cube-outline", scene.body[0].name),
            Entry("mesh", "Mesh", "vector-triangle", mesh),
            Entry("material", "Material", "layers-outline"),
            Entry("loads", "Loads", "arrow-down-bold-outline"),
            *(
                Entry(
                    f"{key}.{index}",
                    f"{settings.list_entry(node)['title']} {index + 1}",
                    "circle-small",
                    parent="loads",
                )
                for key, node in settings.body_fields(content, lists=True).items()
                for index in range(len(value_at(content, key)))
            ),
            *(
                [
                    Entry(f"foundation.{at}", "Foundation", "floor-plan", each.name)
                    for at, each in enumerate(scene.foundation)
                ]
                or [Entry("foundation", "Foundation", "floor-plan", "none")]
            ),
            Entry("run", "Run", "play-outline", ", ".join(run) or "not run yet"),
            Entry("export", "Export", "export-variant"),
        ]

    def _on_click(self, item: QTreeWidgetItem | None) -> None:
        if item is None or (key := item.data(0, Qt.ItemDataRole.UserRole)) == self.key:
            return
        self.key = key
        self._workbench.document.rejected.clear()
        # The old page may be the sender of the signal that led here.
        if old := self.panel.takeWidget():
            old.setParent(self.panel)
            old.hide()
            old.deleteLater()
        page = self._page(key)
        self.panel.setWidget(page)
        page.refresh()
        self.selected.emit(key)

    def _page(self, key: str) -> Page:
        workbench, files = self._workbench, self._files
        match key.split("."):
            case ["geometry"]:
                return GeometryPage(workbench, files.import_mesh)
            case ["mesh"]:
                return MeshPage(workbench)
            case ["material"]:
                return MaterialPage(workbench)
            case ["loads"]:
                return settings.loads_page(workbench, self.select)
            case ["foundation", *index]:
                return settings.foundation_page(workbench, key if index else None, self.select, files)
            case ["run"]:
                return RunPage(workbench)
            case ["export"]:
                return ExportPage(workbench, files.export, files.save_result)
        return settings.condition_page(workbench, key)
