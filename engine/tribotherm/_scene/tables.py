"""Tables of two columns, as a list of pairs or as text from a spreadsheet."""

import re
from itertools import pairwise
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from .fields import number

MAX_ROWS = 100_000
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?(?:[,;\t]|$)).*")  # but not a spreadsheet's #N/A
Points = tuple[tuple[float, float], ...]


def _points(value: Any) -> Points:
    rows = _rows(value) if isinstance(value, str) else value
    if not hasattr(rows, "__len__") or not all(hasattr(row, "__len__") and len(row) == 2 for row in rows):
        raise ValueError("must be a list of pairs, such as [[0, 0], [1, 2]]")
    if not 2 <= len(rows) <= MAX_ROWS:
        raise ValueError(f"needs from 2 to {MAX_ROWS:,} rows of two numbers, but has {len(rows):,}")
    points = tuple((number(x), number(y)) for x, y in rows)
    for (before, _), (after, _) in pairwise(points):
        if after <= before:
            raise ValueError(f"the first column must rise, but {after:g} follows {before:g}")
    return points


def _rows(text: str) -> list[list[float]]:
    """Lines of words are headings if they come first. A damaged first row must not pass for one."""
    rows: list[list[float]] = []
    for count, line in enumerate(text.splitlines(), start=1):
        cells = _cells(COMMENT.sub("", line).strip().replace("−", "-"))
        row = [float(cell.replace(",", ".")) for cell in cells if NUMBER.fullmatch(cell)]
        if len(row) == len(cells) == 2:
            rows.append(row)
        elif cells and (rows or len(row) > 1 or (row and len(cells) <= 2)):
            raise ValueError(f"line {count} does not hold two numbers: {line.strip()[:40]!r}")
    return rows


def _cells(line: str) -> list[str]:
    """A comma separates cells unless something else does; then it is a decimal comma."""
    pattern = r'"?\s*[;\t]\s*"?|"\s*,\s*"?|,\s*"' if re.search(r'[;\t"]', line) else r",?\s+" if " " in line else ","
    return [cell for cell in (part.strip(' ",') for part in re.split(pattern, line)) if cell]


Table = Annotated[Points, PlainValidator(_points), WithJsonSchema({"kind": "points"})]
