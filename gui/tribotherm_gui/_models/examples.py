"""The scenes that ship with Tribotherm."""

from pathlib import Path

import tribotherm
from tribotherm_resources import EXAMPLES, NEW_SCENE

PAPER = (
    "Bartman, Bartosz, Jureczka and Szafraniec, “Numerical analysis of a non-clamped dynamic thermoviscoelastic "
    "contact problem”."
)
FIRST_EXAMPLE = EXAMPLES / "skidding-ring.toml"


def examples() -> list[Path]:
    return sorted(EXAMPLES.glob("*.toml"), key=lambda path: (path != FIRST_EXAMPLE, "Paper" in heading(path)[0], path))


def is_example(path: Path) -> bool:
    return path.parent == EXAMPLES or path == NEW_SCENE


def heading(path: Path) -> tuple[str, str]:
    """The name and the description in the file's first line."""
    with path.open(encoding="utf-8") as file:
        name, _, description = file.readline().removeprefix("# ").strip().partition(": ")
    return name, description[:1].upper() + description[1:]


def load_example(path: Path) -> tribotherm.Scene:
    # Without its folder, so that nothing is ever kept inside the installed package.
    return tribotherm.Scene.from_dict(tribotherm.load_scene(path).to_dict())
