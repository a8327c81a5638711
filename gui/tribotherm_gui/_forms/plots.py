"""pyqtgraph's plots, in the window's theme."""

from typing import Any

from .._style import COLOURS

CURVE_COLOURS = ("#2f86d6", "#ff7f0e", "#2ca02c", "#9f6fd0", "#b0705f", "#e377c2", "#8f8f8f", "#b5b620", "#17becf")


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
