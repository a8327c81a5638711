"""Results in the formats of other programs. A format is one function, listed in `_writer`."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from .._errors import TribothermError
from .._files import PathLike, explained
from .._result import Result
from .footage import Footage

EXPORT_SUFFIXES = (".usdc", ".usd", ".usda", ".ply", ".pvd", ".png")


def export(
    result: Result,
    path: PathLike,
    *,
    temperature_range: tuple[float, float] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Path]:
    """Write the format that the extension names, and return the files written.

    Colours span `temperature_range`, or all the result's temperatures. `progress(done, total)` may
    raise to stop; files appear only once all of them are whole.
    """
    path = Path(path)
    write = _writer(path)
    footage = Footage(result, temperature_range, progress)
    with explained("write", path):
        staging = Path(tempfile.mkdtemp(prefix=".tribotherm-", dir=path.parent))
        try:
            write(footage, staging / path.name)
            files = sorted(file.relative_to(staging) for file in staging.rglob("*") if file.is_file())
            for file in files:
                (path.parent / file).parent.mkdir(exist_ok=True)
                (staging / file).replace(path.parent / file)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    return [path.parent / file for file in files]


def _writer(path: Path) -> Callable[[Footage, Path], None]:
    match path.suffix.lower():
        case ".usdc" | ".usd" | ".usda":
            from .usd import write
        case ".ply":
            from .ply import write
        case ".pvd":
            from .paraview import write
        case ".png":
            from .picture import write
        case _:
            raise TribothermError(f"Cannot export to {path}: the name must end in {', '.join(EXPORT_SUFFIXES)}.")
    return write
