"""Whether a result may be carried on. Its frames and the new ones must come from one scene and one model."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np

from ._errors import ModelWarning, TribothermError
from ._mesh.foundations import Obstacle
from ._results.file import Header
from ._results.frame import Frame
from ._results.result import Result
from ._scene.obstacles import Imported
from ._scene.scene import Scene

AGREEMENT = 2e-3  # of a quantity's range in the stored frames, as for the reference scenes
ROUNDING = 1e-9


def check_same_scene(result: Result, scene: Scene) -> None:
    """The folders of files do not count, as the result holds its mesh and surfaces, and may have been moved."""
    then = dict(_leaves(result.scene.to_dict(), ""))
    now = dict(_leaves(scene.to_dict(), ""))
    if changed := [key for key in then | now if key != "time.end" and then.get(key) != now.get(key)]:
        raise TribothermError(
            f"Cannot resume {result.path}: it was run with another {changed[0]}. Only time.end may change."
        )
    if scene.time.steps < result.scene.time.steps and len(result) and scene.time.steps <= result[-1].step:
        raise TribothermError(f"Cannot resume {result.path}: it is at t = {result.time_of(-1):g} already.")


def warn_of_edited_surfaces(header: Header) -> None:
    for foundation, stored in zip(header.scene.foundation, header.obstacles, strict=True):
        if isinstance(foundation.geometry, Imported) and foundation.geometry.file.exists():
            with suppress(TribothermError):
                if all(map(np.array_equal, Obstacle.of(foundation).surface or (), stored.surface or ())):
                    continue
            warnings.warn(
                f"{foundation.geometry.file} has changed since the run began. "
                f"The run goes on with the surface of {foundation.name} that the result holds.",
                ModelWarning,
                stacklevel=1,
            )


class Comparison:
    """Of a result's frames with the same ones, solved again."""

    def __init__(self, result: Result) -> None:
        names = ["displacement", "velocity", "temperature", *({"contact_pressure"} & result[0].fields.keys())]
        ranges = {name: result.field_range(name) for name in names}
        history = result.history()
        ranges["energy"] = 0.0, max((np.abs(history[name]).max() for name in result[0].energy), default=0.0)
        self._allowed = {name: AGREEMENT * (high - low) + ROUNDING * abs(high) for name, (low, high) in ranges.items()}

    def difference(self, stored: Frame, solved: Frame) -> str | None:
        """The name of a quantity in which they differ."""
        old, new = (
            vars(each) | each.fields | {"energy": [each.energy[name] for name in stored.energy]}
            for each in (stored, solved)
        )
        for name, allowed in self._allowed.items():
            if np.abs(np.subtract(new[name], old[name])).max(initial=0) > allowed:
                return name.replace("_", " ")
        return None


def set_aside(path: Path, difference: str) -> None:
    names = (path.with_stem(f"{path.stem}-earlier{f'-{number}' * (number > 1)}") for number in count(1))
    kept = next(name for name in names if not name.exists())
    path.rename(kept)
    warnings.warn(
        f"{path} was made by another release, whose model gave another {difference}. "
        f"So that the two are not mixed, all its frames are solved again. The earlier result is kept as {kept.name}.",
        ModelWarning,
        stacklevel=1,
    )


def _leaves(value: object, key: str) -> Iterator[tuple[str, object]]:
    if isinstance(value, list | dict):
        for name, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(entry, f"{key}.{name}")
    else:
        yield key[1:], Path(str(value)).name if key.endswith(".file") else value
