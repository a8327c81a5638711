"""The lines above a table's numbers: which are its column headings, and the units that those name."""

import re
from contextlib import suppress

from .._arrays import Floats
from .units import ANY_VARIABLE, in_unit

DELIMITER = re.compile(r"[,;\t]")
SPACE_OUTSIDE_BRACKETS = re.compile(r"(?<![\s/])\s+(?![\s(\[/])(?![^(\[]*[)\]])")
BRACKETED = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
BEFORE_UNIT = re.compile(r"\s+in\s+|\s*/\s*|[\s_]+")
STARTS_WITH_NUMBER = re.compile(r"\W*\d(?!\s*/)")  # but 1/min is a unit
NAME = re.compile(r"^[dpjhrvθ]$|[a-zA-Z]{5}|\w\s*[(\[]")
MOST_WORDS_OF_DATA = 4  # two numbers, each with a unit


def looks_like_data(line: str) -> bool:
    """A damaged first row must not pass for a heading."""
    if line.lstrip().startswith("#"):
        return False
    cells = [cell for cell in DELIMITER.split(line) if cell.strip()]
    if len(cells) < 2:
        cells = line.split() if len(line.split()) <= MOST_WORDS_OF_DATA else []
    return any(STARTS_WITH_NUMBER.match(cell) for cell in cells)


def column_headings(lines: list[str]) -> list[str]:
    """Two, or none. The units may have a line of their own, below the names."""
    tables = [cells for line in lines[-2:] if len(cells := _cells(line)) == 2]
    if len(tables) == 2 and not any(BRACKETED.search(name) for name in tables[0]) and not any(map(_is_name, tables[1])):
        return [f"{name} [{unit.strip('()[]')}]" for name, unit in zip(*tables, strict=True)]
    return tables[-1] if tables else []


def in_own_unit(numbers: Floats, heading: str, unit: str) -> Floats:
    """A unit in brackets must fit. Any other ending counts as a unit only if it does."""
    for found in reversed(list(BRACKETED.finditer(heading))):
        given = (found[1] or found[2] or "").strip().removeprefix("in ")
        if given not in (*ANY_VARIABLE, "θ", "v", "", "-"):  # as in p(d)
            return in_unit(numbers, given, unit, heading)
    for start in (0, *(found.end() for found in BEFORE_UNIT.finditer(heading))):
        with suppress(ValueError):
            return in_unit(numbers, heading[start:].replace("_per_", "/").replace("_", "/"), unit, heading)
    return numbers


def _cells(line: str) -> list[str]:
    line = line.strip().lstrip("#").strip()
    cells = DELIMITER.split(line)[:2] if DELIMITER.search(line) else SPACE_OUTSIDE_BRACKETS.split(line)
    return [cell.strip(' "') for cell in cells]


def _is_name(cell: str) -> bool:
    """Rather than a unit alone."""
    return bool(NAME.search(cell))
