"""The curves of the charts, and their CSV files."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tribotherm import DisplayUnit, Look, Result

from .csv_file import write_rows
from .points import Array
from .runs import Recording
from .units import readings
from .viewing import Viewing

NOT_ENERGY = ("time", "foundation_forces", "iterations", "residual")
FORCES_NOTE = "Force on each foundation.\nThe arrows show its opposite,\nthe force on the body."
Curves = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    times: Array
    values: Array


@dataclass(frozen=True)
class Topic:
    title: str
    axis: Callable[[Look], tuple[str, str]]  # its name and SI unit
    curves: Callable[[Result, Viewing], Curves]
    compared: tuple[str, ...] = ()  # of several runs, only the curves whose names end so
    note: str = ""  # above the legend, for what the axis has no room to say

    def series(self, shown: list[Recording], viewing: Viewing) -> list[Series]:
        found = []
        for recording in shown:
            curves = self.curves(recording.result, viewing)
            several = len(shown) > 1
            times = recording.result.history()["time"]
            for name, values in curves.items():
                if not (several and self.compared) or name.endswith(self.compared):
                    count = min(len(times), len(values))  # a run may have grown in between
                    found.append(Series(f"{recording.name}: " * several + name, times[:count], values[:count]))
        return found


def _temperatures(result: Result, _: Viewing) -> Curves:
    history = result.history()
    names = {"highest": "max", "mean": "mean", "lowest": "min"}
    return {title: history[f"{name}_temperature"] for title, name in names.items() if f"{name}_temperature" in history}


def _energies(result: Result, _: Viewing) -> Curves:
    history = result.history().items()
    return {
        name.replace("_", " "): values for name, values in history if not name.endswith((*NOT_ENERGY, "temperature"))
    }


def _forces(result: Result, _: Viewing) -> Curves:
    forces = result.history().get("foundation_forces", np.zeros((0, 0, 0))).transpose(1, 2, 0)
    names = [each.name for each in result.scene.foundation]
    return {
        f"{name}{f' {at + 1}' * (names.count(name) > 1)} {axis}": values
        for at, (name, force) in enumerate(zip(names, forces, strict=False))
        for axis, values in zip("xyz", force, strict=False)
    }


def _at_points(result: Result, viewing: Viewing) -> Curves:
    def curves() -> Iterator[tuple[str, Array]]:
        for number, point in enumerate(viewing.probes, start=1):
            node = nearest_node(result, point)
            values = result.node_history(node, viewing.look.field)
            place = viewing.units_of(result.scene).text("m", *result.mesh.points[node].round(12))
            yield f"point {number} ({place})", values if values.ndim == 1 else np.linalg.norm(values, axis=1)

    return dict(curves())


def nearest_node(result: Result, point: Array) -> int:
    return int(((result.mesh.points - point[: result.mesh.dimension]) ** 2).sum(axis=1).argmin())


TOPICS = (
    Topic("Temperature", lambda _: ("Temperature", "°C"), _temperatures, ("highest", "mean")),
    Topic("Energy", lambda _: ("Energy", "J"), _energies, ("kinetic", "friction loss", "heat")),
    Topic("Contact force", lambda _: ("Force", "N"), _forces, note=FORCES_NOTE),
    Topic("Iterations", lambda _: ("Iterations", ""), lambda result, _: {"per step": result.history()["iterations"]}),
    Topic("Point", lambda look: Look.FIELDS[look.field], _at_points),
)


def write_csv(path: Path, series: list[Series], unit: DisplayUnit, time_unit: DisplayUnit) -> None:
    """One row for each time; a run that has no frame then leaves its cell empty."""
    columns = [
        dict(zip((float(f"{time:.12g}") for time in each.times), readings(each.values.tolist(), unit), strict=True))
        for each in series
    ]
    headings = [time_unit.heading("time"), *(unit.heading(each.name) for each in series)]
    times = sorted(set().union(*columns))
    write_rows(path, [headings, *([time_unit.from_si(time), *(each.get(time) for each in columns)] for time in times)])
