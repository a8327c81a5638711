"""How finely the viewport smooths outlines. Without a GPU, smoothing more than doubles the cost of a frame."""

from dataclasses import dataclass

AUTOMATIC = "Automatic"


@dataclass(frozen=True)
class Quality:
    tip: str
    moving_samples: int  # to a pixel
    resting_samples: int


QUALITIES = {
    "Best": Quality("Outlines are always smooth", 8, 8),
    "Balanced": Quality("Outlines are smooth whenever the picture rests", 0, 4),
    "Fast": Quality("Outlines are never smoothed", 0, 0),
}


def automatic_quality(in_software: bool) -> str:
    return "Balanced" if in_software else "Best"
