"""The rigid motion of a free corotational body, which its matrix must not be left to guess.

The matrix knows the body as it was. To a stiff body, a slight mismatch between that shape's rigid motions and
the present ones looks like a great force, and a linear step along a turn like a great strain.
"""

import numpy as np

from .._arrays import Floats, padded
from .._scene.obstacles import crossing, turn_less_one


class RigidFrame:
    """Everything is in the matrix's own axes. `then` and `now` are the node positions."""

    def __init__(self, masses: Floats, then: Floats, now: Floats) -> None:
        self._masses, self._dimension = masses[:, None], then.shape[1]
        self._then, self._now = (padded(each - masses @ each / masses.sum()) for each in (then, now))
        spread = self._then.T @ (self._masses * self._then)
        self._mobility = np.linalg.inv(np.trace(spread) * np.eye(3) - spread)

    def with_true_moment(self, load: Floats) -> Floats:
        """The load, made to have the moment about the old shape that it has about the present one."""
        missing = _moment(self._now - self._then, load)
        return load + (self._masses * self._then @ crossing(self._mobility @ missing).T)[:, : self._dimension]

    def with_exact_turn(self, change: Floats, step: float) -> Floats:
        """A change of velocity, with its part that turns the old shape replaced by a true turn of the present one."""
        angle = step * self._mobility @ _moment(self._then, self._masses * change)
        return (
            change
            + ((self._now @ turn_less_one(angle).T - self._then @ crossing(angle).T) / step)[:, : self._dimension]
        )


def _moment(arms: Floats, forces: Floats) -> Floats:
    outer = padded(arms.T @ forces)
    return (outer - outer.T)[[1, 2, 0], [2, 0, 1]]
