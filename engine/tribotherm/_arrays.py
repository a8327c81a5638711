"""Names for the array types in annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]  # NumPy's hints mistake many results for integers, such as weighted `bincount`
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
