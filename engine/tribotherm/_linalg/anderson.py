"""Anderson acceleration of a fixed-point iteration."""

import numpy as np

from .._arrays import Floats


class Anderson:
    """Mixes the last few images so that the same mix of their residuals is least."""

    def __init__(self, memory: int) -> None:
        self._memory = memory
        self._seen = 0
        self._last: tuple[Floats, Floats] | None = None
        self._gram = np.zeros((memory, memory))
        self._image_steps = self._residual_steps = np.empty(0)

    def next(self, image: Floats, residual: Floats) -> Floats:
        """The next iterate, given the last one's image under the map and its residual."""
        last = self._last
        self._last = (image.ravel(), residual.ravel())
        if last is None:
            self._image_steps = np.empty((self._memory, image.size))
            self._residual_steps = np.empty((self._memory, residual.size))
            return image
        change = residual.ravel() - last[1]
        length = np.linalg.norm(change)
        if not 0 < length < np.inf:
            return image
        slot = self._seen % self._memory
        self._seen = self._seen + 1
        used = min(self._seen, self._memory)
        self._image_steps[slot] = (image.ravel() - last[0]) / length
        self._residual_steps[slot] = change / length
        steps = self._residual_steps[:used]
        self._gram[slot, :used] = self._gram[:used, slot] = steps @ steps[slot]
        weights = np.linalg.solve(self._gram[:used, :used] + 1e-12 * np.eye(used), steps @ residual.ravel())
        return image - (weights @ self._image_steps[:used]).reshape(image.shape)
