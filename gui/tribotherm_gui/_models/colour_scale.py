"""The values that the colours span. All frames share them, and during a run they change seldom."""

import math

# A range may be passed by this share before it grows, as temperatures dip a little below the coldest.
OVERSHOOT = 0.03
LEAST_HEADROOM = 0.15
NOISE = 1e-7
SMALLEST = 1e-11


class ColourScale:
    def __init__(self, low: float, high: float) -> None:
        self.fit(low, high)

    def fit(self, low: float, high: float) -> None:
        self._settled = _is_more_than_noise(low, high)
        self.low = low if self._settled else round(low, 6)
        self.high = high if self._settled else self.low + 1

    def cover(self, low: float, high: float, progress: float = 0.0) -> None:
        """Take in a run's range so far. So as not to flicker it grows ahead, the less the further the run has come."""
        if not _is_more_than_noise(low, high):
            return
        slack = OVERSHOOT * (high - low)
        room = max(1 - progress, LEAST_HEADROOM) * (high - low)
        step = 10.0 ** math.floor(math.log10(room / 2))
        if not self._settled:
            self._settled = True
            self.high = max(self.low, low)
        if low < self.low - slack:
            self.low = math.floor((low - room / 4) / step) * step
        if high > self.high + slack:
            self.high = round((high + room) / step) * step


def _is_more_than_noise(low: float, high: float) -> bool:
    return high - low > NOISE * abs(low) + SMALLEST
