"""Arrays of points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def bounds_of(points: Array) -> Array:
    columns = np.ascontiguousarray(points.T)  # many times faster than reducing over rows
    return np.array([columns.min(axis=1), columns.max(axis=1)])


def longest_side(points: Array) -> float:
    return float(np.ptp(bounds_of(points), axis=0).max())


def in_3d(vector: Any) -> Array:
    return np.append(vector, [0.0] * (3 - len(vector)))


def tidy(values: Any, size: float, digits: int = 4) -> Any:
    """Short numbers for the form, at a precision that cannot be told apart in something of this size."""
    return (np.round(values, digits - int(np.floor(np.log10(size)))) + 0.0).tolist()
