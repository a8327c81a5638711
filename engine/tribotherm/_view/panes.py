"""The panes of a window, side by side."""

from typing import Any

import pyvista

from .inset import Inset
from .palette import BACKDROPS, BACKGROUNDS
from .pane import Pane

GAP = 0.002


class _Owner:
    """What a `pyvista.Renderer` asks of its plotter, for a window that has none."""

    theme = pyvista.global_theme

    def render(self) -> None:
        """That is up to the window's owner."""


class Panes:
    def __init__(self, target: Any) -> None:
        plotter = target if isinstance(target, pyvista.BasePlotter) else None
        self.window = plotter.render_window if plotter else target
        self._owner = plotter or _Owner()
        self.backdrop = Pane(self._renderer())  # it shows between the panes, and holds the legend that they share
        self._all = [Pane(plotter.renderer if plotter else self._renderer())]
        self._insets: dict[Pane, Inset] = {}
        self.shown: list[Pane] = []
        pyvista.DataSetMapper.SetResolveCoincidentTopologyToPolygonOffset()
        if not plotter:
            # A pyvista renderer empties itself once Python lets go of it, so the window has to hold on.
            self.window.AddObserver("StartEvent", lambda *_: self)
        self.lay_out(1, 0, dark=False)

    def lay_out(self, count: int, strip: float, dark: bool) -> None:
        """A `strip` at the right, as a share of the width, is left free."""
        if count != len(self.shown):
            self._fill(count)
        columns = min(count, 2)
        rows = (count + 1) // 2
        gap = GAP * (count > 1)
        wide = (1 - strip) / columns
        self.backdrop.renderer.SetBackground(BACKDROPS[dark])
        for at, pane in enumerate(self.shown):
            row, column = divmod(at, 2)
            bottom = 1 - (row + 1) / rows + gap * (rows - 1 - row)
            pane.renderer.viewport = column * wide, bottom, (column + 1) * wide - gap, 1 - row / rows
            pane.renderer.SetBackground(BACKGROUNDS[dark])
            pane.legend.show(None)

    def inset(self, pane: Pane) -> Inset:
        if pane not in self._insets:
            self._insets[pane] = Inset(self._renderer())
            self.window.AddRenderer(self._insets[pane].renderer)
        return self._insets[pane]

    def shown_inset(self, pane: Pane) -> Inset | None:
        return inset if (inset := self._insets.get(pane)) and inset.shown else None

    def hide_inset(self, pane: Pane) -> None:
        if inset := self.shown_inset(pane):
            inset.hide()

    def _renderer(self) -> pyvista.Renderer:
        return pyvista.Renderer(self._owner, border=False)

    def _fill(self, count: int) -> None:
        self._all += [Pane(self._renderer()) for _ in range(len(self._all), count)]
        self.shown = self._all[:count]
        for pane in self._all[count:]:
            self.hide_inset(pane)
            pane.clear()
        for each in (self.backdrop, *self._all, *self._insets.values()):
            self.window.RemoveRenderer(each.renderer)
        for each in (*[self.backdrop] * (count > 1), *self.shown, *self._insets.values()):
            self.window.AddRenderer(each.renderer)
