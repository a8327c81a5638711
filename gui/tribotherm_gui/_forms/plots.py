"""pyqtgraph's plots, in the window's theme."""

from typing import Any

from .._style import COLOURS


def themed(plot: Any) -> None:
    plot.setBackground(COLOURS["base"])
    for side in ("left", "bottom"):
        plot.getAxis(side).setPen(COLOURS["hint"])
        plot.getAxis(side).setTextPen(COLOURS["ink"])


def new_plot() -> Any:
    import pyqtgraph  # slow to import, and many runs never need it

    plot = pyqtgraph.PlotWidget(enableMenu=False)
    plot.showGrid(x=True, y=True, alpha=0.12)
    for side in ("left", "bottom"):
        # Only before the axis has a label: later this call would leave the ticks scaled.
        plot.getAxis(side).enableAutoSIPrefix(False)
    themed(plot)
    return plot
