"""The figures of studies."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .._arrays import Floats, bounds_of
from .._export.footage import Footage
from .._export.picture import add_colour_bar, draw_frame
from .._files import replacing
from .._results.frame import Frame

SYMBOLS = {"edge": "h", "step": "k"}


class Errors(Protocol):
    """What a figure needs of a convergence study."""

    @property
    def rows(self) -> Sequence[dict[str, Any]]: ...

    def series(self, varied: Any, /) -> Sequence[Any]: ...

    def orders(self) -> dict[str, dict[str, float | None]]: ...


def save_figure(figure: Figure, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, dpi=100)


def convergence_figure(study: Errors) -> Figure:
    """Errors against h with a line for each k, and against k with a line for each h."""
    orders = study.orders()
    varied = [name for name in SYMBOLS if study.series(name)]
    figure = Figure(figsize=(11, 4.2 * len(varied)), layout="constrained")
    for row, across in zip(figure.subplots(len(varied), 2, squeeze=False), varied, strict=True):
        for axes, (quantity, order) in zip(row, orders[across].items(), strict=True):
            _error_lines(axes, study, across, f"{quantity}_error")
            fitted = "" if order is None else f": order {order:.2f} in {SYMBOLS[across]}"
            axes.set(title=f"{quantity.capitalize()}{fitted}", ylabel="error in L²(0, T; H¹)")
            axes.set_xlabel(f"{'edge length' if across == 'edge' else 'time step'} {SYMBOLS[across]}")
    return figure


def _error_lines(axes: Any, study: Errors, across: str, error: str) -> None:
    other = "step" if across == "edge" else "edge"
    rows = [row for row in study.rows if row[across] != getattr(study, f"reference_{across}") and row[error] > 0]
    if not rows:
        axes.text(0.5, 0.5, "no error", ha="center", transform=axes.transAxes)
        return
    levels = sorted({row[other] for row in rows}, reverse=True)
    for level, colour in zip(levels, colormaps["viridis"](np.linspace(0.9, 0, len(levels))), strict=True):
        line = np.array([(row[across], row[error]) for row in rows if row[other] == level]).T
        axes.loglog(*line, "o-", color=colour, label=f"{SYMBOLS[other]} = {_power(level)}" if level else "the mesh")
    axes.loglog(line[0], 0.7 * line[1, -1] * line[0] / line[0, -1], "--", color="grey", label="order 1")
    axes.set_xticks(line[0], [_power(value) for value in line[0]])
    axes.set_xticks([], minor=True)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")


def _power(value: float) -> str:
    exponent = np.log2(value)
    return f"$2^{{{exponent:.0f}}}$" if exponent == round(exponent) else f"{value:.3g}"


def temperature_and_error(footage: Footage, frames: Sequence[Frame], errors: Sequence[Floats]) -> Figure:
    figure = Figure(figsize=(9.5, 2.5 * len(frames)), layout="constrained")
    grid = figure.subplots(len(frames), 2)
    bounds = _reach(footage, frames)
    scale = ScalarMappable(Normalize(0, np.max(errors)), "viridis")
    for (left, right), frame, error in zip(grid, frames, errors, strict=True):
        draw_frame(left, footage, frame, bounds)
        draw_frame(right, footage, frame, bounds, scale.to_rgba(error)[:, :3])
        for axes in (left, right):
            axes.set_title(f"t = {frame.time:g}", fontsize="medium")
    add_colour_bar(figure, grid[:, 0], footage)
    figure.colorbar(scale, ax=grid[:, 1], label="Relative error of temperature", shrink=0.7)
    return figure


def strip(runs: dict[str, tuple[Footage, list[Frame]]]) -> Figure:
    """A row of pictures for each run, all from the same camera, so that distances can be compared."""
    bounds = bounds_of(np.vstack([_reach(*run) for run in runs.values()]))
    aspect = float(np.clip((np.ptp(bounds[:, 2]) + 0.5) / np.ptp(bounds[:, 0]), 0.3, 1))
    figure = Figure(figsize=(17, 0.3 + (0.3 + 3.1 * aspect) * len(runs)), layout="constrained")
    grid = figure.subplots(len(runs), len(next(iter(runs.values()))[1]))
    for row, (name, (footage, frames)) in zip(grid, runs.items(), strict=True):
        for axes, frame in zip(row, frames, strict=True):
            draw_frame(axes, footage, frame, bounds)
            axes.set_title(f"{name}, t = {frame.time:g}", fontsize="medium")
    add_colour_bar(figure, grid, footage)
    return figure


def _reach(footage: Footage, frames: Sequence[Frame]) -> Floats:
    return bounds_of(np.vstack([footage.points(frame) for frame in frames]))
