"""Running, and exporting what was run."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QPushButton

from .._forms.form import Form
from .._forms.widgets import button
from .._models.journal import counted
from .._models.workbench import Workbench
from .._style import label
from .page import Page

EXPORTS = (
    (
        ".usdc",
        "Blender animation (USD)",
        "In Blender choose File ▸ Import ▸ Universal Scene Description. Keep the ramp image beside the file. "
        "For true colours set Color Management ▸ View Transform to Standard.",
    ),
    (".ply", "PLY sequence", "One file of the coloured surface for each frame."),
    (".pvd", "ParaView series (VTU)", "The whole volume, with temperature, displacement and velocity."),
)


class RunPage(Page):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, "Run")
        self._run = button("Run", "Simulate the scene (F5)", workbench.run, primary=True)
        self._size = label(role="hint")
        self._suggest = button("Suggest a step", "From how fast the body may turn", workbench.suggest_step)
        self.add(self._run, self._size, self._suggest, Form(self.document, ["time", "solver"]))

    def refresh(self) -> None:
        time, shape = self.document.scene.time, self.workbench.geometry.shape
        frames = 1 + -(-time.steps // time.store_every)
        text = f"{time.steps:,} steps, {frames:,} frames"
        if shape and shape.mesh:
            numbers = len(shape.mesh.points) * (2.5 * shape.mesh.dimension + 3)
            text += f", about {max(1, 8e-6 * numbers * frames):,.0f} MB on disk."
        else:
            text += ". The body is tetrahedralized first."
        self._size.setText(text)
        self._suggest.setEnabled(self.workbench.can_run)
        self._run.setEnabled(self.workbench.can_run)


class ExportPage(Page):
    def __init__(self, workbench: Workbench, export: Callable[[str, str], None], save: Callable[[], None]) -> None:
        super().__init__(workbench, "Export")
        self._state, self._exported = label(), label()
        self._buttons: list[QPushButton] = []
        self.add(self._state)
        for suffix, title, hint in EXPORTS:
            action = partial(export, suffix, title)
            self._buttons.append(button(f"{title}…", hint, action, primary=not self._buttons))
            self.add(self._buttons[-1], label(hint, "hint"))
        self._buttons.append(button("Save the result…", "Keep it to open or export later", save))
        self.add(
            self._buttons[-1], label("A file that holds the scene, the mesh and every frame.", "hint"), self._exported
        )

    def refresh(self) -> None:
        workbench = self.workbench
        recording = workbench.runner.recording
        for each in self._buttons:
            each.setEnabled(recording is not None and not workbench.filing.busy)
        lines = ["There is nothing to export yet. Press Run first."]
        if recording:
            colours = recording.colours
            lines = [
                f"{counted(len(recording.result), 'frame')}, coloured from {colours.low:.6g} to {colours.high:.6g}."
            ]
            lines += ["The scene has changed since this run."] * workbench.out_of_date
        self._exported.setText(workbench.last_export)
        self._state.setText("\n".join(lines))
