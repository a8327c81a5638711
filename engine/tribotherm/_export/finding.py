"""Where Blender is."""

import os
import shutil
import sys
from pathlib import Path

VARIABLE = "TRIBOTHERM_BLENDER"
USUAL_PLACES = {
    "win32": [("C:/Program Files", "Blender Foundation/*/blender.exe")],
    "darwin": [("/Applications", "Blender*.app/Contents/MacOS/Blender")],
    "linux": [("/opt", "blender*/blender"), ("~", "blender*/blender"), ("~", "*/blender-*/blender")],
}


def find_blender() -> Path | None:
    """The program that TRIBOTHERM_BLENDER names, or the one on the PATH, or the newest in a usual folder."""
    if named := os.environ.get(VARIABLE) or shutil.which("blender"):
        return Path(named)
    places = USUAL_PLACES.get(sys.platform, [])
    return max((found for folder, pattern in places for found in Path(folder).expanduser().glob(pattern)), default=None)
