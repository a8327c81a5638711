"""From the values of a field to colours."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints
from .._result import Result
from .look import Look

FOUNDATION_COLOUR = (0.62, 0.64, 0.67)  # sRGB
STATES = {"free": (0.74, 0.76, 0.82), "slips": (0.93, 0.42, 0.13), "sticks": (0.13, 0.36, 0.78)}
RAMP_WIDTH = 1024


@dataclass(frozen=True)
class Colouring:
    field: str
    colour_map: str
    low: float
    high: float
    si: bool
    peak: float | None = None  # the greatest value, if it lies well past the range

    @classmethod
    def of(cls, look: Look, results: Sequence[Result], spikes: bool = False) -> "Colouring":
        si = all(result.scene.units == "SI" for result in results)
        if look.field == "contact_state":
            return cls(look.field, look.colour_map, -0.5, 2.5, si)
        ranges = [look.range] if look.range else [each.field_range(look.field, spikes=spikes) for each in results]
        low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
        high, peak = high if high > low else low + 1, max(each.field_range(look.field)[1] for each in results)
        return cls(look.field, look.colour_map, low, high, si, peak if peak > high + 0.1 * (high - low) else None)

    @property
    def discrete(self) -> bool:
        return self.field == "contact_state"

    @property
    def title(self) -> str:
        title, unit = Look.FIELDS[self.field]
        return f"{title} ({unit})" if unit and self.si else title

    def shades(self, values: Floats) -> Floats:
        """From 0 to 1 within the range. Single precision would lose a small change of a large value before this."""
        return (values - self.low) / (self.high - self.low)

    def colours(self, shades: Floats) -> Floats:
        """sRGB, from 0 to 1."""
        if self.discrete:
            return np.array(list(STATES.values()))[np.clip(3 * shades, 0, 2).astype(int)]
        from matplotlib import colormaps

        return colormaps[self.colour_map](np.clip(shades, 0.0, 1.0))[:, :3]

    def ramp(self) -> Ints:
        return as_bytes(self.colours(np.linspace(0, 1, RAMP_WIDTH)))


def as_bytes(colours: Floats) -> Ints:
    return np.round(255 * colours).astype(np.uint8)


def linear(srgb: Floats) -> Floats:
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
