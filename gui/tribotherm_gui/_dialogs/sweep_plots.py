"""Each outcome of a sweep against its first parameter, with a line for each combination of the others."""

from html import escape
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from .._forms.plots import CURVE_COLOURS, new_plot, themed
from .._models.sweep_table import OUTCOMES, Case, Column
from .._style import COLOURS

COLUMNS = 3
LOGARITHMIC_RATIO = 50


class SweepPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots = [new_plot() for _ in OUTCOMES]
        self._titles: list[str] = []
        self._key = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        grid = QGridLayout(self)
        for place, (plot, (title, _)) in enumerate(zip(self.plots, OUTCOMES.values(), strict=True)):
            plot.setAccessibleName(title)
            plot.getPlotItem().setContentsMargins(4, 2, 10, 2)
            grid.addWidget(plot, *divmod(place, COLUMNS))
        grid.addWidget(self._key, grid.rowCount(), 0, 1, COLUMNS)

    def draw(self, cases: list[Case], varied: list[Column], outcomes: list[Column]) -> None:
        first, *others = varied
        values = list({first.cell(case): first.reading(case) for case in cases}.items())
        numeric = all(isinstance(value, int | float) for _, value in values)
        places = {cell: value if numeric else place for place, (cell, value) in enumerate(values)}
        lines: dict[str, list[Case]] = {}
        for case in sorted(cases, key=lambda case: places[first.cell(case)]):
            if case["status"] == "done":
                lines.setdefault(", ".join(column.text(case) for column in others), []).append(case)
        colours = [CURVE_COLOURS[index % len(CURVE_COLOURS)] for index in range(len(lines))]
        least = min(places.values())
        for plot, outcome in zip(self.plots, outcomes, strict=True):
            plot.clear()
            plot.setLogMode(x=numeric and least > 0 and max(places.values()) >= LOGARITHMIC_RATIO * least)
            plot.getAxis("bottom").setTicks(None if numeric else [[(place, cell) for cell, place in places.items()]])
            plot.setLabel("bottom", escape(first.heading, quote=False))
            for line, colour in zip(lines.values(), colours, strict=True):
                across = [places[first.cell(case)] for case in line]
                plot.plot(across, [outcome.reading(case) for case in line], **_style(colour))
        self._titles = [outcome.heading for outcome in outcomes]
        entries = [
            f'<span style="color:{colour}">━━</span>&nbsp;{escape(name)}'
            for name, colour in zip(lines, colours, strict=True)
        ]
        self._key.setText(" &emsp; ".join(entries))
        self._key.setVisible(bool(others) and len(lines) <= len(CURVE_COLOURS))
        self._follow_theme()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._follow_theme()

    def _follow_theme(self) -> None:
        for plot, title in zip(self.plots, self._titles, strict=False):
            themed(plot)
            plot.setTitle(title, color=COLOURS["ink"], size="10pt")


def _style(colour: str) -> dict[str, Any]:
    pen = {"color": colour, "width": 2}
    return {"pen": pen, "symbol": "o", "symbolSize": 7, "symbolBrush": colour, "symbolPen": None, "antialias": True}
