"""The values that the colours span. All frames share them, and they change seldom."""

import math

# Consistent heat capacity makes temperatures dip a little below the coldest; that deserves no colours.
OVERSHOOT = 0.03
HEADROOM = 1.0
NOISE, SMALLEST = 1e-7, 1e-11


class ColourScale:
    def __init__(self, low: float, high: float) -> None:
        self.fit(low, high)

    def fit(self, low: float, high: float) -> None:
        """Just cover the range, between round numbers."""
        self._settled = high - low > NOISE * abs(low) + SMALLEST
        if not self._settled:
            low = round(low, 6)
            high = low + 1
        slack = OVERSHOOT * (high - low)
        tick = _round_step((high - low) / 6)
        self.low = math.floor((low + slack) / tick) * tick
        self.high = math.ceil((high - slack) / tick) * tick

    def cover(self, low: float, high: float) -> None:
        """Take in a run's range so far. When it must grow it grows well ahead, so as not to flicker."""
        span = high - low
        slack = OVERSHOOT * (self.high - self.low)
        below, above = low < self.low - slack, high > self.high + slack
        if not self._settled and span > NOISE * abs(low) + SMALLEST:
            self.fit(low, high + HEADROOM * span)
        elif below or above:
            self.fit(low - 0.25 * HEADROOM * span * (below and not above), high + HEADROOM * span * above)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))
