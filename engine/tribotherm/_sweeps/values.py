"""A parameter's values as people type them."""

import math
import re
import tomllib
from typing import Any

import numpy as np

from .._errors import TribothermError

NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
MOST_VALUES = 10_000


def sweep_values(*words: str) -> list[Any]:
    """Each word is a TOML value, a range `FIRST:LAST:COUNT`, or else text such as `bdf2` or `2 MPa`."""
    values: list[Any] = []
    for word in map(str.strip, words):
        try:
            if found := re.fullmatch(rf"({NUMBER}):({NUMBER}):(\d{{1,9}})", word):
                if not 2 <= int(found[3]) <= MOST_VALUES:
                    raise TribothermError(f"The range {word} must have 2 to {MOST_VALUES:,} values.")
                values += [
                    float(f"{each:.12g}") for each in np.linspace(float(found[1]), float(found[2]), int(found[3]))
                ]
            elif re.fullmatch(NUMBER, word) and not word.isdigit() and math.isfinite(float(word)):
                values.append(float(word))
            else:
                values.append(tomllib.loads(f"value = {word}")["value"])
        except ValueError:
            values.append(word)
    return values
