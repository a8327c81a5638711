"""The main window: its layout, menus and toolbar."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QMessageBox, QSplitter, QTabWidget, QVBoxLayout, QWidget

from tribotherm_resources import EXAMPLES, NEW_SCENE

from ._feedback import Banner, Log, Status
from ._file_commands import FileCommands
from ._forms.widgets import Choice
from ._models.runner import last_run
from ._models.workbench import Workbench, example_name
from ._sidebar import Sidebar
from ._studies import ConvergenceDialog, PaperDialog, StudyDialog
from ._style import ACCENT, configured, icon
from ._view.charts import Chart
from ._view.timeline import Timeline
from ._view.viewport import FIELDS, Viewport

Key = QKeySequence.StandardKey


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workbench = workbench = Workbench()
        self.files = FileCommands(self, workbench)
        self.sidebar = Sidebar(workbench, self.files)
        self.viewport, self.timeline = Viewport(workbench), Timeline(workbench)
        self.banner, self.log, self.status = Banner(workbench), Log(workbench.journal), Status(workbench)
        self.tabs = QTabWidget(documentMode=True)
        self.commands: dict[str, QAction] = {}
        self._open = True
        self._lay_out()
        self._add_commands()
        self.setAcceptDrops(True)
        workbench.changed.connect(self._refresh)
        workbench.geometry.importing.started.connect(lambda: self.sidebar.select("geometry"))
        self.sidebar.selected.connect(self._refresh)
        self._refresh()
        workbench.journal.note("This example is ready: press Run. Or import a mesh of your own.")

    def shut_down(self) -> None:
        if self._open:
            self._open = False
            for dialog in self.findChildren(StudyDialog):
                dialog.reject()
            self.workbench.shut_down()
            self.viewport.shut_down()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._open and not self.files.may_discard():
            event.ignore()
        else:
            self.shut_down()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        first, *others = (Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        event.acceptProposedAction()
        if others:
            self.workbench.journal.note(f"One file opens at a time: {first.name} was taken.")
        self.files.open_path(first)

    def _lay_out(self) -> None:
        view = QWidget()
        column = QVBoxLayout(view)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget, stretch in ((self.banner, 0), (self.viewport, 1), (self.timeline, 0)):
            column.addWidget(widget, stretch)
        right = QSplitter(Qt.Orientation.Vertical, handleWidth=1)
        right.addWidget(view)
        for page, title in (
            (self.log, "Log"),
            (Chart(self.workbench, "Energy", "J"), "Energy"),
            (Chart(self.workbench, "Force", "N"), "Forces on foundations"),
        ):
            self.tabs.addTab(page, title)
        self.tabs.currentChanged.connect(
            lambda index: right.setSizes([right.height() - (tall := 230 if index else 105), tall])
        )
        right.addWidget(self.tabs)
        right.setStretchFactor(0, 1)
        right.setSizes([600, 105])
        whole = QSplitter(childrenCollapsible=False, handleWidth=1)
        whole.addWidget(self.sidebar)
        whole.addWidget(right)
        whole.setStretchFactor(1, 1)
        whole.setSizes([400, 900])
        self.setCentralWidget(whole)
        self.setStatusBar(self.status)
        self.resize(QSize(1320, 860).boundedTo(QApplication.primaryScreen().availableSize()))

    def _add_commands(self) -> None:
        workbench, files, viewport, add = self.workbench, self.files, self.viewport, self._add_command
        file, edit, run, view, about = (
            self.menuBar().addMenu(name) for name in ("&File", "&Edit", "&Run", "&View", "&Help")
        )
        add(file, "New", "Start a scene in SI units", partial(files.open_example, NEW_SCENE), "file-outline", Key.New)
        add(file, "Open", "Open a scene, result or mesh", files.open, "folder-open-outline", Key.Open, asks=True)
        reopen = add(
            file,
            "Reopen last run",
            "The unsaved result that was last replaced or closed",
            lambda: files.open_path(last_run()),
        )
        file.aboutToShow.connect(lambda: reopen.setEnabled(last_run().exists()))
        examples = file.addMenu("Examples")
        for path in sorted(EXAMPLES.glob("*.toml")):
            examples.addAction(example_name(path), partial(files.open_example, path))
        add(file, "Import", "Make a mesh file the body", files.import_mesh, "cube-send", "Ctrl+I", asks=True)
        file.addSeparator()
        add(file, "Save", "Save the scene and its mesh", files.save, "content-save-outline", Key.Save)
        add(file, "Save as", "Save the scene under another name", files.save_as, None, "Ctrl+Shift+S", asks=True)
        add(file, "Save result", "Save the frames of the last run", files.save_result, asks=True)
        add(
            file,
            "Export",
            "Export for Blender or ParaView",
            lambda: self.sidebar.select("export"),
            "export-variant",
            "Ctrl+E",
        )
        file.addSeparator()
        add(file, "Quit", "Close Tribotherm", self.close, None, "Ctrl+Q")
        add(edit, "Undo", "Take back the last edit", workbench.document.undo, "undo", Key.Undo)
        add(edit, "Redo", "Make the edit again", workbench.document.redo, "redo", Key.Redo)
        add(run, "Run", "Simulate the scene", workbench.run, "play-circle", "F5").setIcon(icon("play-circle", ACCENT))
        add(
            run,
            "Pause",
            "Hold the run, or go on",
            lambda: workbench.runner.set_paused(not workbench.runner.paused),
            "pause",
            "F6",
        )
        add(run, "Stop", "End the run, keeping its frames", workbench.stop, "stop", "Shift+F5")
        run.addSeparator()
        add(
            run,
            "Convergence study",
            "Measure this scene's errors",
            lambda: ConvergenceDialog(self, workbench).show(),
            asks=True,
        )
        add(
            run,
            "Reproduce the paper",
            "Make all its figures",
            lambda: PaperDialog(self, workbench, files).show(),
            asks=True,
        )
        add(view, "Fit view", "Frame the body", viewport.reset_camera, "fit-to-screen-outline", "Ctrl+0")
        add(view, "Edges", "Show the edges of the mesh", self._refresh, "vector-triangle").setCheckable(True)
        follow = add(
            view, "Follow", "Keep the body in view", lambda: viewport.set_following(follow.isChecked()), "target"
        )
        follow.setCheckable(True)
        follow.setChecked(True)
        text = f"Tribotherm {version('tribotherm')}\nContact simulation with friction and heat.\nMIT licence."
        add(about, "About", "About Tribotherm", lambda: QMessageBox.about(self, "Tribotherm", text))

        toolbar = self.addToolBar("Commands")
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for group in (("New", "Open", "Save", "Import"), ("Undo", "Redo"), ("Run", "Pause", "Stop"), ("Export",)):
            toolbar.addActions([self.commands[name] for name in group])
            toolbar.addSeparator()
        for name in ("Undo", "Redo"):
            toolbar.widgetForAction(self.commands[name]).setProperty(
                "toolButtonStyle", Qt.ToolButtonStyle.ToolButtonIconOnly
            )
        toolbar.addActions(view.actions())
        self.field = configured(
            Choice([title for title, _ in FIELDS.values()]), accessibleName="Field", toolTip="What the colours show"
        )
        self.field.activated.connect(lambda index: viewport.set_field(list(FIELDS)[index]))
        toolbar.addWidget(self.field)

    def _add_command(
        self,
        menu: QMenu,
        name: str,
        tip: str,
        command: Callable[[], object],
        picture: str | None = None,
        key: str | Key | None = None,
        *,
        asks: bool = False,
    ) -> QAction:
        def trigger() -> None:
            # A value that is typed but not yet confirmed belongs to what is run or saved.
            if (focused := self.focusWidget()) and self.sidebar.panel.isAncestorOf(focused):
                focused.clearFocus()
            command()

        action = self.commands[name] = menu.addAction(name + "…" * asks, trigger)
        if picture:
            action.setIcon(icon(picture))
        if key:
            action.setShortcut(QKeySequence(key))
        action.setToolTip(f"{tip} ({action.shortcut().toString()})" if key else tip)
        return action

    def _refresh(self) -> None:
        workbench, document, runner = self.workbench, self.workbench.document, self.workbench.runner
        self.setWindowTitle(f"{document.name}[*] – Tribotherm")
        self.setWindowModified(document.modified)
        enabled = {
            "Undo": bool(document.earlier),
            "Redo": bool(document.later),
            "Run": workbench.can_run,
            "Pause": runner.task.busy,
            "Stop": runner.task.busy or workbench.geometry.meshing.busy,
            "Save result": runner.recording is not None and not workbench.filing.busy,
        }
        for name, state in enabled.items():
            self.commands[name].setEnabled(state)
        self.commands["Pause"].setText("Resume" if runner.paused else "Pause")
        self.commands["Pause"].setIcon(icon("play" if runner.paused else "pause"))
        self.viewport.set_edges(self.commands["Edges"].isChecked() or self.sidebar.key == "mesh")
