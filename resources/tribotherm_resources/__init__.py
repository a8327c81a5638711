"""Files that ship with Tribotherm."""

from pathlib import Path

EXAMPLES = Path(__file__).parent / "examples"
