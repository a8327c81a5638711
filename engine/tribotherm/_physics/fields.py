"""The values of a scene's numbers and formulas at points of the body."""

from collections.abc import Sequence

import numpy as np

from .._arrays import Floats
from .._errors import SceneError
from .._scene.fields import POSITION, POSITION_AND_TIME
from .._scene.formula import evaluate, parse, variables_in


class Field:
    """Components that depend on undeformed position and time. `key` names them in errors."""

    def __init__(self, key: str, components: Sequence[float | str]) -> None:
        self.key = key
        self._terms = [parse(component, POSITION_AND_TIME) for component in components]
        used = {name for term in self._terms for name in variables_in(term)}
        self.varies_in_time = "t" in used
        self.varies_in_space = bool(used - {"t"})

    def at(self, points: Floats, time: float = 0.0) -> Floats:
        """One row for each point."""
        position = {"z": 0.0, **dict(zip(POSITION, points.T, strict=False))}
        values = np.empty((len(points), len(self._terms)))
        for column, term in enumerate(self._terms):
            values[:, column] = evaluate(term, t=time, **position)
        if not np.isfinite(values).all():
            where = np.flatnonzero(~np.isfinite(values).all(axis=1))[0]
            place = ", ".join(f"{value:.4g}" for value in points[where])
            raise SceneError(f"{self.key} is not a finite number at ({place}) and t = {time:.6g}.")
        return values
