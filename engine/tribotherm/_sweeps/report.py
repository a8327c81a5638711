"""A sweep's table and plot."""

import csv
import json
from pathlib import Path
from typing import Any

from .._files import replacing
from .cases import OUTCOMES

MOST_NAMED_LINES = 12


def write_table(rows: list[dict[str, Any]], path: Path) -> None:
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        for row in rows:
            writer.writerow(map(_cell, (row | {"file": row["file"] and Path(row["file"]).name}).values()))


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    # A spreadsheet would work out text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")) else value


def write_plot(rows: list[dict[str, Any]], keys: list[str], path: Path) -> None:
    """Each outcome against the first parameter, with a line for each combination of the others."""
    from matplotlib.figure import Figure

    first, *others = keys
    numeric = all(isinstance(row[first], int | float) for row in rows)
    lines: dict[str, list[dict[str, Any]]] = {}
    for row in sorted(rows, key=lambda row: row[first]) if numeric else rows:
        if row["status"] == "done":
            lines.setdefault(_plain(", ".join(f"{key.rpartition('.')[2]} = {row[key]}" for key in others)), []).append(
                row
            )
    figure = Figure(figsize=(12, 6.5), layout="constrained")
    for axes, (name, title) in zip(figure.subplots(2, 3).flat, OUTCOMES.items(), strict=True):
        for label, line in lines.items():
            across = [row[first] if numeric else _plain(str(row[first])) for row in line]
            axes.plot(across, [row[name] for row in line], "o-", label=label)
        axes.set(title=title, xlabel=first)
        axes.grid(alpha=0.3)
        if (
            numeric
            and min(row[first] for row in rows) > 0
            and max(row[first] for row in rows) >= 50 * min(row[first] for row in rows)
        ):
            axes.set_xscale("log")
    if others and 0 < len(lines) <= MOST_NAMED_LINES:
        figure.legend(axes.get_lines(), list(lines), loc="outside lower center", ncols=min(len(lines), 4))
    with replacing(path) as draft:
        figure.savefig(draft, dpi=100)


def _plain(text: str) -> str:
    return text.replace("$", r"\$")
