"""The line of a scene file on which a key stands. TOML's parser does not keep it."""

import re
from collections import Counter
from collections.abc import Sequence

Location = tuple[str | int, ...]
KEY = r"""[\w-]+|"[^"\n]*"|'[^'\n]*'"""
HEADER = re.compile(r"\s*(\[\[?)\s*([^\[\],=]+?)\s*\]\]?\s*(#.*)?")
ENTRY = re.compile(rf"\s*((?:{KEY})(?:\s*\.\s*(?:{KEY}))*)\s*=")


def line_of(text: str, location: Sequence[str | int]) -> int | None:
    """That of the key itself, or else of the nearest table that should hold it."""
    lines = text.split("\n")
    places = _places(lines)
    for length in range(len(location), 0, -1):
        if start := places.get(tuple(location[:length])):
            last = str(location[-1])
            if length == len(location):
                return start
            # It is in an inline table, which may run over several lines.
            end = min((line for line in places.values() if line > start), default=len(lines) + 1)
            pattern = re.compile(rf"""\b{re.escape(last)}["']?\s*=""")
            return next((line for line in range(start, end) if pattern.search(lines[line - 1])), start)
    return None


def _places(lines: list[str]) -> dict[Location, int]:
    places: dict[Location, int] = {}
    repeats: Counter[Location] = Counter()
    table: Location = ()
    for number, line in enumerate(lines, start=1):
        if header := HEADER.fullmatch(line):
            table = ()
            names = _names(header[2])
            for at, name in enumerate(names, start=1):
                places.setdefault(table := (*table, name), number)
                repeats[table] += header[1] == "[[" and at == len(names)
                table += (repeats[table] - 1,) * bool(repeats[table])
            places.setdefault(table, number)
        elif entry := ENTRY.match(line):
            names = _names(entry[1])
            for length in range(1, len(names) + 1):
                places.setdefault((*table, *names[:length]), number)
    return places


def _names(dotted: str) -> list[str]:
    return [name.strip("\"'") for name in re.findall(KEY, dotted)]
